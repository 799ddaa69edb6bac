"""The local decoder of quantum Tanner codes."""

import functools

import numpy as np
import pytest
from scipy import sparse

import qsim_codes as qc
from qsim_codes.decoders.syndrome._mismatch import TannerChecks
from tests.decoders.support import failed, sample

GOOD = "quantum_tanner(dihedral(4), reed_muller(1, 3), seed=3)"
METHODS = ["sequential", "parallel"]

built = functools.cache(qc.code)


def uncorrected(code, errors, found):
    """Whether each residue anticommutes with a check or a logical operator."""
    operators = sparse.vstack([code.stabilizers, code.logical_x, code.logical_z])
    residues = sparse.csr_array(np.roll(errors ^ found.astype(np.uint8), errors.shape[1] // 2, axis=1))
    return ((residues @ operators.T).toarray() % 2).any(axis=1)


def test_corrects_every_error_on_one_or_two_qubits():
    """Bit flips and phase flips are decoded apart, so Y errors try every pattern of both."""
    code = built(GOOD)
    correct = qc.decoder("mismatch").corrector(code)
    singles = np.tile(np.eye(code.n, dtype=np.uint8), 2)
    syndromes = code.syndrome(singles)
    assert np.array_equal(correct(syndromes, None), singles)
    for first in range(1, code.n):
        errors = singles[:first] ^ singles[first]
        found = correct(syndromes[:first] ^ syndromes[first], None)
        if (differs := (found != errors).any(axis=1)).any():
            assert not uncorrected(code, errors[differs], found[differs]).any()


@pytest.mark.parametrize("method", METHODS)
def test_corrects_errors_that_a_vertex_cannot_see(method):
    """A local codeword in one row or column of a view has no syndrome there, but its neighbours see it."""
    code = built("quantum_tanner(symmetric(4), reed_muller(1, 3))")
    errors = np.zeros((2, 24, 2, 24, 8, 8), np.uint8)
    for g in range(24):
        errors[0, g, :, g, g % 8, :4] = errors[1, g, :, g, :4, g % 8] = 1
    errors = errors.reshape(48, -1)
    found = qc.decoder(f"mismatch({method})").corrector(code)(code.syndrome(errors), None)
    assert not uncorrected(code, errors, found).any()


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("kind", ["X", "Z"])
@pytest.mark.parametrize("spec", [GOOD, "quantum_tanner(alternating(4), hamming(3), repetition(4))"])
def test_the_answer_has_the_syndrome_whenever_it_reports_success(spec, kind, parallel):
    code = built(spec)
    checks = (code.hx if kind == "X" else code.hz).T
    errors = np.random.default_rng(0).random((600, code.n)) < np.geomspace(0.002, 0.1, 600)[:, None]
    syndromes = errors.astype(np.uint8) @ checks % 2
    found, solved = TannerChecks(code.construction, kind).decode(syndromes, parallel)
    assert (solved & syndromes.any(axis=1)).sum() >= 5
    assert not solved.all()
    assert np.array_equal(found[solved] @ checks % 2, syndromes[solved])


@pytest.mark.parametrize("method", METHODS)
def test_returns_on_syndromes_that_no_error_has(method):
    code = built(GOOD)
    correct = qc.decoder(f"mismatch({method})").corrector(code)
    syndromes = np.random.default_rng(0).integers(2, size=(20, code.stabilizers.shape[0]))
    whole = correct(syndromes, None)
    assert np.array_equal(correct(syndromes[::-1], None)[::-1], whole)
    assert correct(syndromes[:0], None).shape == (0, 2 * code.n)


def test_corrects_any_error_on_one_symbol_of_a_folded_code():
    code = qc.fold(built(GOOD), 2)
    patterns = np.arange(16)[:, None] >> np.arange(4) & 1
    errors = np.einsum("st,pkq->spktq", np.eye(code.n, dtype=int), patterns.reshape(16, 2, 2))
    errors = errors.reshape(16 * code.n, -1).astype(np.uint8)
    found = qc.decoder("mismatch").corrector(code)(code.syndrome(errors), None)
    assert not uncorrected(code, errors, found).any()


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
def test_decodes_a_channel_experiment(basis):
    dem, detectors, observables = sample(qc.circuit(built(GOOD), "depolarizing", 0.01, basis), 300, False)
    assert observables.any(axis=1).sum() > 150
    assert failed("mismatch", dem, detectors, observables).sum() <= 6


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("toric(3)", "needs a quantum_tanner code"),
        ("quantum_tanner(cyclic(2), repetition(9))", "at most 64 qubits .* has 81"),
        ("quantum_tanner(cyclic(2), repetition(6), repetition(6))", "20 checks .* and 25. .* bp_osd"),
    ],
)
def test_refuses_other_codes_and_large_local_codes(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.decoder("mismatch").corrector(qc.code(spec))
