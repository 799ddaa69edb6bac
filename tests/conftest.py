import gc

import pytest

from qsim_codes.decoders import _auto
from tests.studies.in_process import keep_work_here

# By default the collector walks the large heap of numba and pytest so often that it slows every test.
gc.set_threshold(100_000, 20, 100)


@pytest.fixture
def no_workers(monkeypatch):
    """For a test that runs a study but is not about its workers."""
    keep_work_here(monkeypatch)


@pytest.fixture
def released_auto(monkeypatch):
    """auto chooses as release 0.1.0 did, which is what a folder in progress keeps."""
    small = (lambda it: it.problem.model.symptoms.nnz <= 20_000, "relay(solutions=3, osd_order=7)")
    rows = [*_auto._FROM_THE_ERRORS[:-1], small, (lambda it: True, "relay(solutions=1, osd_order=7)")]
    monkeypatch.setattr(_auto, "_FROM_THE_ERRORS", rows)
