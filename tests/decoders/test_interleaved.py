"""One locator for X and Z reaches two thirds of the distance, and loses nothing that unique corrects."""

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.algebra.fields._field import field
from qsim_codes.list_decoding._interleaved import SharedLocator
from qsim_codes.noise_models._symbols import UNIFORM, Symbols
from tests.studies.in_process import sampled


def wrong(decoder, code, errors, erased=None):
    """For each shot, whether its X and its Z part were missed."""
    found = qc.decoder(decoder).corrector(code)(code.syndrome(errors), erased)
    return (found != errors).reshape(len(errors), 2, -1).any(axis=2)


def dense_errors(code, hit, random):
    """Both parts are nonzero on each symbol that a row of ``hit`` lists."""
    errors = np.zeros((len(hit), 2, code.n), int)
    errors[np.arange(len(hit))[:, None], :, hit] = random.integers(1, code.q, size=(*hit.shape, 2))
    return errors.reshape(len(hit), -1)


def test_84_random_errors_of_255_are_corrected_where_unique_stops_at_63():
    code, random = qc.reed_solomon(256, 255, 1), np.random.default_rng(0)
    errors = np.vstack([Symbols.of(code).scattered(w, UNIFORM, 20, random).rows for w in (83, 84, 87)])
    assert wrong("interleaved", code, errors).any(axis=1).reshape(3, 20).sum(axis=1).tolist() == [0, 0, 20]


def test_auto_chooses_it_under_random_symbol_noise():
    study = qc.Study(codes="reed_solomon(32, 31, 1)", noise="weight(9)", basis="XZ", max_shots=64, seed=1)
    [stats] = sampled(study)
    assert (stats.json_metadata["decoder_choice"], stats.errors) == ("interleaved", 0)


def test_the_locator_finds_errors_at_zero_and_infinity():
    checks = Alternant(field(32), np.arange(33), np.ones(33), 15)
    support = np.isin(np.arange(33), [0, 1, 4, 9, 16, 20, 25, 31, 32])
    words = np.random.default_rng(5).integers(1, 32, size=(2, 10, 33)) * support
    found, is_located = SharedLocator(checks, checks).supports(list(words), None)
    assert (found == support).all()
    assert is_located.all()


@pytest.mark.parametrize(
    "spec", ["reed_solomon(8, 7, 1)", "reed_solomon(9, 9, 1)", "reed_solomon(16, 15, 3)"]
)
def test_every_half_that_unique_corrects_is_corrected(spec):
    code, random = qc.code(spec), np.random.default_rng(0)
    errors = random.integers(code.q, size=(4000, 2 * code.n)) * (random.random((4000, 2 * code.n)) < 0.25)
    alone, together = wrong("unique", code, errors), wrong("interleaved", code, errors)
    assert not (together & ~alone).any()
    assert 0 < together.sum() < alone.sum()


@pytest.mark.parametrize("erasures", [0, 1, 4])
@pytest.mark.parametrize(
    "spec",
    [
        "reed_solomon(64, 64, 22)",
        "reed_solomon(49, 49, 7)",
    ],
)
def test_errors_and_erasures_reach_the_count_of_equations_at_any_point(spec, erasures):
    """Each half has 21 syndromes. The points include 0."""
    code, random = qc.code(spec), np.random.default_rng(1)
    count = (2 * (21 - erasures) - 2) // 3  # Two equations are spare, so that few shots are ambiguous.
    hit = (np.arange(code.n)[:, None] + 3 * np.arange(erasures + count)) % code.n
    erased = np.zeros((code.n, code.n), bool)
    np.put_along_axis(erased, hit[:, :erasures], True, axis=1)
    errors = dense_errors(code, hit, random)
    assert wrong("unique", code, errors, erased).all()
    assert not wrong("interleaved", code, errors, erased if erasures else None).any()


def test_a_half_that_is_found_locates_the_other():
    """Erasing the 7 places of X leaves 8 of the 15 syndromes, for 4 more errors in Z."""
    code, random = qc.reed_solomon(32, 31, 1), np.random.default_rng(2)
    hit = Symbols.of(code).chosen(11, 50, random)
    errors = dense_errors(code, hit, random)
    np.put_along_axis(errors, hit[:, 7:], 0, axis=1)
    assert not wrong("interleaved", code, errors).any()


def test_folded_and_unfolded_codes_are_decoded_through_their_qudits():
    folded = qc.folded_reed_solomon(64, 63, 3, 3)  # 30 syndromes locate 6 symbols, and alone 5.
    errors = Symbols.of(folded).scattered(6, UNIFORM, 50, np.random.default_rng(3)).rows
    assert not wrong("interleaved", folded, errors).any()
    plain = qc.reed_solomon(64, 63, 3)
    qubits, errors = qc.unfold(plain), np.zeros((1, 2, 63, 6), int)
    errors[0, :, :19] = np.random.default_rng(4).integers(2, size=(2, 19, 6))
    assert not wrong("interleaved", qubits, errors.reshape(1, -1)).any()


@pytest.mark.parametrize("spec", ["steane", "quantum_bch(31, 7)", "quantum_mds(5, 26, 6)"])
def test_other_codes_are_refused(spec):
    with pytest.raises(qc.InputError, match="two Reed-Solomon codes on the same points"):
        qc.interleaved().corrector(qc.code(spec))
