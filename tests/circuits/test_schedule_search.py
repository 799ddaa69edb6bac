import collections
import hashlib
import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.circuits.schedules._propagation import propagated
from qsim_codes.circuits.schedules._space_time import _faults, _in_two_rounds
from qsim_codes.circuits.schedules._timetable import pauli_letters
from tests.circuits.test_schedules import measures_the_checks

BB_72 = 'bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")'
BB_108 = 'bivariate_bicycle(9, 6, "x^3+y+y^2", "y^3+x+x^2")'


def shuffled(spec, seed=5):
    code, rng = qc.code(spec), np.random.default_rng(seed)
    order = rng.permutation(code.n)
    return qc.CSSCode(*(rng.permutation(checks.toarray())[:, order] for checks in (code.hx, code.hz)))


def memory(code, schedule=None, basis="Z", rounds=3, noise="uniform"):
    return qc.circuit(code, noise, 0.001, basis, experiment="memory", rounds=rounds, schedule=schedule)


def random_code(seed):
    """Of any shape: with idle qubits, empty or repeated checks, and signs."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 9))
    tableau, is_css = stim.Tableau(n), seed % 2
    for _ in range(rng.integers(0, 4 * n)):
        name = "CX" if is_css else rng.choice(["CX", "CZ", "SQRT_XX", "YCX"])
        tableau.append(stim.Tableau.from_named_gate(str(name)), rng.choice(n, 2, replace=False).tolist())
    checks = [(tableau.x_output, tableau.z_output)[rng.integers(2)](qubit) for qubit in range(1, n)]
    checks += checks[: rng.integers(2)] + [stim.PauliString(n)] * (seed % 5 == 0)
    return qc.StabilizerCode.from_paulis([str(check).replace("_", "I") for check in checks])


@pytest.mark.parametrize("seed", range(40))
def test_a_searched_schedule_measures_every_check_of_any_code(seed):
    code = random_code(seed)
    x, z = np.hsplit(code.stabilizers.toarray(), 2)
    letters = ["".join(row) for row in np.array([*"IXZY"])[x + 2 * z]]
    for spec in ["auto", "interleaved", *["left_right"] * code.is_css]:
        verified = qc.Schedule(qc.schedule(spec).layers(code))
        assert verified.steps_per_round(code) <= qc.schedule("edge_coloring").steps_per_round(code)
        for basis, rounds in (("XZ", 1), ("X", 2), ("Z", 5)):
            circuit = memory(code, spec, basis, rounds)
            assert circuit == memory(code, verified, basis, rounds)
            circuit.detector_error_model()  # stim refuses a detector or an observable that is random.
        assert measures_the_checks(letters, qc.schedule(spec).layers(code))


@pytest.mark.parametrize(
    ("d", "seed"),
    [(3, 5), (4, 5), (5, 5), *(pytest.param(11, seed, marks=pytest.mark.slow) for seed in range(3))],
)
def test_a_surface_code_from_its_matrices_keeps_its_distance_in_six_steps(d, seed):
    code = shuffled(f"surface({d})", seed)
    assert qc.schedule("auto").steps_per_round(code) == 6
    assert [len(memory(code, basis=basis).shortest_graphlike_error()) for basis in "XZ"] == [d, d]


def test_a_bicycle_code_from_its_matrices_matches_the_published_schedule():
    code = shuffled(BB_72)
    assert qc.schedule("auto").steps_per_round(code) == 8
    assert [str(qc.circuit_distance(memory(code, basis=basis))) for basis in "XZ"] == ["6", "6"]
    assert qc.circuit_distance(memory(code, "edge_coloring")).upper < 6


@pytest.mark.slow
def test_more_effort_beats_the_published_schedule():
    code = shuffled(BB_108)
    assert str(qc.circuit_distance(memory(BB_108))) == "8"
    assert [str(qc.circuit_distance(memory(code, "auto(effort=10)", basis))) for basis in "XZ"] == [
        "10",
        "10",
    ]


def test_in_a_left_right_round_every_qubit_meets_its_x_checks_first():
    code = shuffled(BB_72)
    layers = qc.schedule("left_right").layers(code)
    for qubit in range(code.n):
        checks, times = np.nonzero(layers == qubit)
        assert "".join(code.check_types[checks[np.argsort(times)]]) == "XXXZZZ"
    with pytest.raises(qc.InputError, match="five_qubit is not CSS"):
        memory("five_qubit", "left_right")


def test_overlapping_rounds_take_their_period_each():
    ticks = [memory(shuffled(BB_72), "left_right", rounds=rounds).num_ticks for rounds in (1, 2, 3, 9)]
    assert np.diff(ticks).tolist() == [8, 8, 48]


@pytest.mark.parametrize(
    ("code", "digest"),
    [("steane", "21761987"), ("five_qubit", "f876e5fb"), (BB_72, "4962a5f1"), ("surface(5)", "6fe74358")],
)
def test_a_search_gives_the_same_layers_on_every_machine(code, digest):
    """Task ids hash the circuit. A change here needs a new spec, or folders in progress would start again."""
    layers = qc.schedule("auto").layers(shuffled(code) if "(" in code else code)
    assert hashlib.sha256(str(layers.tolist()).encode()).hexdigest()[:8] == digest


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_the_superdense_circuit_has_deterministic_detectors_of_every_check(basis, rounds):
    model = memory("color(5)", basis=basis, rounds=rounds).detector_error_model()
    assert model.num_detectors == 18 * (rounds + (basis == "XZ"))


def test_the_superdense_circuit_keeps_the_distance_that_the_colouring_loses():
    cases = [(None, "X"), (None, "Z"), ("edge_coloring", "Z")]
    assert [str(qc.circuit_distance(memory("color(5)", *case))) for case in cases] == ["5", "5", "3"]
    with pytest.raises(qc.InputError, match=r"is for color\(d\), not steane"):
        memory("steane", "superdense")


def test_a_staggered_round_adds_no_idling_at_the_ends_of_an_experiment():
    """Each data qubit has 6 gates in a round of 8 steps, so it idles twice between rounds and never else."""
    history = dict.fromkeys(range(72), "")
    for line in memory(shuffled(BB_72), "left_right", rounds=4).flattened():
        letter = {"R": "R", "M": "M", "CX": "g", "DEPOLARIZE1": "."}.get(line.name, "")
        for target in line.targets_copy():
            if target.is_qubit_target and target.value < 72:
                history[target.value] += letter
    assert {each.strip(".") for each in history.values()} == {"R" + "..".join(["gggggg"] * 4) + "M"}


@pytest.mark.parametrize(
    ("code", "schedule"), [("surface(5)", "auto"), (BB_72, "auto"), ("steane", "left_right")]
)
def test_the_faults_that_a_search_weighs_are_stims(code, schedule):
    """The X errors of one round in the middle, as the Z detectors see them, to first order in p."""
    code, schedule = qc.code(code), qc.schedule(schedule)
    circuit = qc.circuit(code, p=15e-9, experiment="memory", rounds=6, schedule=schedule)
    model, expected = circuit.detector_error_model(), collections.Counter()
    places, x_checks, z_checks = model.get_detector_coordinates(), code.hx.shape[0], code.hz.shape[0]
    for error in (line for line in model.flattened() if line.type == "error"):
        seen = [places[target.val] for target in error.targets_copy() if target.is_relative_detector_id()]
        bits = [int(check - x_checks + z_checks * (time - 2)) for check, time in seen if check >= x_checks]
        if bits and min(bits) >= 0 and max(bits) < 2 * z_checks:
            expected[sum(1 << bit for bit in bits)] += round(1e9 * error.args_copy()[0])
    layers = schedule.layers(code).tolist()
    faults = _faults(layers[x_checks:], layers[:x_checks], [0] * code.n, schedule.steps_per_round(code))
    assert _in_two_rounds(faults, z_checks) == expected


@pytest.mark.parametrize(
    ("noise", "overlaps"),
    [
        ("uniform", True),
        (
            "device(two_qubit=0.001, t1=100, t2=80, two_qubit_time=0.04, measurement_time=0.7, reset_time=0)",
            False,
        ),
    ],
)
def test_auto_overlaps_its_rounds_unless_measurements_are_slow(noise, overlaps):
    layers = qc.schedule("auto").layers("steane")
    circuits = [memory("steane", qc.Schedule(layers, pipelined=each), noise=noise) for each in (True, False)]
    assert circuits[0] != circuits[1]
    assert memory("steane", noise=noise) == circuits[not overlaps]


@pytest.mark.parametrize("spec", ["toric(4)", "hypergraph_product(repetition(3), repetition(3))"])
def test_no_hook_of_a_matchable_code_upsets_over_two_checks(spec):
    code = shuffled(spec)
    model = memory(code).detector_error_model()
    places = model.get_detector_coordinates()
    for error in (line for line in model.flattened() if line.type == "error"):
        checks = [
            places[target.val][0] for target in error.targets_copy() if target.is_relative_detector_id()
        ]
        assert max(np.bincount(np.array(checks) < code.hx.shape[0], minlength=1)) <= 2


def test_propagation_solves_exactly_the_problems_that_have_a_solution():
    checks, orders, verdicts = ["XXXX", "ZZZZ"], [*itertools.permutations(range(4))], set()
    letters = pauli_letters(qc.StabilizerCode.from_paulis(checks))
    for seed in range(30):
        allowed = [{orders[i] for i in row} for row in np.random.default_rng(seed).integers(24, size=(2, 2))]
        valid = [
            [*one, *other]
            for one, other in itertools.product(*allowed)
            if all(np.not_equal(one, other)) and measures_the_checks(checks, np.argsort([one, other]))
        ]
        found = propagated(
            letters, 4, lambda check, order, sets=allowed: order in sets[check], SeededStream(0)
        )
        assert not valid if found is None else found.tolist() in valid
        verdicts.add(found is None)
    assert verdicts == {True, False}
