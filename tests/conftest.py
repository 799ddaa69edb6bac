import gc

import pytest

from tests.studies.in_process import keep_work_here

# By default the collector walks the large heap of numba and pytest so often that it slows every test.
gc.set_threshold(100_000, 20, 100)


@pytest.fixture
def no_workers(monkeypatch):
    """For a test that runs a study but is not about its workers."""
    keep_work_here(monkeypatch)
