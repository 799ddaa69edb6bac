"""Two-block codes from a pair of commuting circulants."""

from qsim_codes.algebra._circulants import circulant
from qsim_codes.algebra._gf2 import hstack
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._registry import families, require_size
from qsim_codes.spec._arguments import PositiveCount


@families.register
def bivariate_bicycle(l: PositiveCount, m: PositiveCount, a: str | int, b: str | int) -> CSSCode:
    """The code on 2lm qubits from polynomials in x and y, with x^l = y^m = 1 (Bravyi and others, 2024).

    >>> bivariate_bicycle(12, 6, "x^3 + y + y^2", "y^3 + x + x^2").k
    12
    """
    require_size(2 * l * m)
    return _two_block({"x": l, "y": m}, a, b)


@families.register
def generalized_bicycle(l: PositiveCount, a: str | int, b: str | int) -> CSSCode:
    """The code on 2l qubits from polynomials in x, with x^l = 1 (Kovalev and Pryadko, 2013)."""
    require_size(2 * l)
    return _two_block({"x": l}, a, b)


def _two_block(orders: dict[str, int], a: str | int, b: str | int) -> CSSCode:
    left, right = circulant(a, orders), circulant(b, orders)
    return CSSCode(hstack([left, right]), hstack([right.T, left.T]))
