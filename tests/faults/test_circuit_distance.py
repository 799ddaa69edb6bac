import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from tests.min_weight import problems
from tests.min_weight.problems import as_dem, least_and_count

BB72 = 'bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")'
NOISE = dict.fromkeys(
    [
        "after_clifford_depolarization",
        "before_round_data_depolarization",
        "before_measure_flip_probability",
        "after_reset_flip_probability",
    ],
    0.001,
)


def unrolled(circuit):
    for line in circuit:
        if isinstance(line, stim.CircuitRepeatBlock):
            yield from list(unrolled(line.body_copy())) * line.repeat_count
        else:
            yield line


def flips_of(circuit, faults):
    """The detectors and observables that stim's simulator flips when just these faults happen."""
    faulty, lines = stim.Circuit(), list(unrolled(circuit))
    for position, line in enumerate(lines):
        here = [fault for fault in faults if fault.position == position]
        assert all(
            fault.tick == faulty.num_ticks and fault.instruction.startswith(line.name) for fault in here
        )
        gate = stim.gate_data(line.name)
        if not gate.produces_measurements:
            if not gate.is_noisy_gate:
                faulty.append(line)
        else:
            for group in line.target_groups():
                is_wrong = any(fault.measurement == faulty.num_measurements for fault in here)
                targets = stim.target_combined_paulis(group) if line.name == "MPP" else group
                faulty.append(line.name, targets, [1] * is_wrong)
        for fault in here:
            if fault.pauli:
                faulty += stim.Circuit(f"E(1) {fault.pauli.replace('*', ' ')}")
    detectors, observables = faulty.compile_detector_sampler().sample(1, separate_observables=True)
    return tuple(np.flatnonzero(detectors).tolist()), tuple(np.flatnonzero(observables).tolist())


def exact(circuit, **options):
    found = qc.circuit_distance(circuit, **options)
    assert found.lower == found.upper == len(found.witness)
    detectors, observables = flips_of(circuit, found.witness)
    assert not detectors
    assert observables
    return found.lower


@pytest.mark.parametrize(
    "task", ["repetition_code:memory", "surface_code:rotated_memory_x", "surface_code:unrotated_memory_z"]
)
@pytest.mark.parametrize("distance", [2, 3, 5])
def test_graphlike_circuits_agree_with_stims_search(task, distance):
    circuit = stim.Circuit.generated(task, distance=distance, rounds=2 * distance, **NOISE)
    assert exact(circuit) == len(circuit.shortest_graphlike_error()) == distance


@pytest.mark.parametrize(("basis", "is_lost"), [("X", True), ("Z", False), ("XZ", True)])
def test_a_schedule_that_loses_distance_agrees_with_stims_search(basis, is_lost):
    code = qc.CSSCode(qc.surface(5).hx, qc.surface(5).hz)
    circuit = qc.circuit(code, experiment="memory", rounds=3, p=0.001, basis=basis, schedule="edge_coloring")
    assert exact(circuit) == len(circuit.shortest_graphlike_error())
    assert (exact(circuit) < 5) == is_lost


@pytest.mark.parametrize("distance", [3, 5])
def test_a_colour_code_agrees_with_stims_exhaustive_search(distance):
    circuit = stim.Circuit.generated("color_code:memory_xyz", distance=distance, rounds=2, **NOISE)
    theirs = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=6,
        dont_explore_edges_with_degree_above=99,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert exact(circuit) == len(theirs) == (distance + 1) // 2


@pytest.mark.parametrize(
    ("code", "rounds", "published"),
    [
        (BB72, 6, 6),
        pytest.param('bivariate_bicycle(15, 3, "x^9+y+y^2", "1+x^2+x^7")', 10, 8, marks=pytest.mark.slow),
        pytest.param('bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")', 12, 10, marks=pytest.mark.slow),
    ],
)
def test_the_bicycle_codes_have_their_published_circuit_distances(code, rounds, published):
    assert exact(qc.circuit(code, experiment="memory", rounds=rounds, p=0.001)) == published


def test_each_fault_flips_what_it_says_and_is_named_by_its_place():
    circuit = stim.Circuit("""
        R 0 1
        REPEAT 2 {
            TICK
            REPEAT 3 {
                TICK
            }
        }
        X_ERROR(0.1) 1 0
        MPP(0.1) Z0*Z1
        DETECTOR rec[-1]
        M 0
        OBSERVABLE_INCLUDE(0) rec[-1]
    """)
    witness = qc.circuit_distance(circuit).witness
    assert all(flips_of(circuit, [fault]) == (fault.detectors, fault.observables) for fault in witness)
    assert "X0 at X_ERROR(0.1) 0 (instruction 9, after 8 ticks) flips D0 L0" in map(str, witness)


def test_a_wrong_measurement_is_a_fault():
    circuit = stim.Circuit(
        "M(0.1) 0 0 0\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    )
    assert exact(circuit) == 3
    assert sorted(fault.measurement for fault in qc.circuit_distance(circuit).witness) == [0, 1, 2]


@pytest.mark.parametrize("count", [50, pytest.param(2000, marks=pytest.mark.slow)])
def test_random_models_agree_with_a_table_of_every_syndrome(count):
    for seed in range(count):
        checks, tags = problems.MODELS[seed % len(problems.MODELS)](np.random.default_rng(seed))
        dem, (least, sets) = as_dem(checks, tags), least_and_count(*problems.distinct(checks, tags))
        found = qc.circuit_distance(dem, workers=1 + seed % 2)
        assert found.lower == found.upper == least, seed
        if sets and seed % 3 == 0:
            listed = qc.minimum_weight_faults(dem)
            rows = listed.rows.toarray()
            assert (listed.weight, listed.count, len(np.unique(rows, axis=0))) == (least, sets, sets), seed
            assert (rows.sum(axis=1) == least).all()
            assert not (rows @ checks.T % 2).any()
            assert (rows @ tags.T % 2).any(axis=1).all()


@pytest.mark.parametrize(
    ("text", "distance", "note"),
    [
        ("error(0.1) D0", math.inf, "there is no observable"),
        ("", math.inf, "there is no observable"),
        ("logical_observable L0", math.inf, "there is no noise that flips anything"),
        ("error(0) L0\nerror(0.1) D0 L0", math.inf, "also flips a detector"),
        ("error(0.1) D0\nerror(0.1) L3", 1, "no detector sees it"),
        ("error(0.1) D0 ^ D0 L0", 1, "no detector sees it"),
        ("error(0.1) D0 L0 ^ D1\nerror(0.1) D0\nerror(0.1) D1", 3, ""),
    ],
)
def test_models_at_the_edges_get_their_own_answer(text, distance, note):
    found = qc.circuit_distance(stim.DetectorErrorModel(text))
    assert found.lower == found.upper == distance
    assert note in str(found)
    assert bool(note) == bool(found.note)


def test_an_erasure_is_one_fault():
    circuit = qc.circuit("steane", noise="erasure", p=0.1)
    found = qc.circuit_distance(circuit)
    assert (found.lower, found.upper) == (3, 3)
    assert "heralded" in found.note


def test_no_time_still_gives_a_witness():
    circuit = qc.circuit(BB72, experiment="memory", rounds=2, p=0.001)
    found = qc.circuit_distance(circuit, seconds=0)
    assert found.lower == 1 < 6 <= found.upper == len(found.witness)
    assert not flips_of(circuit, found.witness)[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (qc.steane(), "A code has its own .distance"),
        (stim.Circuit("H 0\nM 0\nDETECTOR rec[-1]"), r"non-deterministic detectors \(D0\)"),
        (stim.DetectorErrorModel("repeat 1000000000000 {\nerror(0.1) D0\n}"), "Use fewer rounds"),
        (stim.DetectorErrorModel("error(0.1) D99999999999 L0"), "past the limit"),
        ("absent.dem", "absent.dem"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(qc.InputError, match=message):
        qc.circuit_distance(given)


def test_no_observable_is_lost_when_parts_merge():
    symptoms = ["D0 D1 L0", "D0", "D1", "D3 L1", "D3", "D0 D2 L2", "D2", "D1 D2 D3"]
    dem = stim.DetectorErrorModel("\n".join(f"error(0.1) {each}" for each in symptoms))
    found, lightest = qc.circuit_distance(dem), qc.minimum_weight_faults(dem)
    assert (found.lower, found.upper, lightest.weight, lightest.count) == (2, 2, 2, 1)


def test_a_mechanism_too_wide_for_branching_does_not_stall_the_search():
    lines = ["error(0.1) " + " ".join(f"D{1 + check}" for check in range(64))]
    for start in range(0, 280, 70):
        pairs = [(3, 69), *((check, check + 1) for check in range(69))]
        pairs += [(check, check + 70) for check in range(70 if start < 210 else 0)]
        lines += [f"error(0.1) D{start} L0", f"error(0.1) D{start + 69}"]
        lines += [f"error(0.1) D{start + first} D{start + second}" for first, second in pairs]
    found = qc.circuit_distance(stim.DetectorErrorModel("\n".join(lines)), seconds=30)
    assert (found.lower, found.upper) == (6, 6)


def test_a_graphlike_circuit_needs_no_dense_algebra():
    circuit = stim.Circuit.generated("repetition_code:memory", distance=25, rounds=1200, **NOISE)
    found = qc.circuit_distance(circuit)
    assert (found.lower, found.upper) == (25, 25)


@pytest.mark.parametrize(
    ("text", "instruction"),
    [("MPAD(0.1) 0", None), ("E(0) X0\nDEPOLARIZE2(0.1) 0 1\nM 0", "DEPOLARIZE2(0.1) 0 1")],
)
def test_a_fault_is_placed_only_where_it_can_happen(text, instruction):
    [fault] = qc.circuit_distance(stim.Circuit(f"{text}\nOBSERVABLE_INCLUDE(0) rec[-1]")).witness
    assert (fault.observables, fault.instruction) == ((0,), instruction)


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "failed.dem").write_text("\n")
    with pytest.raises(qc.InputError, match="is empty"):
        qc.circuit_distance(tmp_path / "failed.dem")
