import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.circuits import _tags as tags
from qsim_codes.experiments._build import error_model
from tests.algebra import naive
from tests.codes.examples import FAMILIES, example

NOISELESS = {"R", "RX", "M", "MX", "H", "S", "S_DAG", "CX", "TICK", "DETECTOR", "OBSERVABLE_INCLUDE"}


def tags_of(model, kind):
    return [instruction.tag for instruction in model if instruction.type == kind]


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("key", [*FAMILIES, *range(12), "random_css(80, 70)"])
def test_each_pauli_fires_exactly_its_syndrome_and_logical_flips(key, basis):
    code = example(key)
    circuit = qc.circuit(code, "bit_flip", 0.5, basis, coordinates=False)
    (place,) = [index for index, instruction in enumerate(circuit) if instruction.name not in NOISELESS]
    before, after = circuit[:place], circuit[place + 1 :]
    assert not (before + after).compile_detector_sampler(seed=0).sample(64, append_observables=True).any()

    # Shot i suffers X or Z on one qubit, and the last shots suffer random Paulis on all of them.
    errors = np.vstack([np.eye(2 * code.n), np.random.default_rng(0).integers(2, size=(8, 2 * code.n))])
    simulator = stim.FlipSimulator(batch_size=len(errors), seed=0)
    simulator.do(before)
    for letter, mask in zip("XZ", np.hsplit(errors.astype(bool), 2), strict=True):
        simulator.broadcast_pauli_errors(pauli=letter, mask=np.ascontiguousarray(mask.T))
    simulator.do(after)
    logicals = np.vstack([naive.dense(getattr(code, f"logical_{kind.lower()}")) for kind in basis])
    assert np.array_equal(simulator.get_detector_flips(), naive.anticommutation(code.stabilizers, errors))
    assert np.array_equal(simulator.get_observable_flips(), naive.anticommutation(logicals, errors))


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("key", ["five_qubit", "toric(3)", 'stabilizers("-ZZI", "IZZ")', 3, 4, 5])
def test_without_noise_every_measurement_is_zero(key, basis):
    circuit = qc.circuit(example(key), p=0, basis=basis)
    assert not circuit.compile_sampler(seed=0).sample(64).any()
    assert error_model(circuit).num_errors == 0


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
def test_the_toric_code_gives_matching_a_graph(basis):
    model = error_model(qc.circuit("toric(4)", p=0.1, basis=basis))
    parts = [part for error in model if error.type == "error" for part in error.target_groups()]
    assert {sum(target.is_relative_detector_id() for target in part) for part in parts} == {2}


def test_a_qubit_in_many_checks_still_gets_an_error_model():
    code = qc.random_css(80, 2)
    assert naive.dense(code.hz).sum(axis=0).max() >= 16
    assert error_model(qc.circuit(code, p=0.01)).num_errors == 3 * 80


def test_more_than_64_logical_qubits_reach_the_error_model():
    model = error_model(qc.circuit("random_css(80, 70)", p=0.01, basis="XZ"))
    targets = [target for error in model if error.type == "error" for target in error.targets_copy()]
    assert {target.val for target in targets if target.is_logical_observable_id()} == set(range(140))


@pytest.mark.parametrize("spec", ["steane", "five_qubit"])
def test_gate_noise_follows_each_gate_of_the_encoder_and_unencoder(spec):
    plain = qc.circuit(spec, "bit_flip", 0, "XZ")
    noisy = qc.circuit(spec, "bit_flip", 0, "XZ", gate_noise=0.01)
    assert "DEPOLARIZE" not in str(plain)
    assert noisy.without_noise() == plain.without_noise()
    count = 0
    for gate, noise in itertools.pairwise(noisy):
        if noise.name.startswith("DEPOLARIZE"):
            assert (noise.target_groups(), noise.gate_args_copy()) == (gate.target_groups(), [0.01])
            count += len(noise.target_groups())
    assert count == 2 * qc.encoder(spec).gate_count
    assert error_model(noisy).num_errors > 0


@pytest.mark.parametrize("spec", ['stabilizers(["XXXX", "-ZZZZ"])', "css([[1, 1, 1, 1]], [[1, 1, 1, 1]])"])
@pytest.mark.parametrize("noise", ["depolarizing", "erasure"])
def test_tags_survive_a_file_and_reach_the_error_model(spec, noise):
    model = error_model(stim.Circuit(str(qc.circuit(spec, noise, 0.1, "XZ"))))
    model = stim.DetectorErrorModel(str(model))
    first, *rest = tags_of(model, "detector")
    rates = {"erasure": "0.1"} if noise == "erasure" else {"pauli": ",".join(["0.0333333"] * 3)}
    assert tags.fields(first) == {"check": "X", "basis": "XZ", "code": qc.code(spec).spec} | rates
    assert rest == ["check=Z"] + ["herald"] * (4 if noise == "erasure" else 0)
    assert tags_of(model, "logical_observable") == ["logical=X"] * 2 + ["logical=Z"] * 2


@pytest.mark.parametrize("text", ['f("[[7,1]] a;b=c;code=d")', "a\\C\\b\n\r# é"])
def test_any_text_fits_in_a_tag(text):
    spelt = tags.bracketed(f"check=X;code={text}")
    tag = stim.Circuit(f"DETECTOR{spelt}")[0].tag
    assert tags.fields(tag) == {"check": "X", "code": text}
    assert tags.unescaped(spelt[1:-1]) == tag


def test_the_basis_may_be_lower_case():
    assert qc.circuit("steane", p=0.1, basis="xz") == qc.circuit("steane", p=0.1, basis="XZ")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": None}, "needs p"),
        *[({"p": p}, "p must be a number, from 0 to 1") for p in (-0.1, 1.1, float("nan"), "0.1", True)],
        ({"basis": "Y"}, "one of X, Z, XZ"),
        ({"gate_noise": 0.9}, "gate_noise must be"),
        ({"noise": "depolarising"}, "Did you mean 'depolarizing'"),
        ({"noise": 0.1}, "not a noise model"),
        ({"noise": "weight(1)"}, "in a study"),
        ({"code": "stabilizers(XX, ZZ)"}, "k = 0"),
        ({"code": qc.StabilizerCode.from_paulis(["X" * 14], symbol_size=7)}, "up to w = 6"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(qc.InputError, match=message):
        qc.circuit(**{"code": "steane", "p": 0.1} | options)
