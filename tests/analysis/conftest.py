import pytest

from qsim_codes.analysis.thresholds import _scaling


@pytest.fixture
def full_bootstrap():
    """Asked for by a test of a threshold's interval."""


@pytest.fixture(autouse=True)
def few_resamples(request, monkeypatch):
    """The bootstrap is nearly all of a fit's time, and decides only its interval."""
    if "full_bootstrap" not in request.fixturenames:
        monkeypatch.setattr(_scaling, "_RESAMPLES", 3)
