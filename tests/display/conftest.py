from tests.analysis.conftest import few_resamples  # noqa: F401
