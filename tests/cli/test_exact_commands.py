import json

import pytest

import qsim_codes as qc
from tests.exact.support import needs_cvxpy

pytestmark = needs_cvxpy


def test_a_study_records_the_gap_and_the_assumed_noise(command, tmp_path):
    line = (
        "run --experiment exact --code five_qubit --p 0.001 --out here --decoder optimal "
        "--decoder 'assuming(syndrome, biased(100), 0.3)' --decoder 'assuming(syndrome, p=0.3)'"
    )
    status, shown, _ = command(line)
    assert (status, "gap" in shown) == (0, True)
    before = (tmp_path / "here/stats.csv").read_text()
    rows = {row.json_metadata["decoder"]: row for row in qc.read_stats("here/stats.csv")}
    best = rows["optimal(tolerance=1e-06, iterations=2500)"]
    assert best.errors / best.shots == pytest.approx(9.978e-6, rel=1e-4)
    assert 0 < best.custom_counts["optimality_gap"] / best.shots < 1e-11
    wrong = rows['assuming(decoder=syndrome(correction="likeliest"), noise=biased(eta=100), p=0.3)']
    assert wrong.errors / wrong.shots == pytest.approx(10 / 3 * 0.001, rel=0.01)  # Every single X or Y fails.
    assert command(line)[0] == command("plot here/stats.csv --out plot.svg")[0] == 0
    assert (tmp_path / "here/stats.csv").read_text() == before


def test_hayden_preskill_shows_the_formal_theorem_and_the_optimum(command, tmp_path):
    line = "hayden-preskill --black-hole 7 --message 2 --entropy 0.8 --radiated 8 --samples 1 --optimum"
    [point] = json.loads(command(f"{line} --json")[1])
    shown = command(f"{line} --out plot.svg")[1]
    assert all(text in shown for text in ("0.07846", "0.6762", f"{point['optimal_infidelity']:.4g}"))
    assert all(text in (tmp_path / "plot.svg").read_text() for text in ("informal", "optimal recovery"))
