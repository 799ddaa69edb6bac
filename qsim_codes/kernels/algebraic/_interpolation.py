"""Koetter's interpolation, on a table of what linear functionals give on vectors of polynomials.

A row stands for a vector of polynomials, and a column for a value or Hasse derivative at its ``node``. A
column that is ``linked`` holds the next derivative after the column before it. So x times a row is
``nodes * row`` plus the row moved one column along the links. Coefficients are derivatives at 0.
"""

import numpy as np

from qsim_codes.kernels import _vector as vector
from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels._vector import LANES
from qsim_codes.kernels.linear._field import add, add_scaled, invert, multiply, negate
from qsim_codes.kernels.linear._tables import Tables


@helper
def _pivot(rows: np.ndarray, degrees: np.ndarray, column: int, bound: int) -> int:
    """The row of least degree, up to the bound, that is not zero in the column, or -1."""
    pivot, least = -1, bound + 1
    for row in range(len(rows)):
        if degrees[row] < least and rows[row, column]:
            pivot, least = row, degrees[row]
    return pivot


@kernel
def clear_columns(
    field: Tables,
    tables: np.ndarray,
    degrees: np.ndarray,
    nodes: np.ndarray,
    linked: np.ndarray,
    count: int,
    bound: int,
) -> None:
    """Make the first ``count`` columns of each table zero, and raise the rows' degrees as little as can be.

    A row whose degree passes ``bound`` is left behind.
    """
    for shot in range(len(tables)):
        rows = tables[shot]
        for column in range(count):
            pivot = _pivot(rows, degrees[shot], column, bound)
            if pivot < 0:
                continue
            source, root = rows[pivot, column:], negate(field, nodes[column])
            scale = negate(field, invert(field, source[0]))
            for row in range(len(rows)):
                if row != pivot and degrees[shot, row] <= bound and rows[row, column]:
                    add_scaled(field, rows[row, column:], source, multiply(field, rows[row, column], scale))
            before = 0
            for index in range(len(source)):
                product = multiply(field, source[index], add(field, nodes[column + index], root))
                before, source[index] = source[index], add(field, product, before * linked[column + index])
            degrees[shot, pivot] += 1


@kernel
def clear_binary_columns(
    field: Tables,
    tables: np.ndarray,
    degrees: np.ndarray,
    nodes: np.ndarray,
    linked: np.ndarray,
    count: int,
    bound: int,
    bits: int,
    multiples: np.ndarray,
) -> None:
    """The same over GF(2^bits), on whole vectors of uint16 that have an element's top bit as the sign.

    ``linked`` is all ones or zero. ``multiples`` starts as ``bits + 1`` rows of zeros. After the first, it
    holds the pivot row times each power of two, of which every other multiple is a sum.
    """
    strips, spare, picks = len(nodes) // LANES, 16 - bits, np.empty(bits + 3, np.int64)
    zero, carry = vector.splat(0), vector.splat(field.exp[bits] << spare)
    moved = multiples[len(nodes) - 1 :]
    for shot in range(len(tables)):
        rows = tables[shot]
        for column in range(count):
            pivot, first = _pivot(rows, degrees[shot], column, bound), column // LANES
            if pivot < 0:
                continue
            source, root = rows[pivot], vector.splat(nodes[column])
            scale = invert(field, source[column] >> spare)
            vector.store(multiples, strips + first - 1, zero)
            for strip in range(first, strips):
                vector.store(multiples, strips + strip, vector.load(source, strip))
            for start in range(strips, bits * strips, strips):
                for strip in range(start + first, start + strips):
                    value = vector.load(multiples, strip)
                    overflow = vector.select(vector.negative_lanes(value), carry, zero)
                    value = vector.xor(vector.wrapping_add(value, value), overflow)
                    vector.store(multiples, strips + strip, value)
            for row in range(len(rows)):
                if row == pivot or degrees[shot, row] > bound:
                    continue
                target, terms = rows[row], 0
                factor = multiply(field, target[column] >> spare, scale)
                for power in range(bits):
                    picks[np.uint64(terms)] = (1 + power) * strips
                    terms += factor >> power & 1
                picks[terms] = picks[terms + 1] = 0
                for term in range(0, terms, 3):  # Three a pass, filled up with the row of zeros.
                    one, two, three = picks[term], picks[term + 1], picks[term + 2]
                    for strip in range(first, strips):
                        total = vector.xor(vector.load(target, strip), vector.load(multiples, one + strip))
                        total = vector.xor(total, vector.load(multiples, two + strip))
                        vector.store(target, strip, vector.xor(total, vector.load(multiples, three + strip)))
            for strip in range(first, strips):
                links = vector.negative_lanes(vector.load(linked, strip))
                total = vector.select(links, vector.load(moved, strip), zero)
                gaps, place = vector.xor(vector.load(nodes, strip), root), bits * strips + strip
                while place >= strips:
                    value = vector.select(vector.negative_lanes(gaps), vector.load(multiples, place), zero)
                    total, gaps = vector.xor(total, value), vector.wrapping_add(gaps, gaps)
                    place -= strips
                vector.store(source, strip, total)
            degrees[shot, pivot] += 1


@kernel
def multiply_parts(
    field: Tables, parts: np.ndarray, starts: np.ndarray, factors: np.ndarray, products: np.ndarray
) -> None:
    """Add to ``products[shot, j]`` the polynomial in ``parts[shot]`` from ``starts[j]``, times factor j."""
    for part in range(len(factors)):
        length = factors.shape[1]
        while length and factors[part, length - 1] == 0:
            length -= 1
        for shot in range(len(parts)):
            for power in range(starts[part + 1] - starts[part]):
                coefficient = parts[shot, starts[part] + power]
                add_scaled(field, products[shot, part, power:], factors[part, :length], coefficient)
