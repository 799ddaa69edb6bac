from pathlib import Path

import pytest


def test_a_schedule_is_shown_saved_and_run(command):
    assert command("code 'surface(3)' --export x.mtx --export-hz z.mtx")[0] == 0
    status, out, _ = command("schedule x.mtx z.mtx --save found.json")
    assert status == 0
    assert out.startswith("auto(effort=1, seed=0), over 3 rounds\n")
    assert out.count(": 6 steps per round, circuit distance 3\n") == 2
    run = """run --code 'file("x.mtx", "z.mtx")' --experiment memory --p 0.01 --max-shots 10 --out here"""
    assert command(f"{run} --schedule found.json")[0] == 0
    assert "found.json" in Path("here/stats.csv").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("steane --save taken.json", "since it exists"),
        ("steane --save no/folder.json", "its folder does not exist"),
        ("steane --save steane.txt", "name it steane.json"),
        ("'color(3)' --save color.json", "has no matrix of layers"),
        ("steane --schedule missing.json", "missing.json"),
        ("'hamming(3)'", "is no stabilizer code"),
    ],
)
def test_a_mistake_is_named_and_no_file_changes(command, line, cause):
    Path("taken.json").write_text("mine")
    status, _, err = command(f"schedule {line}")
    assert (status, cause in err) == (2, True)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("taken.json", "mine")]
