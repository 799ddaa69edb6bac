import json
import subprocess
import sys
from importlib.metadata import version

import pytest
import stim

import qsim_codes as qc


def test_flags_override_a_study_file_with_an_awkward_name(command, tmp_path):
    name = "[[7, 1, 3]] code"
    (tmp_path / f"{name}.toml").write_text(
        'codes = ["steane"]\nnoise = "bit_flip"\np = [0.3]\ngate_noise = 0.1\nmax_shots = 9999\n'
    )
    status, out, err = command(f"run '{name}.toml' --p 0 --p 0.1 --gate-noise 0 --max-shots 200 --workers 1")
    assert status == 0, err
    stats = qc.read_stats(tmp_path / "results" / name / "stats.csv")
    assert sorted((s.json_metadata["p"], s.shots) for s in stats) == [(0, 200), (0.1, 200)]
    assert {(s.json_metadata["noise"], s.json_metadata.get("gate_noise")) for s in stats} == {
        ("bit_flip", None)
    }
    assert "per shot, counting logical X errors only, under code-capacity noise" in out
    assert f"{name}: stats.csv, plot.png" in out
    assert "100%" in err

    assert command(f"plot 'results/{name}/stats.csv' --out '{name}.svg'")[0] == 0
    assert "steane, auto" in (tmp_path / f"{name}.svg").read_text()


@pytest.mark.parametrize(
    ("spec", "n", "k", "css"),
    [("toric(d=3)", 18, 2, True), ("five_qubit", 5, 1, False), ('stabilizers("XX", "ZZ")', 2, 0, True)],
)
def test_code_describes_a_code_in_words_or_as_json_alone(command, spec, n, k, css):
    status, out, err = command(f"code '{spec}' --json")
    assert (status, json.loads(out), err) == (0, {"n": n, "k": k, "q": 2, "css": css}, "")
    words = command(f"code '{spec}'")[1]
    assert f"[[{n}, {k}" in words
    assert "depth" in words


def test_circuit_prints_stim_text_alone(command):
    status, out, _ = command("circuit steane --noise bit_flip --p 0.125 --basis XZ")
    circuit = stim.Circuit(out)
    assert (status, circuit.num_detectors, circuit.num_observables) == (0, 6, 2)
    assert "X_ERROR(0.125) 0 1 2 3 4 5 6\n" in out


def test_list_shows_names_with_their_options(command):
    out = command("list")[1]
    for entry in ("toric(d, q=2)", "hamming(r, q=2)", "biased(eta)", "bp_osd(iterations="):
        assert entry in out


def test_version_is_the_packages(command):
    assert command("--version") == (0, version("qsim-codes") + "\n", "")


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    line = [sys.executable, "-X", "importtime", "-m", "qsim_codes", *arguments]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "Usage: qsim-codes" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "stim", "sinter", "numba", "scipy", "matplotlib"}


def test_matching_warns_where_one_error_flips_three_checks(command):
    code, _, errors = command("run --code steane --code 'toric(3)' --p 0.1 --decoder matching --max-shots 10")
    assert code == 0
    assert errors.count("may fail on a single error") == 1
    assert "one error on steane can flip 3 checks" in errors


def test_noise_without_p_overrides_a_files_p_too(command, tmp_path):
    (tmp_path / "s.toml").write_text('codes = "steane"\np = 0.1\nmax_shots = 10')
    assert command("run s.toml --noise 'weight(1)'")[0] == 0
    assert [row.json_metadata["p"] for row in qc.read_stats("results/s/stats.csv")] == [None]
