from pathlib import Path

import qsim_codes as qc


def test_a_printed_memory_runs_as_a_file_and_plots_per_round(command):
    status, text, _ = command("circuit surface(3) --experiment memory --rounds 4 --p 0.01")
    assert (status, text) == (
        0,
        f"{qc.circuit('surface(3)', 'uniform', 0.01, experiment='memory', rounds=4)}\n",
    )
    Path("p=0.01,r=4.stim").write_text(text)
    status, shown, _ = command(
        "run --circuit p=0.01,r=4.stim --code surface(3) --experiment memory --rounds 4 --rounds d --p 0.01 "
        "--max-shots 500 --workers 1 --out out"
    )
    assert status == 0
    assert "per round" in shown
    found = [task.json_metadata for task in qc.read_stats("out/stats.csv")]
    assert sorted(task.get("rounds") or task["r"] for task in found) == [3, 4, 4]
    assert command("plot out/stats.csv --per-round --out round.svg")[0] == 0
    assert "per round" in Path("round.svg").read_text()
