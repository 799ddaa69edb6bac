import numpy as np
import pytest
import stim

import qsim_codes as qc

PAIRS = [
    ("steane", None),
    ("steane", "shor"),
    ("toric(3)", 'stabilizers("-ZZZZ", "XXXX")'),
    ('stabilizers("-ZZZZ", "XXXX")', "toric(2)"),
    ("repetition(3)", "surface(3)"),
    ("random_css(9, 3)", None),
]


def with_error(circuit, error):
    flips = "\n".join(f"{pauli}_ERROR(1) {qubit}" for qubit, pauli in enumerate(error) if pauli != "I")
    return stim.Circuit(
        "\n".join(flips if line.startswith("X_ERROR") else line for line in str(circuit).splitlines())
    )


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize(("spec", "output"), PAIRS)
def test_an_error_does_what_it_does_in_the_channel_experiment(spec, output, basis):
    teleport = qc.circuit(spec, "bit_flip", 0, basis, experiment="teleport", output=output)
    random = np.random.default_rng(0)
    for _ in range(5):
        error = random.choice(list("IXYZ"), qc.code(spec).n)
        found, expected = (
            with_error(circuit, error).compile_detector_sampler().sample(20, append_observables=True)
            for circuit in (teleport, qc.circuit(spec, "bit_flip", 0, basis))
        )
        assert np.array_equal(found, expected)


@pytest.mark.parametrize(("spec", "output"), [pair for pair in PAIRS if pair[1]])
def test_the_message_arrives_in_the_output_code_with_the_right_signs(spec, output):
    code, target = qc.code(spec), qc.code(output)
    simulator = stim.TableauSimulator(seed=1)
    simulator.do(qc.circuit(code, "bit_flip", 0, "XZ", experiment="teleport", output=target))
    for row, sign in zip(target.stabilizers.toarray() == 1, target.signs, strict=True):
        check = stim.PauliString.from_numpy(xs=row[: target.n], zs=row[target.n :])
        assert simulator.peek_observable_expectation(stim.PauliString(code.n + code.k) + check) == sign
    assert not any(simulator.current_measurement_record()[-2 * code.k :])


@pytest.mark.parametrize(
    ("spec", "options", "cause"),
    [
        ("five_qubit", {}, "five_qubit is not CSS"),
        ("steane", {"output": "five_qubit"}, "five_qubit is not CSS"),
        ("steane", {"output": "toric(3)"}, "holds 2 logical qubits, but steane holds 1"),
        ("steane", {"gate_noise": 0.1}, "gates are perfect"),
        ("steane", {"output": "shor", "experiment": "channel"}, "--experiment teleport"),
    ],
)
def test_what_does_not_fit_is_refused(spec, options, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.circuit(spec, p=0.1, **{"experiment": "teleport"} | options)
