import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes import Schedule
from qsim_codes.studies._plan import plan

FOUR = qc.CSSCode([[1, 1, 1, 1]], [[1, 1, 1, 1]])


def memory(code, schedule, p=0.0):
    return qc.circuit(code, p=p, experiment="memory", rounds=2, schedule=schedule)


def measures_the_checks(checks, order):
    """By stim's flows through controlled Paulis, with no knowledge of the rule that schedules are held to."""
    n, circuit = len(checks[0]), stim.Circuit()
    circuit.append("RX", range(n, n + len(checks)))
    for layer in np.transpose(order):
        for check, qubit in enumerate(layer):
            if qubit >= 0:
                circuit.append(f"C{checks[check][qubit]}", [n + check, qubit])
    circuit.append("MX", range(n, n + len(checks)))
    flows = (stim.Flow(input=stim.PauliString(check), measurements=[i]) for i, check in enumerate(checks))
    return all(map(circuit.has_flow, flows))


@pytest.mark.parametrize("checks", [["XXXX", "ZZZZ"], ["XYZX", "YYXX"]])
def test_a_schedule_is_accepted_exactly_if_it_measures_the_checks(checks):
    code, verdicts = qc.StabilizerCode.from_paulis(checks), set()
    for second in itertools.permutations(range(4)):
        order = np.array([[0, -1, 1, -1, 2, -1, 3, -1], [step for qubit in second for step in (-1, qubit)]])
        schedule = Schedule(lambda code, order=order: order)
        verdicts.add(is_valid := measures_the_checks(checks, order))
        if is_valid:
            assert memory(code, schedule).detector_error_model().num_errors == 0
        else:
            with pytest.raises(qc.InputError, match="check 0 precedes check 1 on an odd number"):
                memory(code, schedule)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ([[0, 1, 2, 3]], "with 2 rows"),
        ([[0.0, 1, 2, 3], [1, 0, 3, 2]], "signed integers"),
        ([[0, 1, 2, 3], [1, 0, 3, -1]], r"check 1 meets the qubits \[0, 1, 3\], but acts on \[0, 1, 2, 3\]"),
        ([[0, 1, 2, 3, 3], [1, 0, 3, 2, -1]], r"check 0 meets the qubits \[0, 1, 2, 3, 3\]"),
        ([[0, 1, 2, 4], [1, 0, 3, 2]], "check 0 meets"),
        ([[0, 1, 2, 3, -2], [1, 0, 3, 2, -1]], "check 0 meets"),
        ([[0, 1, 2, 3], [1, 0, 2, 3]], "qubit 2 meets 2 checks in layer 2"),
    ],
)
def test_a_malformed_schedule_is_refused(order, cause):
    with pytest.raises(qc.InputError, match=cause):
        memory(FOUR, Schedule(lambda code: order))


def test_edge_colouring_overrides_a_familys_order():
    # Each round resets and measures. The toric code's own order has 4 layers, and each colouring has 4.
    assert [memory("toric(4)", schedule).num_ticks for schedule in (None, "edge_coloring")] == [12, 20]


@pytest.mark.parametrize(
    ("code", "noise", "schedule", "recorded"),
    [
        ("surface(3)", "uniform", None, None),
        ("surface(3)", "uniform", "auto", None),
        ("surface(3)", "uniform", "auto(effort=2)", "auto(effort=2, seed=0)"),
        ("steane", "uniform", None, "auto(effort=1, seed=0)"),
        ("steane", "uniform", "edge_coloring", "edge_coloring"),
        ("steane", "phenomenological", None, None),
        ("color(3)", "si1000", None, "superdense"),
    ],
)
def test_rows_record_any_schedule_but_a_familys_own(code, noise, schedule, recorded):
    keys = {"experiment": "memory", "p": 0.01, "decoders": "bp", "basis": ["X", "Z"]}
    tasks = plan(qc.Study(codes=code, noise=noise, schedule=schedule, **keys)).tasks
    assert [task.json_metadata.get("schedule") for task in tasks] == [recorded] * 2


def test_a_saved_schedule_gives_the_same_circuit_and_a_study_finds_it_beside_itself(tmp_path):
    qc.schedule("left_right").save("steane", path := tmp_path / "steane.json")
    assert memory("steane", path, 0.01) == memory("steane", "left_right", 0.01)
    for spelling in ("steane.json", 'file("steane.json")'):
        keys = 'codes = "steane"\nexperiment = "memory"\np = 0.01\ndecoders = "bp"\nbasis = ["X", "Z"]\n'
        (tmp_path / "study.toml").write_text(f"{keys}schedule = '{spelling}'")
        task, _ = plan(qc.Study.from_file(tmp_path / "study.toml")).tasks
        assert task.json_metadata["schedule"].startswith('file("steane.json", digest=')
    with pytest.raises(qc.InputError, match="File exists"):
        qc.schedule("edge_coloring").save("steane", path)
    with pytest.raises(qc.InputError, match=r"not valid for five_qubit: it must give .* 4 rows"):
        memory("five_qubit", path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not JSON"),
        ("{}", 'needs "layers"'),
        ('{"format": 2, "layers": []}', "has format 2"),
        ("[[0, 1], [2]]", "must all have one length"),
        ('{"layers": [[0]], "pipelined": "no"}', "pipelined must be"),
        ('{"layers": [[0]], "piplined": false}', "Did you mean 'pipelined'"),
    ],
)
def test_a_file_without_a_schedule_is_refused(text, cause, tmp_path):
    (path := tmp_path / "schedule.json").write_text(text)
    with pytest.raises(qc.InputError, match=cause):
        qc.schedule(path)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "channel experiment has no rounds to schedule. Use --experiment memory"),
        ({"experiment": "teleport"}, "teleport experiment has no rounds to schedule"),
        ({"experiment": "exact"}, "leave schedule out"),
        ({"codes": (), "p": (), "circuits": "any.stim"}, "schedule applies to codes"),
        ({"experiment": "memory", "schedule": "edge_colouring"}, "Did you mean 'edge_coloring'"),
        ({"experiment": "memory", "schedule": 3}, "3 is not a schedule"),
    ],
)
def test_a_schedule_that_cannot_apply_is_refused(keys, cause, tmp_path):
    with pytest.raises(qc.InputError, match=cause):
        qc.run(qc.Study(**{"codes": "steane", "p": 0.01, "schedule": "edge_coloring"} | keys), out=tmp_path)
