"""The coordinates of bivariate bicycle codes."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qsim_codes.codes._coordinates import Coordinates

_TERMS_TRIED = 8


class _Axis(NamedTuple):
    """A term of a polynomial, the monomial that leads from it to another, and that monomial's order."""

    term: np.ndarray
    step: np.ndarray
    length: int


def torus_coordinates(orders: tuple[int, int], a: list[list[int]], b: list[list[int]]) -> Coordinates:
    """A torus of cells, each with a qubit of either block and a check of either type.

    If a ratio of two terms of b and one of a span the group as a direct product, they are the axes, and
    every check acts on its four neighbours (Bravyi and others, 2024). Otherwise the axes are x and y.
    """
    size, origin = math.prod(orders), np.zeros(2, np.int64)
    plain = _Axis(origin, np.array([1, 0]), orders[0]), _Axis(origin, np.array([0, 1]), orders[1])
    pairs = [*itertools.product(_axes(orders, b), _axes(orders, a))]
    pairs.sort(key=lambda pair: pair[0].length != orders[0])  # An l by m torus is the one that users expect.
    across, down = next((pair for pair in pairs if _is_direct(orders, *pair)), plain)
    cells, elements = _cells(across, down)

    def block(shift: np.ndarray, offset: tuple[int, int]) -> np.ndarray:
        points = np.empty((size, 2), np.int64)
        points[_numbers(orders, elements + shift)] = 2 * cells + offset
        return points

    qubits = block(down.term, (1, 0)), block(across.term, (0, 1))
    checks = block(origin, (1, 1)), block(down.term + across.term, (0, 0))
    return Coordinates(np.vstack(qubits), np.vstack(checks))


def _axes(orders: tuple[int, int], terms: list[list[int]]) -> Iterator[_Axis]:
    for first, second in itertools.combinations(np.array(terms[:_TERMS_TRIED]), 2):
        step = second - first
        yield _Axis(first, step, math.lcm(*(orders // np.gcd(step, orders)).tolist()))


def _is_direct(orders: tuple[int, int], across: _Axis, down: _Axis) -> bool:
    """Whether the two cycles meet only at the identity, and are long enough to fill the group."""
    if across.length * down.length != math.prod(orders):
        return False
    row, column = (_numbers(orders, np.outer(np.arange(axis.length), axis.step)) for axis in (across, down))
    return len(np.intersect1d(row, column)) == 1


def _cells(across: _Axis, down: _Axis) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's column and row, and the powers of x and y of its X check."""
    cells = np.indices((across.length, down.length)).reshape(2, -1).T
    return cells, cells @ np.array([across.step, down.step])


def _numbers(orders: tuple[int, int], powers: np.ndarray) -> np.ndarray:
    return powers[:, 0] % orders[0] * orders[1] + powers[:, 1] % orders[1]
