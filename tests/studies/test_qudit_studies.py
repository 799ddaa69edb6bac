"""Noise on whole symbols, over any field, against closed forms and sums over every error."""

import itertools
import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.experiments._readout import Readout
from qsim_codes.sampling._shot_sources import ByAlgebra, ThroughStim
from qsim_codes.studies._settings import settings
from tests.codes.qudit_examples import additive, five_qudit, three_qudit
from tests.studies.in_process import sampled

SHOTS = 20_000


def folded():
    return qc.StabilizerCode(qc.shor().stabilizers, symbol_size=3)


def rate(code, noise, p=(), decoder="auto", basis="XZ", shots=SHOTS, **options):
    study = qc.Study(
        codes=code, noise=noise, p=p, basis=basis, decoders=decoder, max_shots=shots, seed=1, **options
    )
    [stats] = sampled(study)
    return stats.errors / stats.shots


def near(expected, shots=SHOTS):
    return pytest.approx(expected, abs=5 * math.sqrt(expected * (1 - expected) / shots) + 1e-9)


def best_failure_rate(code, shares, p, basis):
    """One less the weight of the likeliest class of each syndrome, summed over every error."""
    qudits = code.n * code.symbol_size
    errors = np.array(list(itertools.product(range(code.q), repeat=2 * qudits)))
    x, z = errors.reshape(-1, 2, code.n, code.symbol_size).any(axis=3).swapaxes(0, 1)
    others = code.q**code.symbol_size - 1
    each = p * np.array(shares) / (others * (shares[0] + shares[2]) + others**2 * shares[1])
    chances = np.select([x & z, x, z], [each[1], each[0], each[2]], 1 - p).prod(axis=1)
    form = "trace_symplectic" if code.additive else "symplectic"
    logicals = np.vstack([{"X": code.logical_x, "Z": code.logical_z}[kind].toarray() for kind in basis])
    syndromes, classes = (
        values @ code.q ** np.arange(values.shape[1])
        for values in (code.syndrome(errors), qc.inner_product(errors, logicals, form, code.q))
    )
    table = np.zeros((syndromes.max() + 1, classes.max() + 1))
    np.add.at(table, (syndromes, classes), chances)
    return 1 - table.max(axis=1).sum()


@pytest.mark.parametrize(
    ("code", "shares", "basis"),
    [
        (lambda: five_qudit(3), (1, 1, 1), "XZ"),
        (lambda: five_qudit(3), (1, 0, 9), "X"),
        (lambda: three_qudit(4), (1, 1, 1), "XZ"),
        (lambda: three_qudit(5), (1, 0, 0), "Z"),
        (lambda: three_qudit(8), (1, 2, 30), "XZ"),
        (lambda: qc.CSSCode([[1, 1]], [[1, 1]], q=4, additive=True), (1, 1, 5), "XZ"),
        (lambda: qc.CSSCode([], [[1, 1]], q=16), (3, 1, 1), "Z"),
        (folded, (1, 1, 1), "XZ"),
    ],
)
def test_lookup_fails_as_often_as_the_best_decoder(code, shares, basis):
    code = code()
    assert rate(code, qc.pauli(*shares), 0.25, "lookup", basis) == near(
        best_failure_rate(code, shares, 0.25, basis)
    )


@pytest.mark.parametrize("decoder", ["erasure", "lookup", "auto"])
@pytest.mark.parametrize("q", [2, 3, 4, 9, 16])
def test_the_five_qudit_code_survives_exactly_two_erasures(q, decoder):
    """Three or more erased symbols hold every logical class equally often."""
    p, shots = 0.4, 4000
    lost = sum(math.comb(5, w) * p**w * (1 - p) ** (5 - w) for w in (3, 4, 5)) * (1 - q**-2)
    assert rate(five_qudit(q), "erasure", p, decoder, shots=shots) == near(lost, shots)


@pytest.mark.parametrize("code", [lambda: five_qudit(4), lambda: five_qudit(16)])
def test_bp_osd_is_optimal_on_erased_symbols(code):
    assert rate(code(), "erasure", 0.4, "bp_osd", shots=4000) == near(
        rate(code(), "erasure", 0.4, "erasure", shots=4000), 2000
    )


@pytest.mark.parametrize(
    "code", [lambda: five_qudit(3), lambda: five_qudit(5), lambda: additive(4), lambda: additive(9)]
)
def test_one_error_is_corrected_and_three_are_not(code):
    assert rate(code(), "weight(1)", basis="Z", shots=500) == 0
    assert rate(code(), "weight(3)", basis="Z", shots=500) > 0.2


@pytest.mark.parametrize("noise", ["depolarizing", "erasure"])
@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("code", [lambda: five_qudit(16), lambda: three_qudit(16), lambda: additive(16)])
def test_stim_and_the_symplectic_form_measure_the_same_bits(code, basis, noise):
    code = code()
    [setting] = settings(qc.Study(codes=code, noise=noise, p=0.4, basis=basis))
    assert isinstance(setting.source, ThroughStim)
    by_algebra = ByAlgebra(noise, setting.source.draw, Readout(code, basis, noise == "erasure"))
    first, second = (drawn.shots(setting.circuit, seed=3)(100) for drawn in (setting.source, by_algebra))
    assert first[0].any()
    assert first[1].any()
    assert np.array_equal(first[0], second[0])
    assert np.array_equal(first[1], second[1])


@pytest.mark.parametrize("code", [lambda: three_qudit(8), lambda: five_qudit(4)])
def test_the_encoder_of_an_expansion_gives_its_logical_operators(code):
    code = code()
    encoder, expansion = qc.encoder(code), code.expanded
    tableau = (stim.Circuit(f"I {code.num_qudits - 1}") + encoder.circuit).to_tableau()
    for qubit, x, z in zip(
        encoder.message_qubits, expansion.logical_x.toarray(), expansion.logical_z.toarray(), strict=True
    ):
        assert expansion.equivalent(tableau.x_output(qubit), x)
        assert expansion.equivalent(tableau.z_output(qubit), z)


def test_a_circuit_alone_carries_noise_on_symbols_to_a_decoder():
    code = five_qudit(4)
    circuit = stim.Circuit(str(qc.circuit(code, "depolarizing", 0.2, "XZ")))
    dem = circuit.detector_error_model(approximate_disjoint_errors=True)
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(
        SHOTS, separate_observables=True, bit_packed=True
    )
    decoder = qc.lookup().compile_decoder_for_dem(dem=dem)
    failed = (decoder.decode_shots_bit_packed(bit_packed_detection_event_data=detectors) != flips).any(axis=1)
    assert failed.mean() == near(best_failure_rate(code, (1, 1, 1), 0.2, "XZ"))


@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_receivers_halves_of_ebits_suffer_no_noise(q):
    """The five-qudit code with two of its qudits kept by the receiver: [[3, 1; 2]]."""
    code = redefined(five_qudit(q), ebits=2)
    lost = 0.5**3 * (1 - q**-2)
    assert code.n == 3
    assert rate(code, "erasure", 0.5) == near(lost)
    assert rate(code, "weight(1)", shots=300) == 0


def test_rates_per_qudit_count_a_qudit_once():
    [stats] = sampled(qc.Study(codes=five_qudit(5), p=0.3, basis="XZ", max_shots=1000))
    assert stats.json_metadata["q"] == 5
    assert stats.custom_counts["logical_qubits"] == 1000
    assert stats.custom_counts["wrong_logical_qubits"] == stats.errors > 0


class Nothing(qc.CodeDecoder):
    def corrector(self, code):
        return lambda syndromes, erased: np.zeros((len(syndromes), 2 * code.n), int)


def test_a_users_decoder_and_a_code_without_a_spec_reach_the_workers(tmp_path):
    study = qc.Study(
        codes=qc.CSSCode([], [[1, 2]], q=3),
        noise="bit_flip",
        p=0.3,
        decoders=[Nothing(), "lookup"],
        max_shots=SHOTS,
    )
    nothing, _ = qc.run(study, out=tmp_path, workers=1)
    assert nothing.errors / nothing.shots == near(0.3)
    assert (tmp_path / "plot.png").exists()


def test_bits_hold_any_digits():
    readout = Readout(five_qudit(7), "XZ", False)
    digits = np.random.default_rng(0).integers(7, size=(9, 4))
    assert np.array_equal(readout.digits_of(readout.bits_of(digits)), digits)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decoders": "bp_osd"}, "no error model"),
        ({"decoders": "erasure"}, "--noise erasure"),
        ({"decoders": "unique"}, "BCH, cyclic or Reed-Solomon"),
        ({"experiment": "memory", "rounds": 2}, "channel experiment"),
        ({"gate_noise": 0.01}, "stim has only qubits"),
        ({"codes": five_qudit(81)}, "past its limit"),
    ],
)
def test_what_an_odd_field_cannot_do_is_refused(options, message):
    with pytest.raises(qc.InputError, match=message):
        sampled(qc.Study(**{"codes": five_qudit(3), "p": 0.1} | options))
