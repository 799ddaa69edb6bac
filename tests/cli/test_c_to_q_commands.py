import json
import math

import pytest

import qsim_codes as qc


def test_the_sampled_quantum_error_lies_in_its_range_and_under_the_bound(command):
    options = "--p 0.08 --basis X --basis Z --basis XZ --max-shots 20000 --seed 1 --workers 1"
    assert (
        command(
            f"run --code steane --experiment teleport --output-code shor "
            f"--decoder 'c_to_q(lookup, lookup)' {options}"
        )[0]
        == 0
    )
    assert command(f"run --code five_qubit --decoder lookup {options}")[0] == 0
    found = json.loads(command("quantum-error results/study/stats.csv --json")[1])
    assert {row["setting"]["code"]: row["bound_name"] for row in found} == {
        "steane": "Eq. 23",
        "five_qubit": "Corollary 1",
    }
    for row in found:
        assert row["at_least"][2] < row["sampled"][0] < row["at_most"][2] < row["bound"][1]
        assert all(
            row[key][1] < row[key][0] < row[key][2] for key in ("at_least", "sampled", "at_most", "bound")
        )
    [css] = [row for row in found if row["bound_name"] == "Eq. 23"]
    assert css["bound"][0] == pytest.approx(math.sqrt(css["at_most"][0]))
    assert "max(X, Z)" in command("quantum-error results/study/stats.csv")[1]
    assert "Quantum decoding error" in qc.report("results/study").read_text()


def test_an_exact_study_runs_resumes_and_plots(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        'experiment = "exact"\ncodes = ["four_qubit_damping", "five_qubit"]\n'
        'p = [0, 0.01]\ndecoders = ["c_to_q", "petz"]\n'
        'noise = ["amplitude_damping", "kraus([[[0.6, 0], [0, 0.6]], [[0.8, 0], [0, -0.8]]])"]'
    )
    status, shown, errors = command("run s.toml")
    assert (status, "warning" in errors) == (0, False)
    assert "trace distance" in shown
    before = (tmp_path / "results/s/stats.csv").read_text()
    assert command("run s.toml --p 0.01 --p 0.1")[0] == 0
    after = (tmp_path / "results/s/stats.csv").read_text()
    assert after.startswith(before)
    assert (len(before.splitlines()), len(after.splitlines())) == (1 + 12, 1 + 16)
    for row in qc.read_stats("results/s/stats.csv"):
        arguments = map(row.json_metadata.get, ("code", "noise", "p", "decoder"))
        assert row.errors / row.shots == pytest.approx(qc.decode_exactly(*arguments).quantum_error, abs=1e-14)
    assert command("plot results/s/stats.csv --out plot.svg")[0] == command("report results/s")[0] == 0
    assert "trace distance" in (tmp_path / "plot.svg").read_text()


def test_hayden_preskill_prints_json_a_table_and_a_plot(command, tmp_path):
    line = "hayden-preskill --black-hole 3 --message 1 --radiated 2 --radiated 3 --entropy 1 --samples 4"
    points = json.loads(command(f"{line} --json")[1])
    assert [(point["radiated"], point["classical_bound"]) for point in points] == [(2, 1), (3, 0.25)]
    assert f"{points[1]['quantum_error']:.4g} +- " in command(f"{line} --out plot.svg")[1]
    assert "decoupling bound" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run --experiment exact --code steane --code 'surface(5)' --p 0.1", "needs about"),
        ("run --experiment exact --code steane --p 0.1 --max-shots 5", "leave max_shots out"),
        ("run --experiment exact --code steane --p 0.1 --decoder matching", "optimal, petz, syndrome"),
        ("run --code 'spielman(32)' --p 0.1 --decoder 'c_to_q(unique)'", "on its own"),
        ("run --code five_qubit --p 0.1 --decoder c_to_q", "not CSS"),
    ],
)
def test_bad_input_makes_no_folder(command, tmp_path, line, cause):
    status, _, errors = command(line)
    assert (status, cause in errors, (tmp_path / "results").exists()) == (2, True, False)


def test_a_users_own_css_code_gets_the_bound_for_css_codes(tmp_path):
    study = qc.Study(codes=qc.CSSCode([[1] * 4], [[1] * 4]), p=0.05, basis=["X", "Z"], max_shots=100)
    assert qc.quantum_errors(qc.run(study, out=tmp_path, workers=1))[0].bound_name == "Eq. 23"
