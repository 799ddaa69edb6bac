import collections

import numpy as np
import pytest
import sinter

import qsim_codes as qc
from qsim_codes.analysis._curves import panels
from qsim_codes.display.plots._rates import draw
from qsim_codes.results._rates import interval, rate_of
from tests.studies.rows import row


@pytest.mark.usefixtures("no_workers")
def test_independent_blocks_fail_at_their_own_rate(tmp_path):
    """Ten three-qubit repetition codes side by side, against the closed forms."""
    code = qc.CSSCode([], np.kron(np.eye(10), [[1, 1, 0], [0, 1, 1]]))
    study = qc.Study(
        codes=code,
        noise=["phase_flip", "pauli(y=1)"],
        p=0.1,
        basis=["X", "XZ"],
        max_shots=20_000,
        per_qubit=True,
    )
    for stats in qc.run(study, out=tmp_path, workers=1):
        # A Y error is decoded by majority, and then spoils both observables of one qubit or neither.
        by_majority, odd_flips = 3 * 0.1**2 * 0.9 + 0.1**3, (1 - 0.8**3) / 2
        expected = odd_flips if stats.json_metadata["noise"] == "phase_flip" else by_majority
        rate = rate_of(stats, per_qubit=True)
        assert rate.value == pytest.approx(expected, abs=5 * (expected / 200_000) ** 0.5)
        assert rate.trials > 170_000


def counted(wrong, qubits):
    counts = {
        "logical_qubits": len(wrong) * qubits,
        "wrong_logical_qubits": int(wrong.sum()),
        "wrong_logical_qubits_squared": int(wrong @ wrong),
    }
    metadata = {"p": None, "w": 5, "n": 500}
    return sinter.TaskStats(
        "id", "d", metadata, len(wrong), int((wrong > 0).sum()), custom_counts=collections.Counter(counts)
    )


def test_the_interval_holds_the_rate_when_qubits_fail_together():
    random, held = np.random.default_rng(0), 0
    for _ in range(300):
        wrong = (random.random(400) < 0.05) * random.binomial(100, 0.5, 400)
        rate = rate_of(counted(wrong, 100), per_qubit=True)
        low, high = interval(rate.hits, rate.trials)
        held += low <= 0.025 <= high
        assert high - low < 0.05
    assert held >= 280


def test_the_plot_is_of_errors_out_against_errors_in():
    [axes] = draw(panels([counted(np.array([0, 4, 0, 4]), 100)]), per_qubit=True).axes
    assert "logical qubit" in axes.get_ylabel()
    assert any(np.allclose(line.get_xydata(), [[0.01, 0.02]]) for line in axes.lines)


def test_rows_without_the_counts_are_refused(tmp_path):
    with pytest.raises(qc.InputError, match="do not count logical qubits"):
        qc.plot([row()], tmp_path / "plot.png", per_qubit=True)


@pytest.mark.usefixtures("no_workers")
def test_a_large_linear_time_code_runs_without_its_error_model(tmp_path):
    study = {"codes": "spielman(2048)", "noise": ["depolarizing", "weight(80)"], "p": 0.01, "max_shots": 64}
    stats = qc.run(qc.Study(**study, decoders="error_reduction(bp)"), out=tmp_path, workers=1)
    assert [task.errors < 5 for task in stats] == [True, True]
    with pytest.raises(qc.InputError, match="Use error_reduction"):
        qc.run(qc.Study(**study, decoders="bp_osd"), out=tmp_path)
