"""A noise model, a schedule and an experiment each take one new file, and no edit elsewhere."""

import math
import subprocess
import sys
from pathlib import Path

import pytest
import stim

import qsim_codes as qc

PLUGINS = Path(__file__).with_name("plugins")
SHOTS = 20_000
# As if the plug-in's file were in the package's own folder.
LAUNCH = """
import importlib, sys
from qsim_codes.cli._app import main
if __name__ == "__main__":
    importlib.import_module(sys.argv[1]).__path__.append(sys.argv[2])
    main(sys.argv[3:])
"""


def command(folder, line, cwd):
    package = "qsim_codes." + folder.replace("/", ".")
    words = [sys.executable, "-c", LAUNCH, package, PLUGINS / folder, *line.split()]
    done = subprocess.run(words, capture_output=True, text=True, cwd=cwd, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def row_of(folder, flags, cwd, title=""):
    limits = f"--max-shots {SHOTS} --seed 1 --workers 1 --out out"
    assert title in command(folder, f"run --code repetition(3) --decoder matching {limits} {flags}", cwd)
    [row] = qc.read_stats(cwd / "out" / "stats.csv")
    return row


def majority_fails(flip):
    rate = 3 * flip**2 - 2 * flip**3
    return pytest.approx(SHOTS * rate, abs=5 * math.sqrt(SHOTS * rate))


@pytest.mark.slow
def test_a_noise_model(tmp_path):
    row = row_of("noise_models", "--experiment memory --rounds 1 --noise readout_only(2) --p 0.1", tmp_path)
    assert row.json_metadata["noise"] == "readout_only(factor=2)"
    assert row.errors == majority_fails(0.2)


@pytest.mark.slow
def test_a_schedule(tmp_path):
    flags = "--experiment memory --rounds 1 --schedule serial"
    circuit = stim.Circuit(command("circuits/schedules", f"circuit repetition(3) {flags}", tmp_path))
    assert [str(line) for line in circuit if line.name == "CX"] == ["CX 0 3", "CX 1 3", "CX 1 4", "CX 2 4"]
    assert row_of("circuits/schedules", f"{flags} --p 0.01", tmp_path).json_metadata["schedule"] == "serial"


def test_an_experiment(tmp_path):
    row = row_of(
        "experiments", "--experiment storage --rounds 4 --p 0.05", tmp_path, "under code-capacity noise"
    )
    expected = {"experiment": "storage", "noise": "bit_flip", "rounds": 4, "readout": "transversal"}
    assert row.json_metadata.items() >= expected.items()
    assert row.errors == majority_fails((1 - 0.9**4) / 2)
