"""Errors and erasures of alternant codes: Berlekamp-Massey, Chien's search and Forney's formula.

With syndromes S_j = sum_i Y_i a_i^j, the sum of the S_j / x^(j + 1) is the sum of the Y_i / (x - a_i).
Its denominator has the points themselves as roots, so 0 is no special case. Polynomials here run from
the leading coefficient down.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as vector
from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels._vector import LANES
from qsim_codes.kernels.linear._field import add, invert, multiply, negate
from qsim_codes.kernels.linear._tables import Tables


class CodeTables(NamedTuple):
    """``checks`` has a row per point and ``powers`` a row per exponent, both ``in_vectors`` or empty."""

    point_logs: np.ndarray
    multipliers: np.ndarray
    redundancy: int
    infinity: int
    bits: int
    checks: np.ndarray
    powers: np.ndarray


def in_vectors(matrix: np.ndarray, bits: int) -> np.ndarray:
    """A matrix over GF(2^bits) in strips of LANES columns, with each element's top bit as the sign."""
    height, strips = len(matrix), -(-matrix.shape[1] // LANES)
    result = vector.vectors(strips * height)
    if matrix.size:
        padded = np.pad(matrix << (16 - bits), ((0, 0), (0, -matrix.shape[1] % LANES)))
        result[:] = padded.reshape(height, strips, LANES).swapaxes(0, 1).reshape(-1, LANES)
    return result


@helper
def _combine(
    field: Tables,
    bits: int,
    factors: np.ndarray,
    matrix: np.ndarray,
    height: int,
    picks: np.ndarray,
    sums: np.ndarray,
) -> None:
    """sums = factors @ matrix, by Horner's rule on the factors' bits, so that rows are only added."""
    strips, present = len(matrix) // height, 0
    zero, carry = vector.splat(0), vector.splat(field.exp[bits] << (16 - bits))
    for row in range(len(factors)):
        present |= factors[row]
    for strip in range(strips):
        vector.store(sums, strip, zero)
    for bit in range(bits - 1, -1, -1):
        if present >> bit == 0:
            continue
        count = 0
        for row in range(len(factors)):
            picks[np.uint64(count)] = row
            count += factors[row] >> bit & 1
        for strip in range(strips):
            total = vector.load(sums, strip)
            overflow = vector.select(vector.negative_lanes(total), carry, zero)
            total = vector.xor(vector.wrapping_add(total, total), overflow)
            for index in range(count):
                total = vector.xor(total, vector.load(matrix, strip * height + picks[index]))
            vector.store(sums, strip, total)


@helper
def _dot(field: Tables, first: np.ndarray, logs: np.ndarray) -> int:
    """The dot product with a vector that is given by its logarithms."""
    exp, log, total = field.exp, field.log, 0
    if field.p == 2:
        for index in range(len(first)):
            total ^= exp[np.uint32(log[np.uint32(first[index])] + logs[index])]
    elif field.p == field.q:
        for index in range(len(first)):
            total += exp[np.uint32(log[np.uint32(first[index])] + logs[index])]
        total %= field.p
    else:
        for index in range(len(first)):
            total = add(field, total, exp[np.uint32(log[np.uint32(first[index])] + logs[index])])
    return total


@helper
def _evaluate(field: Tables, polynomial: np.ndarray, point_logs: np.ndarray, values: np.ndarray) -> None:
    for index in range(len(point_logs)):
        values[index] = 0
    for coefficient in polynomial:
        for index in range(len(point_logs)):
            product = field.exp[np.uint32(field.log[np.uint32(values[index])] + point_logs[index])]
            values[index] = add(field, product, coefficient)


@helper
def _syndromes(field: Tables, code: CodeTables, word: np.ndarray, result: np.ndarray) -> None:
    """Without vectors. The last syndrome comes first."""
    order, last = field.q - 1, code.redundancy - 1
    for index in range(last + 1):
        result[index] = 0
    for place in range(len(word)):
        if word[place] == 0:
            continue
        term = np.int64(field.log[multiply(field, word[place], code.multipliers[place])])
        step, first, count = code.point_logs[place], last, last + 1
        if step >= order:  # Infinity and 0 each reach one syndrome.
            first, count = (0 if place == code.infinity else last), 1
        for power in range(count):
            index = np.uint64(first - power)
            result[index] = add(field, result[index], field.exp[np.uint64(term)])
            term = np.int64(min(np.uint64(term + step), np.uint64(term + step - order)))  # Modulo order.


@helper
def _locate(
    field: Tables,
    code: CodeTables,
    logs: np.ndarray,
    erased: np.ndarray,
    locator: np.ndarray,
    work: np.ndarray,
) -> tuple[int, int]:
    """Fill in the locator of the finite points. Returns its degree, or -1, and the Y of infinity."""
    redundancy, degree, infinity_erased, at_infinity = code.redundancy, 0, 0, 0
    for index in range(redundancy + 1):
        locator[index] = index == 0
    for place in range(len(erased)):
        if not erased[place]:
            continue
        if degree + infinity_erased == redundancy:
            return -1, 0
        if place == code.infinity:
            infinity_erased = 1
            continue
        degree += 1
        root = negate(field, field.exp[code.point_logs[place]])
        for index in range(degree, 0, -1):
            locator[index] = add(field, locator[index], multiply(field, locator[index - 1], root))
    # The locator before its degree last grew, as logarithms, with its own degree, gap and age.
    erasures, older, spare, older_degree, older_gap, age = degree, work[0], work[1], degree, 1, 0
    for index in range(degree + 1):
        older[index] = field.log[np.uint32(locator[index])]
    for step in range(erasures, redundancy):
        gap, age = _dot(field, locator[: degree + 1], logs[redundancy - 1 - step :]), age + 1
        if gap == 0:
            continue
        grows = 2 * degree <= step + erasures
        # Infinity shows in the last syndrome alone, where no finite point could explain a jump.
        if (
            step == redundancy - 1
            and code.infinity >= 0
            and (infinity_erased or 2 * degree < step + erasures)
        ):
            at_infinity = gap
            break
        if grows:
            for index in range(degree + 1):
                spare[index] = field.log[np.uint32(locator[index])]
        shift = field.log[negate(field, multiply(field, gap, invert(field, older_gap)))]
        target = locator[age:]
        for index in range(older_degree + 1):
            target[index] = add(field, target[index], field.exp[np.uint32(older[index] + shift)])
        if grows:
            older, spare, older_degree, older_gap, age = spare, older, degree, gap, 0
            degree = step + 1 + erasures - degree
    return (degree if 2 * degree - erasures + infinity_erased <= redundancy else -1), at_infinity


@kernel
def find_errors(
    field: Tables,
    code: CodeTables,
    words: np.ndarray,
    erased: np.ndarray,
    errors: np.ndarray,
    ok: np.ndarray,
) -> None:
    """Fill in ``errors``, which starts as zeros, and ``ok``. ``erased`` may have no columns."""
    n, redundancy, has_vectors = words.shape[1], code.redundancy, len(code.checks) > 0
    size = max(n, redundancy) + 1
    scratch, work = np.empty((7, size), np.int32), np.empty((2, size), np.int32)
    logs, locator, other, places = scratch[0], scratch[1], scratch[2], scratch[3]
    root_logs, values, slopes = scratch[4], scratch[5], scratch[6]
    sums = np.empty(size + LANES, np.uint16)
    for shot in range(len(words)):
        if has_vectors:
            _combine(field, code.bits, words[shot], code.checks, n, places, sums)
            for power in range(redundancy):
                logs[redundancy - 1 - power] = sums[power] >> (16 - code.bits)
        elif redundancy:
            _syndromes(field, code, words[shot], logs)
        for power in range(redundancy):
            logs[power] = field.log[np.uint32(logs[power])]
        degree, at_infinity = _locate(field, code, logs, erased[shot], locator, work)
        if degree < 0:
            continue

        found = 0
        if degree:
            if has_vectors:
                for power in range(degree + 1):
                    other[power] = locator[degree - power]
                _combine(field, code.bits, other[: degree + 1], code.powers, redundancy + 1, places, sums)
                for place in range(n):
                    values[place] = sums[place]
            else:
                _evaluate(field, locator[: degree + 1], code.point_logs, values)
            for place in range(n):
                places[np.uint64(found)] = place
                found += (values[place] == 0) & (place != code.infinity)
        if found != degree:
            continue

        for index in range(degree):
            root_logs[index] = code.point_logs[places[index]]
            other[index] = _dot(field, locator[: index + 1], logs[redundancy - 1 - index :])
        _evaluate(field, other[:degree], root_logs[:degree], values)
        for index in range(degree):
            other[index] = multiply(field, locator[index], (degree - index) % field.p)
        _evaluate(field, other[:degree], root_logs[:degree], slopes)
        if at_infinity:
            places[found], values[found], slopes[found] = code.infinity, at_infinity, 1
            found += 1
        for index in range(found):
            scale = invert(field, multiply(field, slopes[index], code.multipliers[places[index]]))
            errors[shot, places[index]] = multiply(field, values[index], scale)
        ok[shot] = True
