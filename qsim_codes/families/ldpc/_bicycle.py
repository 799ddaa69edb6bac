"""Two-block codes from a pair of commuting circulants."""

import numpy as np

from qsim_codes.algebra._circulants import circulant, monomials, shifts
from qsim_codes.algebra._gf2 import hstack
from qsim_codes.codes._construction import GateOrder
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._limits import require_size
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.families._registry import families
from qsim_codes.families.ldpc._torus import torus_coordinates
from qsim_codes.spec._arguments import PositiveCount

# The neighbour that a check meets in each layer (Bravyi and others, 2024). 0 to 2 are the terms of
# its left block, and 3 to 5 those of its right block.
_IDLE = 6
_X_ORDER = [_IDLE, 1, 4, 3, 5, 0, 2]
_Z_ORDER = [3, 5, 0, 1, 2, 4, _IDLE]


@families.register
def bivariate_bicycle(l: PositiveCount, m: PositiveCount, a: str | int, b: str | int) -> CSSCode:
    """The code on 2lm qubits from polynomials in x and y, with x^l = y^m = 1 (Bravyi and others, 2024).

    >>> bivariate_bicycle(12, 6, "x^3 + y + y^2", "y^3 + x + x^2").k
    12
    """
    require_size(2 * l * m)
    orders = {"x": l, "y": m}
    points = torus_coordinates((l, m), monomials(str(a), orders), monomials(str(b), orders))
    return redefined(_two_block(orders, a, b), coordinates=points)


@families.register
def generalized_bicycle(l: PositiveCount, a: str | int, b: str | int) -> CSSCode:
    """The code on 2l qubits from polynomials in x, with x^l = 1 (Kovalev and Pryadko, 2013)."""
    require_size(2 * l)
    return _two_block({"x": l}, a, b)


def _two_block(orders: dict[str, int], a: str | int, b: str | int) -> CSSCode:
    left, right = circulant(a, orders), circulant(b, orders)
    code = CSSCode(hstack([left, right]), hstack([right.T, left.T]))
    a_terms, b_terms, size = shifts(a, orders), shifts(b, orders), left.shape[0]
    if not (len(a_terms) == len(b_terms) == 3 and left.nnz == right.nnz == 3 * size):
        return code
    idle = np.full(size, -1)
    x_neighbours = np.vstack([a_terms, size + b_terms, idle])
    z_neighbours = np.vstack([np.argsort(b_terms), size + np.argsort(a_terms), idle])
    order = np.hstack([x_neighbours[_X_ORDER], z_neighbours[_Z_ORDER]]).T
    return redefined(code, construction=GateOrder(order))
