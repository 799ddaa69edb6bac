import itertools
import pickle

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.experiments._build import error_model
from tests.algebra.naive import dense

SHOTS = 40_000
BARE_QUBITS = "random_css(2, 2)"


def assert_frequencies(outcomes, expected):
    """Within five standard deviations, which is exact for what is certain or impossible."""
    expected = np.array(expected)
    found = np.bincount(outcomes, minlength=len(expected)) / len(outcomes)
    assert (abs(found - expected) <= 5 * np.sqrt(expected * (1 - expected) / len(outcomes))).all()


def sampled(noise, p):
    """Heralds, and 0 to 3 for I, X, Z, Y on each of two bare qubits, from the circuit's text."""
    circuit = stim.Circuit(str(qc.circuit(BARE_QUBITS, noise, p, "XZ")))
    assert (error_model(circuit).num_errors > 0) == (p > 0)
    heralds, flips = circuit.compile_detector_sampler(seed=1).sample(SHOTS, separate_observables=True)
    return heralds, flips[:, 2:] + 2 * flips[:, :2]


def drawn(spec, symbols, symbol_size=1):
    """The number whose bits are each symbol's Pauli, with X in the low half."""
    code = qc.fold(qc.repetition(symbols * symbol_size), symbol_size)
    errors = qc.noise(spec).source(code, 0, "XZ")(SHOTS, np.random.default_rng(1)).rows
    bits = errors.reshape(SHOTS, 2, symbols, symbol_size).swapaxes(1, 2).reshape(SHOTS, symbols, -1)
    return bits @ 2 ** np.arange(2 * symbol_size)


@pytest.mark.parametrize("p", [0, 0.1, 0.75, 0.9, 0.99995, 1])
@pytest.mark.parametrize(
    ("noise", "x", "y", "z"),
    [
        ("depolarizing", 1, 1, 1),
        ("bit_flip", 1, 0, 0),
        ("phase_flip", 0, 0, 1),
        ("pauli(y=2)", 0, 1, 0),
        ("pauli(1, 2, 4)", 1, 2, 4),
        ("pauli(1, 1, 4)", 1, 1, 4),
        ("biased(0)", 1, 1, 0),
        ("biased(0.5)", 1, 1, 1),
        ("biased(10)", 1, 1, 20),
    ],
)
def test_pauli_noise_has_its_rates_on_each_qubit_independently(noise, x, y, z, p):
    rates = [1 - p, *(p * share / (x + y + z) for share in (x, z, y))]
    _, errors = sampled(noise, p)
    for qubit in errors.T:
        assert_frequencies(qubit, rates)
    assert_frequencies((errors > 0).all(axis=1), [1 - p * p, p * p])


@pytest.mark.parametrize("noise", ["depolarizing", "biased(10)", "pauli(1, 1, 4)", "pauli(3, 0, 4)"])
def test_at_p_1_an_error_is_certain_even_after_stim_rounds_the_rates(noise):
    circuit = stim.Circuit(str(qc.circuit(BARE_QUBITS, noise, 1)))
    (channel,) = [instruction for instruction in circuit if instruction.name == "PAULI_CHANNEL_1"]
    assert sum(channel.gate_args_copy()) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("p", [0, 0.2, 0.9, 1])
def test_erasure_mixes_exactly_the_heralded_qubits(p):
    heralds, errors = sampled("erasure", p)
    for qubit in (4 * heralds + errors).T:
        assert_frequencies(qubit, [1 - p, 0, 0, 0, *[p / 4] * 4])


def test_heralds_follow_the_checks():
    code = qc.steane()
    detectors = qc.circuit(code, "erasure", 0.2).compile_detector_sampler(seed=1).sample(2000)
    erased_in_check = detectors[:, 6:] @ np.vstack([dense(code.hx), dense(code.hz)]).T > 0
    assert not detectors[:, :6][~erased_in_check].any()
    assert detectors[:, :6][erased_in_check].any()


@pytest.mark.parametrize("w", [0, 1, 2, 5])
@pytest.mark.parametrize("symbol_size", [1, 2])
def test_weight_hits_every_set_of_w_symbols_equally(w, symbol_size):
    hit = drawn(f"weight({w})", 5, symbol_size) > 0
    allowed = np.array([sum(bits) == w for bits in itertools.product((0, 1), repeat=5)])
    assert_frequencies(hit @ 2 ** np.arange(5), allowed / allowed.sum())


@pytest.mark.parametrize(
    ("each", "symbol_size", "rates"),
    [
        ("depolarizing", 1, [1 / 3] * 3),
        ("bit_flip", 1, [1, 0, 0]),
        ("pauli(1, 2, 5)", 1, [1 / 8, 5 / 8, 2 / 8]),
        ("depolarizing", 2, [1 / 15] * 15),
        ("pauli(1, 2, 5)", 2, np.array([1, 1, 1, *[5, 2, 2, 2] * 3]) / 36),
    ],
)
def test_weight_draws_each_kind_of_error_at_its_rate(each, symbol_size, rates):
    errors = drawn(f"weight(2, each={each})", 4, symbol_size)
    assert_frequencies(errors[errors > 0], [0, *rates])


def test_weight_must_fit_the_code():
    folded = qc.StabilizerCode.from_paulis(["XXXX"], symbol_size=2)
    qc.weight(2).require_fit(folded)
    with pytest.raises(qc.InputError, match="at most the 2 symbols"):
        qc.weight(3).require_fit(folded)


@pytest.mark.parametrize(
    ("spec", "name"),
    [
        ("bit_flip()", "bit_flip"),
        ("erasure", "erasure"),
        ("pauli(z=2.0)", "pauli(x=0, y=0, z=2)"),
        ("weight(2)", "weight(w=2, each=depolarizing, prior=0.01)"),
        ("weight(2, biased(1e3))", "weight(w=2, each=biased(eta=1000), prior=0.01)"),
    ],
)
def test_a_name_is_the_full_spec_and_survives_pickling(spec, name):
    assert pickle.loads(pickle.dumps(qc.noise(spec))).name == qc.noise(name).name == name


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("pauli", "all 0"),
        ("pauli(-1, 1, 1)", "at least 0"),
        ("biased", r"Write biased\(eta\)"),
        ("pauli(z=1e999)", "must be a number"),
        ("weight(-1)", "at least 0"),
        ("weight(1, each=erasure)", "must be Pauli noise"),
        ("weight(1, prior=0)", "above 0 and below 1"),
    ],
)
def test_bad_noise_is_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.noise(spec)
