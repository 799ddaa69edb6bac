import collections

import numpy as np
import pytest
import stim

import qsim_codes as qc

BICYCLE = 'bivariate_bicycle(6, 6, "x^3 + y + y^2", "y^3 + x + x^2")'


def random_code(seed):
    tableau = stim.Tableau(6)
    random = np.random.default_rng(seed)
    for _ in range(60):
        name = random.choice(["H", "S", "CX", "X"])
        tableau.append(stim.Tableau.from_named_gate(name), random.permutation(6)[: 1 + (name == "CX")])
    checks = [tableau.z_output(index) for index in range(4)]
    return qc.StabilizerCode.from_paulis([*checks, checks[0] * checks[1]])


CODES = {
    **{
        spec: spec for spec in ("five_qubit", "shor", "repetition(3)", "color(5)", "surface(2)", "surface(5)")
    },
    **{spec: spec for spec in ("toric(2)", "toric(3)", "hypergraph_product(hamming(3), ring(3))")},
    "bicycle": BICYCLE,
    "three terms in one variable": 'generalized_bicycle(7, "1 + x + x^3", "1 + x + x^3")',
    "four terms": 'generalized_bicycle(6, "1 + x + x^2 + x^4", "1 + x")',
    "signs": qc.StabilizerCode.from_paulis(["-XXXX", "-ZZZZ"]),
    "Y checks": qc.StabilizerCode.from_paulis(["-YYYY", "ZZZZ", "-XXXX"]),
    "an empty check and a bare qubit": qc.CSSCode([[1, 1, 0], [0, 0, 0]], [[0, 0, 0]]),
    "no checks": qc.CSSCode(np.zeros((0, 2), int), []),
    **{f"random {seed}": random_code(seed) for seed in range(4)},
}
every_code = pytest.mark.parametrize("code", CODES.values(), ids=CODES)


def memory(code, noise=None, p=0.001, basis="Z", rounds=None):
    return qc.circuit(code, noise, p, basis, experiment="memory", rounds=rounds, coordinates=False)


def steps(circuit):
    found = [[]]
    for line in circuit.flattened():
        if line.name == "TICK":
            found.append([])
        elif line.name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            found[-1].append(line)
    return found[:-1]


def qubits(line):
    return [target.value for target in line.targets_copy()]


def paulis(code):
    for row, sign in zip(code.stabilizers.toarray().astype(bool), code.signs, strict=True):
        yield stim.PauliString.from_numpy(xs=row[: code.n], zs=row[code.n :], sign=int(sign))


@every_code
@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
def test_without_noise_no_detector_or_observable_is_random(code, basis):
    for rounds in (1, 2, 5):
        circuit = memory(code, p=0, basis=basis, rounds=rounds)
        assert circuit == circuit.without_noise()
        assert circuit.detector_error_model().num_errors == 0  # stim refuses what is not deterministic.
        assert circuit.num_observables == qc.code(code).k * len(basis)


@every_code
def test_each_ancilla_measures_its_check_with_its_sign(code):
    code, circuit, measured = qc.code(code), stim.Circuit(), []
    for step in steps(memory(code, p=0, basis="XZ", rounds=1))[1:-1]:
        for line in step:
            circuit.append(line)
            measured += qubits(line) * (line.name in ("M", "MX"))
    assert len(measured) == len(code.signs)
    for index, check in enumerate(paulis(code)):
        assert circuit.has_flow(stim.Flow(input=check, measurements=[measured.index(code.n + index)]))


@every_code
def test_no_qubit_does_two_things_in_a_step(code):
    for step in steps(memory(code, p=0, rounds=2)):
        used = [qubit for line in step if line.name not in ("MPP", "MPAD") for qubit in qubits(line)]
        assert len(used) == len(set(used))


@pytest.mark.parametrize("family", ["surface", "toric"])
@pytest.mark.parametrize("d", [2, 3, 4, 5])
@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
def test_the_lattice_codes_keep_their_distance_in_four_layers(family, d, basis):
    circuit = memory(f"{family}({d})", basis=basis)
    assert len(circuit.shortest_graphlike_error(ignore_ungraphlike_errors=False)) == d
    assert sum(any(line.name == "CX" for line in step) for step in steps(circuit)) == 4 * d
    qc.matching().compile_decoder_for_dem(dem=circuit.detector_error_model(decompose_errors=True))


def test_the_surface_code_fires_its_detectors_as_often_as_stims_own():
    def rates(circuit):
        model = circuit.detector_error_model().flattened()
        bias = np.ones(model.num_detectors)
        for error in (line for line in model if line.type == "error"):
            fired = [target.val for target in error.targets_copy() if target.is_relative_detector_id()]
            bias[fired] *= 1 - 2 * error.args_copy()[0]
        return np.sort(bias)

    # Only the faults on CNOTs, which the two circuits define alike.
    def on_gates(circuit):
        kept = [line for line in str(circuit.flattened()).splitlines() if "ERROR" not in line]
        text = "\n".join(line for line in kept if not line.startswith("DEPOLARIZE1"))
        return stim.Circuit(text.replace("M(0.001)", "M").replace("MX(0.001)", "MX"))

    theirs = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=5, rounds=5, after_clifford_depolarization=0.001
    )
    assert rates(on_gates(memory("surface(5)"))) == pytest.approx(rates(on_gates(theirs)))


def test_a_bicycle_round_has_the_published_operations_in_eight_steps():
    # Bravyi and others (2024): 6n CNOTs in seven layers, n resets, n measurements and 2n idle qubits.
    every = steps(memory(BICYCLE, rounds=3))
    assert len(every) == 1 + 3 * 8
    counts = collections.Counter()
    for line in (line for step in every[9:17] for line in step):
        counts[line.name] += len(qubits(line))
    assert sum(any(line.name == "CX" for line in step) for step in every[9:17]) == 7
    assert counts == {"CX": 864, "DEPOLARIZE2": 864, "DEPOLARIZE1": 144} | dict.fromkeys(
        ["R", "RX", "X_ERROR", "Z_ERROR", "M", "MX"], 36
    )
    # X check 0 meets A2 = y, B2 = x, B1 = y^3, B3 = x^2, A1 = x^3 and A3 = y^2.
    gates = [qubits(line) for step in every[9:17] for line in step if line.name == "CX"]
    assert [gate[gate.index(72) + 1] for gate in gates if 72 in gate] == [1, 42, 39, 48, 18, 2]


def test_a_css_code_needs_no_more_layers_than_the_largest_degrees_of_its_two_graphs():
    code = qc.code("color(7)")
    assert len(steps(memory(code, rounds=1))) <= 2 + 6 + 6


@pytest.mark.parametrize(
    ("noise", "gate", "reset", "measure", "idle", "waiting"),
    [("uniform", 1, 1, 1, [1], [1]), ("si1000", 1, 2, 5, [0.1], [0.1, 2])],
)
@pytest.mark.parametrize("code", ["surface(3)", BICYCLE])
def test_circuit_noise_is_as_the_manual_defines_it(code, noise, gate, reset, measure, idle, waiting):
    p = 0.01
    circuit = memory(code, noise, p, "X", 2)
    faults = {"CX": ("DEPOLARIZE2", gate), "R": ("X_ERROR", reset), "RX": ("Z_ERROR", reset)}
    faults |= {"M": ("M", measure), "MX": ("MX", measure)}
    for step in steps(circuit):
        doing = {qubit: line.name for line in step if line.name in faults for qubit in qubits(line)}
        resting = [("DEPOLARIZE1", size) for size in (idle if set(doing.values()) == {"CX"} else waiting)]
        suffered = collections.defaultdict(list)
        for line in (line for line in step if line.gate_args_copy()):
            for qubit in qubits(line):
                suffered[qubit].append((line.name, round(line.gate_args_copy()[0] / p, 9)))
        assert suffered == {
            q: [faults[doing[q]]] if q in doing else resting for q in range(circuit.num_qubits)
        }


@pytest.mark.parametrize("basis", ["X", "Z"])
def test_phenomenological_noise_gives_a_cubic_lattice_of_equal_edges(basis):
    circuit = memory("toric(4)", "phenomenological", 0.02, basis, 3)
    coordinates = circuit.get_detector_coordinates()
    own = {index for index, (check, _) in coordinates.items() if (check >= 16) == (basis == "Z")}
    spans = collections.Counter()
    for error in (line for line in circuit.detector_error_model().flattened() if line.type == "error"):
        ends = [target.val for target in error.targets_copy() if target.is_relative_detector_id()]
        if own.intersection(ends):
            assert error.args_copy()[0] == pytest.approx(0.02)
            spans[tuple(coordinates[end][-1] for end in ends)] += 1
    assert spans == {(t, t): 32 for t in range(3)} | {(t, t + 1): 16 for t in range(3)}


def test_the_toric_codes_phenomenological_threshold_is_between_2_and_4_percent():
    def failures(d, p):
        circuit = memory(f"toric({d})", "phenomenological", p)
        decoder = qc.matching().compile_decoder_for_dem(dem=circuit.detector_error_model())
        shots, flips = circuit.compile_detector_sampler(seed=1).sample(
            3000, bit_packed=True, separate_observables=True
        )
        return (decoder.decode_shots_bit_packed(bit_packed_detection_event_data=shots) != flips).sum()

    assert failures(8, 0.022) < failures(4, 0.022)
    assert failures(8, 0.038) > failures(4, 0.038)


@pytest.mark.parametrize(("code", "basis"), [("steane", "X"), ("five_qubit", "XZ"), ("repetition(3)", "X")])
@pytest.mark.parametrize("rounds", [2, 3, 6])
def test_detectors_go_round_by_round_and_only_the_first_names_the_code(code, basis, rounds):
    code, circuit = qc.code(code), memory(code, basis=basis, rounds=rounds)
    kinds = [{1: "X", 3: "Z"}[max(check)] if len({*check} - {0}) == 1 else "mixed" for check in paulis(code)]
    expected = [
        (check, time)
        for time in range(rounds + 1)
        for check, kind in enumerate(kinds)
        if 0 < time < rounds or kind in (basis, "mixed")
    ]
    assert [tuple(place) for place in circuit.get_detector_coordinates().values()] == expected
    tags = [f"check={kinds[check]}" for check, _ in expected]
    tags[0] += f";code={code.name}"
    assert [line.tag for line in circuit.flattened() if line.name == "DETECTOR"] == tags
    observables = {
        (line.gate_args_copy()[0], line.tag) for line in circuit if line.name == "OBSERVABLE_INCLUDE"
    }
    assert observables == {(index, f"logical={kind}") for index, kind in enumerate(basis)}


def test_the_text_does_not_grow_with_the_rounds():
    assert len(memory("steane", rounds=100_000)) == len(memory("steane", rounds=10))


@pytest.mark.parametrize(("noise", "p"), [("uniform", 0.75), ("si1000", 0.2), ("phenomenological", 1)])
def test_the_largest_p_still_has_an_error_model(noise, p):
    assert memory("steane", noise, p).detector_error_model().num_errors > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": "bit_flip"}, "memory experiment takes: uniform, si1000, phenomenological"),
        ({"noise": "weight(1)"}, "noise for --experiment channel"),
        ({"noise": "si1000", "experiment": "channel"}, "noise for --experiment memory.*depolarizing"),
        ({"rounds": 3, "experiment": "channel"}, "no rounds"),
        ({"experiment": "memroy"}, "channel, memory"),
        ({"rounds": 0}, "rounds must be"),
        ({"gate_noise": 0.1}, "leave gate_noise out"),
        ({"noise": "si1000", "p": 0.21}, "at most 0.2"),
        ({"p": 0.8}, "at most 0.75"),
        ({"code": "random_css(200, 2)"}, "distance .* is not known.*at least.*--rounds"),
        ({"code": qc.StabilizerCode.from_paulis(["XX", "ZZ"]), "rounds": 2}, "k = 0"),
    ],
)
def test_what_does_not_fit_is_refused(options, message):
    with pytest.raises(qc.InputError, match=message):
        qc.circuit(**{"code": "steane", "p": 0.01, "experiment": "memory"} | options)


@pytest.mark.parametrize(("rounds", "expected"), [(None, 6), ("d", 6), ("2d", 12)])
def test_an_unknown_distance_is_worked_out_for_the_rounds(rounds, expected):
    assert qc.code(BICYCLE).known_distance is None
    circuits = [qc.circuit(BICYCLE, experiment="memory", p=0.001, rounds=each) for each in (rounds, expected)]
    assert circuits[0] == circuits[1]
