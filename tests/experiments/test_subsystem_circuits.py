"""Experiments on subsystem codes, against closed forms and stim."""

import itertools
import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.codes._gauge_phases import _placed
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.families._subsystem import bacon_shor, subsystem, subsystem_surface
from tests.codes import gauge_examples as examples


def memory(code, basis="Z", rounds=4, p=0.001, **options):
    return qc.circuit(code, p=p, basis=basis, experiment="memory", rounds=rounds, **options)


def majority(d, flip):
    return sum(math.comb(d, w) * flip**w * (1 - flip) ** (d - w) for w in range(d // 2 + 1, d + 1))


def assert_rate(rate, shots=20_000, **settings):
    [row] = qc.run(qc.Study(max_shots=shots, max_errors=shots, seed=1, **settings), workers=1)
    assert row.errors / row.shots == pytest.approx(rate, abs=4 * math.sqrt(rate * (1 - rate) / row.shots))
    return row


@pytest.mark.parametrize(
    ("d", "decoder", "experiment"),
    [
        (5, "matching", "channel"),
        (3, "lookup", "channel"),
        (3, "list(radius=2)", "channel"),
        (3, "auto", "teleport"),
    ],
)
@pytest.mark.parametrize(("noise", "basis"), [("bit_flip", "Z"), ("phase_flip", "X")])
@pytest.mark.slow
def test_bacon_shor_is_a_repetition_code_of_parities(d, decoder, experiment, noise, basis, no_workers):
    rate, code = majority(d, (1 - (1 - 2 * 0.05) ** d) / 2), examples.shuffled(bacon_shor(d))
    assert_rate(rate, codes=code, noise=noise, p=0.05, basis=basis, decoders=decoder, experiment=experiment)


@pytest.mark.slow
def test_erasure_fails_half_the_time_once_every_column_has_lost_a_qubit(no_workers):
    rate = (1 - 0.7**3) ** 3 / 2
    assert_rate(rate, codes="bacon_shor(3)", noise="erasure", p=0.3, decoders="erasure")


@pytest.mark.parametrize(("noise", "basis"), [("bit_flip", "Z"), ("phase_flip", "X")])
def test_matching_on_every_error_of_bacon_shor_gives_the_closed_form(noise, basis):
    code, p = examples.shuffled(bacon_shor(3)), 0.05
    dem = qc.circuit(code, noise, p, basis).detector_error_model()
    flips = np.arange(512)[:, None] >> np.arange(9) & 1
    errors = np.kron([basis == "Z", basis == "X"], flips)
    shots = np.packbits(code.syndrome(errors), axis=1, bitorder="little")
    decoder = qc.matching().compile_decoder_for_dem(dem=dem)
    logical = (code.logical_z if basis == "Z" else code.logical_x).toarray()
    fails = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=shots) != examples.forms(
        errors, logical
    )
    weights = flips.sum(axis=1)[fails[:, 0]]
    assert (p**weights * (1 - p) ** (9 - weights)).sum() == pytest.approx(
        majority(3, (1 - (1 - 2 * p) ** 3) / 2)
    )


@pytest.mark.parametrize("rounds", [1, 2, 3])
def test_short_memories_keep_the_distance(rounds):
    codes = bacon_shor(3), subsystem_surface(3)
    assert {
        len(memory(code, basis, rounds).shortest_graphlike_error()) for code in codes for basis in "XZ"
    } == {3}


def test_one_phenomenological_round_of_the_smallest_code_has_its_closed_form():
    dem = memory("bacon_shor(2)", rounds=1, p=0.01, noise="phenomenological").detector_error_model()
    found = {" ".join(map(str, e.targets_copy())): e.args_copy()[0] for e in dem if e.type == "error"}
    # Each column has two qubits, and the stabilizer is the product of two results.
    assert found == pytest.approx(dict.fromkeys(["D0", "D0 L0", "D0 D1"], 2 * 0.01 * 0.99))


def with_error(circuit, marker, error):
    lines = str(circuit.flattened()).splitlines()
    at = next(at for at, line in enumerate(lines) if line.startswith(marker))
    return stim.Circuit("\n".join([*lines[:at], error, *lines[at:]]))


@pytest.mark.parametrize("experiment", ["channel", "memory"])
def test_a_gauge_error_is_neither_seen_nor_a_failure(experiment):
    noise = "bit_flip" if experiment == "channel" else "phenomenological"
    circuit = qc.circuit("bacon_shor(3)", noise, 0.01, "XZ", experiment=experiment)

    def symptoms(error):
        text = str(with_error(circuit, "X_ERROR", f"E(0.5) {error}")).replace("(0.01)", "(0)")
        return [str(e) for e in stim.Circuit(text).detector_error_model() if e.type == "error"]

    assert symptoms("X0 X3") == symptoms("Z4 Z5") == []
    assert symptoms("X0 X4 X8") == ["error(0.5) L1"]


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("family", [bacon_shor, subsystem_surface])
def test_the_families_keep_their_distance_even_when_shuffled(family, basis):
    for code in (family(5), examples.shuffled(family(5))):
        assert len(memory(code, basis).shortest_graphlike_error(ignore_ungraphlike_errors=False)) == 5
    bounds = qc.circuit_distance(memory(family(3), basis, rounds=3), workers=1)
    assert (bounds.lower, bounds.upper) == (3, 3)


@pytest.mark.parametrize(("family", "steps", "gates"), [(bacon_shor, 4, 24), (subsystem_surface, 6, 64)])
def test_a_round_measures_the_generators_and_compares_their_products(family, steps, gates):
    code = examples.shuffled(family(3))
    short, long = (memory(code, "XZ", rounds, p=0).flattened() for rounds in (5, 6))
    pairs = [sum(len(op.targets_copy()) // 2 for op in each if op.name == "CX") for each in (short, long)]
    assert (pairs[1] - pairs[0], long.num_ticks - short.num_ticks) == (gates, steps)
    assert qc.schedule("gauge").steps_per_round(code) == steps
    assert long.num_measurements - short.num_measurements == code.gauge_generators.shape[0]
    expected = itertools.product(range(code.stabilizers.shape[0]), range(7))
    assert sorted(map(tuple, long.get_detector_coordinates().values())) == list(expected)


@pytest.mark.slow
def test_a_study_records_the_gauge_schedule_and_matching_suppresses_errors(no_workers):
    codes = [examples.shuffled(subsystem_surface(d)) for d in (3, 5)]
    settings = {"experiment": "memory", "p": 0.001, "decoders": "matching", "max_shots": 20_000, "seed": 0}
    small, large = sorted(
        qc.run(qc.Study(codes=codes, **settings), workers=1), key=lambda row: row.json_metadata["n"]
    )
    assert [row.json_metadata["rounds"] for row in (small, large)] == [3, 5]
    assert small.json_metadata["schedule"] == "gauge(effort=1, seed=0)"
    assert 0 < 2 * large.errors / large.shots < small.errors / small.shots < 0.02


def test_a_code_that_is_css_only_up_to_local_cliffords_keeps_its_distance():
    turns = [str.maketrans("XZ", pair) for pair in ("XZ", "ZX", "YZ", "XY")]
    rows = bacon_shor(3).gauge_generators.toarray()
    letters = np.array(list("IXZY"))[rows[:, :9] + 2 * rows[:, 9:]]
    code = subsystem(
        ["".join(each.translate(turns[at % 4]) for at, each in enumerate(row)) for row in letters]
    )
    assert not code.is_css
    assert qc.schedule("gauge").steps_per_round(code) == 4
    assert qc.circuit_distance(memory(code, "XZ", 3), workers=1).upper == 3


def assert_measures_the_stabilizers(code):
    """stim refuses random detectors, and each error between rounds must show its syndrome in the next."""
    memory(code, "XZ").detector_error_model()
    circuit = memory(code, "XZ", 1, 0.01, noise="phenomenological")
    for error in np.eye(2 * code.n, dtype=int)[:: 1 + code.n // 8]:
        letter, qubit = divmod(int(error.argmax()), code.n)
        text = str(with_error(circuit, "X_ERROR", f"{'XZ'[letter]}_ERROR(1) {qubit}")).replace(
            "(0.01)", "(0)"
        )
        [fired] = stim.Circuit(text).compile_detector_sampler(seed=0).sample(1)
        assert fired.tolist() == [*code.syndrome(error).astype(bool), *[False] * len(code.signs)]


def test_bombins_code_is_measured_in_more_than_two_phases():
    assert_measures_the_stabilizers(examples.shuffled(examples.bombin()))


def test_the_honeycomb_models_faces_are_measured():
    """Kitaev's honeycomb model on a torus, beside one idle qubit that is logical."""
    terms = [
        dict.fromkeys((3 * i + j, 9 + 3 * ((i + di) % 3) + (j + dj) % 3), letter)
        for i, j in np.ndindex(3, 3)
        for letter, di, dj in (("X", 0, 0), ("Y", 1, 0), ("Z", 0, 1))
    ]
    assert_measures_the_stabilizers(subsystem(examples.strings(19, *terms)))


def test_no_phase_disturbs_a_product_that_is_half_measured():
    """Generator 3 commutes with the middle factor, 1, but would randomize the result of the first."""
    clashes = [0b1010, 0b0101, 0b1010, 0b0101]
    phases = _placed([0, 1, 2], [], clashes)
    assert [phase.measured for phase in _placed([3], phases, clashes)] == [0, 0, 0, 0b1000]


def has_order(rows):
    return any(
        not np.diag(examples.forms(np.cumsum(order, axis=0), np.array(order))).any()
        for order in itertools.permutations(rows)
    )


@pytest.mark.slow
def test_random_generators_are_refused_exactly_when_a_product_has_no_valid_order():
    outcomes = []
    for seed in range(40):
        code = SubsystemCode(rows := examples.random_rows(seed, 5, 5, css=False))
        outcomes.append(all(has_order(rows[each > 0]) for each in code.stabilizer_factors.toarray()))
        if outcomes[-1]:
            assert_measures_the_stabilizers(code)
        else:
            with pytest.raises(qc.InputError, match="there is no order"):
                memory(code)
    assert set(outcomes) == {True, False}


@pytest.mark.slow
def test_heavy_generators_are_ordered_against_hook_errors():
    code = examples.shuffled(SubsystemCode(qc.surface(5).stabilizers))
    assert [len(memory(code, basis).shortest_graphlike_error()) for basis in "XZ"] == [5, 5]


@pytest.mark.parametrize(
    ("code", "schedule", "message"),
    [
        ("bacon_shor(3)", "edge_coloring", "measures checks, but bacon_shor"),
        ("steane", "gauge", "is for subsystem codes"),
        ('subsystem("XYI", "ZYI", "IYY")', "auto(effort=2)", "only if it is CSS"),
        ('subsystem("XIZ", "YII", "ZII")', None, r"generators \[0, 1, 2\] .* there is no order"),
        ('subsystem("XI", "ZI")', None, "has no stabilizers"),
    ],
)
def test_a_round_that_cannot_be_built_is_refused(code, schedule, message):
    with pytest.raises(qc.InputError, match=message):
        memory(code, schedule=schedule)
