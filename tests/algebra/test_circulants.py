import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra._circulants import circulant
from tests.algebra.naive import dense


def monomial(x, y):
    return np.kron(np.roll(np.eye(4), x, axis=1), np.roll(np.eye(3), y, axis=1))


@pytest.mark.parametrize(
    ("polynomial", "powers"),
    [
        (0, []),
        (1, [(0, 0)]),
        ("x + x", []),
        ("1 + x^4 + y", [(0, 1)]),
        ("X^3 + y + y**2", [(3, 0), (0, 1), (0, 2)]),
        ("x^2*y + xy^2 + x*x", [(2, 1), (1, 2), (2, 0)]),
        ("x^-1", [(3, 0)]),
    ],
)
def test_a_polynomial_is_a_sum_of_shifts(polynomial, powers):
    expected = sum((monomial(*power) for power in powers), np.zeros((12, 12)))
    assert np.array_equal(dense(circulant(polynomial, {"x": 4, "y": 3})), expected)


@pytest.mark.parametrize("polynomial", ["", "1 +", "z", "2x", "x^", "x - 1", "(1 + x)^2", "x^1.5", 2])
def test_unreadable_polynomials_are_refused(polynomial):
    with pytest.raises(qc.InputError, match="cannot read the term"):
        circulant(polynomial, {"x": 4})
