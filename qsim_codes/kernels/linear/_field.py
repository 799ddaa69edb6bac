"""Arithmetic and elimination over any finite field."""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.linear._tables import Tables


@helper
def add(field: Tables, first: int, second: int) -> int:
    if field.p == 2:
        return first ^ second
    if field.p == field.q or first == 0 or second == 0:
        total = first + second
        return total - field.q if total >= field.q else total
    gap = field.log[second] - field.log[first]
    return field.exp[field.log[first] + field.zech[gap + field.q - 1 if gap < 0 else gap]]


@helper
def multiply(field: Tables, first: int, second: int) -> int:
    return field.exp[np.uint32(field.log[np.uint32(first)] + field.log[np.uint32(second)])]


@helper
def negate(field: Tables, value: int) -> int:
    return value if field.p == 2 else multiply(field, value, field.p - 1)


@helper
def invert(field: Tables, value: int) -> int:
    """Of a nonzero element."""
    return field.exp[field.q - 1 - field.log[value]]


@helper
def add_scaled(field: Tables, target: np.ndarray, source: np.ndarray, factor: int) -> None:
    """target += factor * source, over the length of ``source``."""
    exp, log, shift = field.exp, field.log, field.log[factor]
    if field.p == 2 and factor == 1:
        for index in range(len(source)):
            target[index] ^= source[index]
    elif field.p == 2:  # Unsigned indices spare numba's check for negative ones.
        for index in range(len(source)):
            target[index] ^= exp[np.uint32(log[np.uint32(source[index])] + shift)]
    else:
        for index in range(len(source)):
            target[index] = add(field, target[index], exp[np.uint32(log[np.uint32(source[index])] + shift)])


@kernel
def reduce_rows(field: Tables, rows: np.ndarray, columns: int) -> np.ndarray:
    """Reduce every row by every other, in place, with pivots of 1 among the first ``columns``.

    Returns each row's pivot column, or -1 for a row that depends on those above it.
    """
    pivots = np.full(len(rows), -1, np.int64)
    for row in range(len(rows)):
        pivot = 0
        while pivot < columns and rows[row, pivot] == 0:
            pivot += 1
        if pivot == columns:
            continue
        pivots[row], scale = pivot, invert(field, rows[row, pivot])
        for column in range(pivot, rows.shape[1]):
            rows[row, column] = multiply(field, rows[row, column], scale)
        for other in range(len(rows)):
            if other != row and rows[other, pivot]:
                add_scaled(field, rows[other, pivot:], rows[row, pivot:], negate(field, rows[other, pivot]))
    return pivots


@kernel
def times_sparse(
    field: Tables, left: np.ndarray, starts: np.ndarray, columns: np.ndarray, logs: np.ndarray, width: int
) -> np.ndarray:
    """A dense matrix times a compressed sparse one, whose entries are given by their logarithms."""
    result = np.zeros((len(left), width), np.int32)
    for row in range(len(left)):
        target = result[row]
        for inner in range(left.shape[1]):
            if left[row, inner]:
                shift = field.log[left[row, inner]]
                for entry in range(np.uint64(starts[inner]), np.uint64(starts[inner + 1])):
                    column = np.uint32(columns[entry])
                    target[column] = add(field, target[column], field.exp[np.uint32(logs[entry] + shift)])
    return result


@kernel
def solve_on_supports(
    field: Tables, columns: np.ndarray, supports: np.ndarray, targets: np.ndarray
) -> np.ndarray:
    """For each target, a vector on its support whose product with ``columns`` is that target, if one is."""
    solutions = np.zeros(supports.shape, np.int32)
    unknowns = np.empty(supports.shape[1], np.int64)
    for shot in range(len(targets)):
        count = 0
        for place in range(supports.shape[1]):
            if supports[shot, place]:
                unknowns[count] = place
                count += 1
        system = np.empty((columns.shape[1], count + 1), np.int32)
        for row in range(len(system)):
            for index in range(count):
                system[row, index] = columns[unknowns[index], row]
            system[row, count] = targets[shot, row]
        pivots = reduce_rows(field, system, count)
        for row in range(len(system)):
            if pivots[row] >= 0:
                solutions[shot, unknowns[pivots[row]]] = system[row, count]
    return solutions
