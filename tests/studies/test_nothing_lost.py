import dataclasses
import signal
import subprocess
import sys

import pytest

import qsim_codes as qc
from qsim_codes.results import _store
from tests.sampling.test_workers import linux_only, wait_for
from tests.studies.in_process import counts, sampled
from tests.studies.rows import ENVIRONMENT, csv_text, row
from tests.studies.user_decoders import Constant

DECODERS = "tests.studies.user_decoders"
STUDY = qc.Study(codes="toric(3)", p=0.1, decoders=[Constant(), Constant(1)], paired=True, seed=2)
COMMAND = [sys.executable, "-m", "qsim_codes", "run", "--code", "toric(3)", "--p", "0.1", "--paired"]
COMMAND += ["--seed", "2", "--max-shots", str(10**12), "--decoder", f"{DECODERS}:Constant(1)"]


@linux_only
@pytest.mark.parametrize("stop", ["SIGKILL", pytest.param("SIGINT", marks=pytest.mark.slow)])
def test_a_stopped_seeded_run_resumes_to_the_counts_of_an_unbroken_one(tmp_path, stop):
    path, slow = tmp_path / "stats.csv", f"{DECODERS}:Noting({str(tmp_path)!r}, 0.0002)"
    with subprocess.Popen(
        [*COMMAND, "--decoder", slow, "--workers", "2", "--out", tmp_path],
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_for(lambda: path.exists() and path.read_text().count("\n") > 2)
            process.send_signal(getattr(signal, stop))
            assert b"Traceback" not in process.communicate(timeout=60)[1]  # Ends once the workers are gone.
        finally:
            process.kill()
    kept = qc.read_stats(path)
    study = dataclasses.replace(STUDY, max_shots=kept[0].shots + 1000)
    resumed = sampled(dataclasses.replace(study, decoders=[slow, f"{DECODERS}:Constant(1)"]), kept)
    assert [stats.strong_id for stats in resumed[::-1]] == [stats.strong_id for stats in kept]
    assert counts(resumed) == counts(sampled(study))


@pytest.mark.slow
@linux_only
def test_a_full_disk_stops_the_run_and_leaves_whole_rows(tmp_path):
    import resource

    text = csv_text(*(row(p=index / 100) for index in range(20)))
    (tmp_path / "stats.csv").write_text(text)
    limit = len(text) + 700  # Room for one of the two paired rows, and a part of the other.
    done = subprocess.run(
        [*COMMAND, "--decoder", f"{DECODERS}:Constant", "--workers", "1", "--out", tmp_path],
        env=ENVIRONMENT | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert done.returncode == 1
    assert "stats.csv: File too large" in done.stderr
    assert "Traceback" not in done.stderr
    assert (tmp_path / "stats.csv").read_text() == text


def test_a_row_reaches_the_file_within_seconds_even_if_no_other_follows(tmp_path, monkeypatch):
    with _store.open_store(tmp_path) as store:
        store.add(row())
        later = _store.time.monotonic() + 2.5
        monkeypatch.setattr(_store.time, "monotonic", lambda: later)
        store.add()
        assert qc.read_stats(tmp_path / "stats.csv") == [row()]


def test_adding_a_code_samples_only_that_code():
    first = sampled(dataclasses.replace(STUDY, seed=None, max_shots=500))
    more = sampled(
        dataclasses.replace(STUDY, seed=None, max_shots=500, codes=["toric(3)", "toric(2)"]), first
    )
    assert more[:2] == first
    assert [stats.shots for stats in more[2:]] == [500, 500]
