import pytest

from tests.studies.in_process import keep_work_here


@pytest.fixture
def no_workers(monkeypatch):
    """For a test that runs a study but is not about its workers."""
    keep_work_here(monkeypatch)
