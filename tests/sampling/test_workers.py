import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import qsim_codes as qc
from qsim_codes.results._store import open_store
from tests.studies.rows import ENVIRONMENT
from tests.studies.user_decoders import Constant, Failing

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="processes are listed through /proc")

SCRIPT = """
import numpy as np, sinter, qsim_codes as qc

class Wrong(sinter.Decoder, sinter.CompiledDecoder):
    def compile_decoder_for_dem(self, *, dem):
        return self
    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        print("chatter")
        return np.ones((len(bit_packed_detection_event_data), 1), np.uint8)

[stats] = qc.run(qc.Study(codes="steane", p=0, decoders=Wrong(), max_shots=300), workers=2)
print(stats.shots, stats.errors)
"""


def test_a_script_needs_no_main_guard_and_may_define_its_decoder(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, timeout=120)
    assert done.stdout.split() == [b"300", b"300"], done.stderr
    assert (tmp_path / "results/study/plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ("kill", "signal 9"),
        pytest.param("raise", "ZeroDivisionError: the decoder's own words", marks=pytest.mark.slow),
        pytest.param("exit", "exit code 0", marks=pytest.mark.slow),
    ],
)
def test_a_failing_worker_stops_the_run_and_the_rows_are_kept(tmp_path, how, message):
    study = qc.Study(codes="steane", p=0.1, decoders=[Constant(), Failing(how)], max_shots=100)
    with pytest.raises(qc.RunError, match=message):
        qc.run(study, out=tmp_path, workers=1)
    assert [(s.decoder, s.shots) for s in qc.read_stats(tmp_path / "stats.csv")] == [("Constant", 100)]


def live_processes():
    """The parent and the session of each process that is not a zombie."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError, ValueError):
            state, parent, _, session = path.read_text().rpartition(")")[2].split()[:4]
            if state != "Z":
                found[int(path.parent.name)] = (int(parent), int(session))
    return found


def members(session):
    return [pid for pid, (_, its) in live_processes().items() if its == session]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


@pytest.fixture
def endless_run(tmp_path):
    """The command, just after it has started its supervisor, and that process's id."""
    decoder = f"tests.studies.user_decoders:Slow({str(tmp_path)!r})"
    command = [sys.executable, "-m", "qsim_codes", "run", "--code", "steane", "--p", "0.1", "--workers", "2"]
    command += ["--decoder", decoder, "--max-shots", str(10**12), "--out", tmp_path]

    def supervisors():
        return [pid for pid, ids in live_processes().items() if ids == (process.pid, pid)]

    with subprocess.Popen(
        command,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # Background jobs ignore it.
    ) as process:
        session = None
        try:
            [session] = wait_for(supervisors)
            yield process, session
        finally:
            process.kill()
            if members(session):
                os.killpg(session, signal.SIGKILL)


@linux_only
def test_ctrl_c_keeps_the_rows_and_leaves_no_process(tmp_path, endless_run):
    process, session = endless_run
    wait_for(lambda: (tmp_path / "stats.csv").read_text().count("\n") > 1)
    assert len(members(session)) >= 3
    process.send_signal(signal.SIGINT)
    message = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert "run again to resume" in message
    assert "Traceback" not in message
    assert qc.read_stats(tmp_path / "stats.csv")[0].shots > 0
    wait_for(lambda: not members(session))


@pytest.mark.slow
@linux_only
def test_ctrl_c_while_workers_start_leaves_no_process(endless_run):
    process, session = endless_run
    wait_for(lambda: len(members(session)) > 1)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    wait_for(lambda: not members(session))


@pytest.mark.slow
@linux_only
def test_a_killed_run_leaves_no_process_and_frees_its_folder(tmp_path, endless_run):
    process, session = endless_run
    wait_for((tmp_path / f"{session}.session").exists)
    process.kill()
    wait_for(lambda: not members(session))
    with open_store(tmp_path) as store:
        assert store.path.exists()


@pytest.mark.slow
@linux_only
def test_a_killed_supervisor_stops_the_run_and_leaves_no_worker(tmp_path, endless_run):
    process, session = endless_run
    wait_for((tmp_path / f"{session}.session").exists)
    os.kill(session, signal.SIGKILL)
    assert "the run stopped" in process.communicate(timeout=60)[1]
    assert process.returncode == 1
    wait_for(lambda: not members(session))
