"""Coordinates put the two qubits of each gate side by side, and reach circuits but not studies."""

import collections
import pickle

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.cli._app import main
from qsim_codes.studies._plan import plan


def memory(spec, **options):
    return qc.circuit(spec, p=0.001, experiment="memory", rounds=1, **options)


def gate_lengths(circuit, torus=None):
    """How many two-qubit gates have each squared length."""
    points = circuit.get_final_qubit_coordinates()
    assert len(set(map(tuple, points.values()))) == len(points) == circuit.num_qubits
    gates = [line for line in circuit if line.name in ("CX", "CY", "CZ")]
    ends = np.array([points[target.value] for line in gates for target in line.targets_copy()])
    steps = np.abs(ends[::2] - ends[1::2])
    if torus:
        assert (ends.max(axis=0) + 1).tolist() == torus
        steps = np.minimum(steps, torus - steps)
    return collections.Counter((steps**2).sum(axis=1).tolist())


@pytest.mark.parametrize(
    ("spec", "torus", "lengths"),
    [
        ("repetition(5)", None, {1}),
        ("toric(4)", [8, 8], {1}),
        ("surface(4)", None, {2}),
        ("rectangular_surface(3, 6)", None, {2}),
        ("xzzx(5)", None, {2}),
        ("color(3)", None, {1}),
        ("color(7)", None, {1}),
        ('bivariate_bicycle(3, 5, "1 + y", "1 + x")', [6, 10], {1}),
    ],
)
def test_every_gate_joins_neighbours(spec, torus, lengths):
    assert set(gate_lengths(memory(spec), torus)) == lengths


def test_the_square_octagon_codes_ancillas_lie_within_their_faces():
    """From (1, 0), a square's corners are at (±1, ±1), and an octagon's at (±1, ±3) and (±3, ±1)."""
    lengths = gate_lengths(memory("color_488(7)", schedule="edge_coloring"))
    assert set(lengths) == {1, 5, 9, 13, 17}


@pytest.mark.parametrize(
    ("n", "torus"),
    [(72, [12, 12]), (90, [30, 6]), (108, [18, 12]), (144, [24, 12]), (288, [24, 24]), (360, [60, 12])],
)
def test_each_check_of_a_bicycle_code_meets_four_neighbours_and_two_distant_qubits(n, torus):
    lengths = gate_lengths(memory(f"bb({n})"), torus)
    assert (lengths[1], lengths.total()) == (4 * n, 6 * n)


@pytest.mark.parametrize(
    ("spec", "torus"), [("bb(784)", [56, 28]), ('bivariate_bicycle(2, 3, "0", "1")', [4, 6])]
)
def test_a_bicycle_code_with_no_toric_layout_lies_along_x_and_y(spec, torus):
    code = qc.code(spec)
    points = np.vstack([code.coordinates, code.check_coordinates])
    assert sorted(map(tuple, points.tolist())) == list(np.ndindex(*torus))
    assert (code.coordinates[[1, torus[1] // 2]] - code.coordinates[0]).tolist() == [[0, 2], [2, 0]]


def test_the_surface_code_is_the_mirror_image_of_stims():
    theirs = stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=1)
    ours = sorted(memory("surface(5)").get_final_qubit_coordinates().values())
    assert ours == sorted([10 - x, y] for x, y in theirs.get_final_qubit_coordinates().values())
    assert qc.surface(5).coordinates[7].tolist() == [5, 3]


@pytest.mark.parametrize(
    "options", [{"basis": "XZ"}, {"noise": "erasure"}, {"experiment": "teleport", "output": "surface(3)"}]
)
def test_only_the_data_is_placed_where_there_are_no_ancillas(options):
    placed, plain = (qc.circuit("surface(3)", p=0.1, coordinates=flag, **options) for flag in (True, False))
    assert placed.get_final_qubit_coordinates() == dict(enumerate(qc.surface(3).coordinates.tolist()))
    assert placed[9:] == plain


def test_a_study_samples_the_circuit_without_coordinates():
    [task] = plan(qc.Study(codes="surface(3)", p=0.001, experiment="memory", rounds=1)).tasks
    assert task.circuit == memory("surface(3)", coordinates=False) == memory("surface(3)")[17:]
    assert not task.circuit.get_final_qubit_coordinates()


def test_our_coordinates_leave_the_id_of_a_given_circuit_alone_and_a_users_do_not(tmp_path):
    plain, ids = memory("surface(3)", coordinates=False), []
    for circuit in (plain, memory("surface(3)"), stim.Circuit("QUBIT_COORDS(1, 1) 0") + plain):
        circuit.to_file(tmp_path / "given.stim")
        ids.append(
            [task.strong_id() for task in plan(qc.Study(circuits=[circuit, tmp_path / "given.stim"])).tasks]
        )
    assert ids[0] == ids[1]
    assert len({*ids[0], *ids[2]}) == 4


@pytest.mark.parametrize(("flags", "count"), [([], 17), (["--no-coordinates"], 0)])
def test_the_command_prints_coordinates(flags, count, capsys):
    with pytest.raises(SystemExit):
        main(["circuit", "xzzx(3)", "--experiment", "memory", *flags])
    circuit = stim.Circuit(capsys.readouterr().out)
    assert (len(circuit.get_final_qubit_coordinates()), circuit.num_qubits) == (count, 17)


@pytest.mark.parametrize("spec", ["steane", "gb(46)", "lengthen(surface(3))", "puncture(toric(3))"])
def test_other_codes_have_no_coordinates(spec):
    assert qc.code(spec).coordinates is qc.code(spec).check_coordinates is None
    assert not qc.circuit(spec, p=0.1).get_final_qubit_coordinates()


def test_coordinates_cannot_be_changed():
    code = pickle.loads(pickle.dumps(qc.toric(3)))
    for points in (code.coordinates, code.check_coordinates):
        with pytest.raises(ValueError, match="read-only"):
            points[0] = 7


@pytest.mark.parametrize("spec", ["bacon_shor(4, 3)", "subsystem_surface(3)"])
def test_a_gauge_generator_acts_on_neighbours(spec):
    code = qc.code(spec)
    assert memory(spec).get_final_qubit_coordinates() == dict(enumerate(code.coordinates.tolist()))
    supports = (np.flatnonzero(row) % code.n for row in code.gauge_generators.toarray())
    assert {np.ptp(code.coordinates[support], axis=0).max() for support in supports} == {1}
