import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.circuits.schedules._base import Schedule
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


@pytest.mark.parametrize("code", ["steane", "five_qubit", qc.CSSCode(np.zeros((0, 2), int), [])])
def test_edge_colouring_is_the_default_of_a_code_without_an_order(code):
    assert memory(code, "edge_coloring", 0.01) == memory(code, None, 0.01)


def test_edge_colouring_overrides_a_familys_order():
    # Each round resets and measures. The toric code's own order has 4 layers, and each colouring has 4.
    assert [memory("toric(4)", schedule).num_ticks for schedule in (None, "edge_coloring")] == [12, 20]


def test_only_a_named_schedule_is_recorded(tmp_path):
    keys = 'codes = "steane"\nexperiment = "memory"\np = 0.01\ndecoders = "bp"\n'
    tasks = []
    for more in ("", 'schedule = "edge_coloring"'):
        (tmp_path / "study.toml").write_text(keys + more)
        tasks += plan(qc.Study.from_file(tmp_path / "study.toml")).tasks
    default, named = tasks
    assert "schedule" not in default.json_metadata
    assert named.json_metadata == default.json_metadata | {"schedule": "edge_coloring"}
    assert named.strong_id() != default.strong_id()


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
