"""The algebraic decoder corrects every pattern within its designed distance."""

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.experiments._readout import Readout
from qsim_codes.noise_models._symbols import Errors, Symbols
from tests.studies.in_process import sampled

DESIGNED = {
    "quantum_bch(31, 7)": 7,
    "quantum_bch(127, 9)": 9,
    "quantum_bch(26, 4, q=3)": 4,
    'quantum_bch(63, 7, form="hermitian")': 7,
    'quantum_bch(40, 5, q=3, form="hermitian")': 5,
    "quantum_mds(q=16, n=16, d=7)": 7,
    "quantum_mds(q=5, n=26, d=6)": 6,
    "nested_css(golay())": 5,
}


@pytest.mark.parametrize(("spec", "d"), DESIGNED.items())
def test_errors_and_erasures_below_the_designed_distance_are_undone(spec, d):
    code, random = qc.code(spec), np.random.default_rng(0)
    correct, symbols = qc.unique().corrector(code), Symbols.of(code)
    for erasures in range(d):
        hit = symbols.chosen(erasures + (d - 1 - erasures) // 2, 30, random)
        errors, erased = symbols.on(hit, (1 / 3,) * 3, random).rows, np.zeros((30, code.n), bool)
        np.put_along_axis(erased, hit[:, :erasures], True, axis=1)
        assert np.array_equal(correct(code.syndrome(errors), erased if erasures else None), errors)


@pytest.mark.parametrize(("spec", "w"), [("quantum_bch(31, 7)", 3), ("quantum_mds(q=8, n=8, d=3)", 1)])
def test_a_study_through_stim_fails_only_past_the_radius(spec, w):
    noise = [f"weight({w})", f"weight({2 * w + 2})"]
    within, past = sampled(qc.Study(codes=spec, noise=noise, basis="XZ", decoders="unique", max_shots=300))
    assert within.errors == 0
    assert past.errors > 100


def test_an_unfolded_code_is_decoded_over_its_own_field():
    study = qc.Study(
        codes="unfold(quantum_mds(16, 15, 7))",
        noise="weight(3)",
        basis="XZ",
        decoders="unique",
        max_shots=300,
    )
    [stats] = sampled(study)
    assert (stats.json_metadata["n"], stats.errors) == (60, 0)


def test_a_decoder_rebuilds_the_code_from_the_tag_alone():
    circuit = qc.circuit("quantum_bch(15, 3)", "bit_flip", 0.1)
    decoder = qc.unique().compile_decoder_for_dem(dem=circuit.detector_error_model())
    errors = np.eye(30, dtype=int)
    detectors, flips = Readout(qc.code("quantum_bch(15, 3)"), "Z", False).shots(Errors(errors), None)
    assert flips.any()
    assert np.array_equal(decoder.decode_shots_bit_packed(bit_packed_detection_event_data=detectors), flips)


@pytest.mark.parametrize("syndromes", [[[0] * 7], [[2] * 8], [[0.5] * 8], [0] * 8])
def test_malformed_syndromes_are_refused(syndromes):
    with pytest.raises(qc.InputError, match="rows of 8 integers from 0 to 1"):
        qc.unique().corrector(qc.code("quantum_bch(15, 3)"))(syndromes, None)


@pytest.mark.parametrize(
    ("spec", "noise", "choice"),
    [
        ("quantum_bch(63, 7)", "weight(3)", "unique"),
        ("fold(unfold(quantum_mds(8, 7, 3)), 3)", "weight(1)", "lookup"),
        ("unfold(quantum_mds(9, 9, 5))", "weight(2)", "unique"),
    ],
)
def test_auto_corrects_up_to_half_the_distance(spec, noise, choice):
    [stats] = sampled(qc.Study(codes=spec, noise=noise, max_shots=300))
    assert (stats.json_metadata["decoder_choice"], stats.errors) == (choice, 0)
