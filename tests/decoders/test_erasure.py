"""If an erasure hides r bits of the observables, maximum likelihood succeeds with chance 2^-r."""

import numpy as np
import pytest

import qsim_codes as qc
from tests.decoders.support import failed, sample

BICYCLE = 'bivariate_bicycle(6, 6, "x^3 + y + y^2", "y^3 + x + x^2")'


def rank(matrix):
    basis = []
    for row in matrix:
        value = int.from_bytes(np.packbits(row).tobytes())
        for vector in basis:
            value = min(value, value ^ vector)
        basis += [value] * (value > 0)
    return len(basis)


@pytest.mark.parametrize("basis", ["Z", "XZ"])
@pytest.mark.parametrize(
    ("decoder", "code"),
    [
        *(("bp_osd", code) for code in ["steane", "five_qubit", "shor", "toric(d=4)", "color(d=5)", BICYCLE]),
        ("bp_osd", "random_css(n=20, k=4, seed=1)"),
        ("bp_osd", 'stabilizers("XXXXXXXX", "ZZZZZZZZ", "IXIXYZYZ", "IXZYIXZY", "IYXZXZIY")'),
        ("bp_osd(order=5)", "toric(d=4)"),
        ("bp_osd(iterations=1)", "color(d=5)"),
        ("lookup", "five_qubit"),
        ("lookup", "steane"),
        ("matching", "toric(d=2)"),
        ("matching", "toric(d=4)"),
        ("matching", "surface(d=3)"),
        ("matching", "surface(d=5)"),
        ("css", "color(d=5)"),
        ("css(x=lookup, z=matching)", "surface(d=3)"),
    ],
)
def test_erasure_decoding_is_maximum_likelihood(decoder, code, basis):
    code = qc.code(code)
    shots = sample(qc.circuit(code, "erasure", 0.4, basis), 400, decompose="matching" in decoder)
    checks = code.stabilizers.toarray()
    logicals = {"X": code.logical_x, "Z": code.logical_z}
    operators = np.vstack([checks, *(logicals[kind].toarray() for kind in basis)])
    erased = np.tile(shots[1][:, len(checks) :], 2)
    hidden = np.array([rank(operators[:, mask]) - rank(checks[:, mask]) for mask in erased])
    wrong, chances = failed(decoder, *shots), 1 - 0.5**hidden
    assert 20 < (hidden == 0).sum() < 390
    assert not wrong[hidden == 0].any()
    assert abs(wrong.sum() - chances.sum()) < 5 * np.sqrt(chances @ (1 - chances))
