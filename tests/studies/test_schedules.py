import dataclasses
import shutil
import warnings
from pathlib import Path

import pytest
import sinter

import qsim_codes as qc
from qsim_codes.circuits.schedules._auto import ReleasedDefault
from qsim_codes.studies._plan import plan

RELEASED = Path(__file__).parents[1] / "compatibility" / "format-1" / "coloured"
pytestmark = pytest.mark.usefixtures("no_workers")


def schedules_of(stats):
    return [task.json_metadata.get("schedule") for task in stats]


def test_a_released_folder_keeps_its_colouring_and_samples_nothing(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    with pytest.warns(qc.StudyWarning) as caught:
        stats = qc.run(tmp_path / "study.toml", out=tmp_path)
    assert sum("stays the schedule of color(d=3), five_qubit." in str(each.message) for each in caught) == 1
    assert [task.shots for task in stats] == [64] * 3
    assert (tmp_path / "stats.csv").read_bytes() == (RELEASED / "stats.csv").read_bytes()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"codes": "color(5)"}, [None]),
        ({"codes": "color(3)", "schedule": "auto"}, ["superdense"]),
        ({"codes": "color(3)", "noise": "si1000"}, ["superdense"]),
        ({"codes": ["color(5)", "shor"]}, [None, "auto(effort=1, seed=0)"]),
        ({"codes": "shor"}, ["auto(effort=1, seed=0)"]),
    ],
)
def test_only_the_curves_that_a_folder_has_begun_keep_the_colouring(keys, expected, tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    study = dataclasses.replace(qc.Study.from_file(tmp_path / "study.toml"), **keys)
    for _ in range(2):
        with warnings.catch_warnings(action="ignore"):
            assert schedules_of(qc.run(study, out=tmp_path)) == expected


@pytest.mark.parametrize(
    ("schedule", "line", "is_warned"),
    [
        (None, "surface(d=5) in basis X: 6 steps per round, circuit distance 5\n", False),
        ("edge_coloring", "surface(d=5) in basis X: 10 steps per round, circuit distance 3\n", True),
    ],
)
def test_a_run_shows_its_circuit_and_warns_of_lost_distance(schedule, line, is_warned, tmp_path, capsys):
    keys = {"experiment": "memory", "p": [0, 0.001, 0.002], "basis": "X", "max_shots": 10}
    study = qc.Study(codes="surface(5)", schedule=schedule, **keys)
    with warnings.catch_warnings(record=True, action="always") as caught:
        qc.run(study, out=tmp_path, progress=True)
    assert capsys.readouterr().err.count(line) == 1
    assert sum("the code's is at least 5" in str(each.message) for each in caught) == is_warned
    circuit = qc.circuit("surface(5)", p=0.001, basis="X", experiment="memory", schedule=schedule)
    assert line.endswith(f"distance {len(circuit.shortest_graphlike_error())}\n")


def test_each_basis_is_held_to_its_own_distance_also_under_noise_without_a_p(tmp_path):
    keys = {"experiment": "memory", "schedule": "edge_coloring", "rounds": 2, "max_shots": 10}
    study = qc.Study(codes="rectangular_surface(3, 7)", noise="device(idle=0.002)", basis="X", **keys)
    with pytest.warns(qc.StudyWarning, match="is at most 4, although the code's is at least 7"):
        qc.run(study, out=tmp_path)


def test_a_folder_of_one_unnamed_code_has_no_say_on_another():
    codes = [qc.CSSCode(code.hx, code.hz) for code in (qc.steane(), qc.shor())]
    study = qc.Study(codes=codes, experiment="memory", p=0.01, rounds=2, decoders="bp", basis="XZ")
    old = plan(dataclasses.replace(study, schedule=ReleasedDefault())).tasks[0]
    row = sinter.TaskStats(old.strong_id(), old.decoder, old.json_metadata, shots=1)
    assert schedules_of(plan(study, [row], {row.strong_id}).tasks) == [None, None]
    other = dataclasses.replace(study, codes=codes[1])
    assert schedules_of(plan(other, [row], {row.strong_id}).tasks) == ["auto(effort=1, seed=0)"]
