"""Gaussian elimination over GF(2), on rows packed into 64-bit words."""

import numpy as np

from qsim_codes.kernels._compile import bit, kernel, lowest_bit, without_lowest_bit, xor_row


@kernel
def eliminate(rows: np.ndarray, columns: int) -> np.ndarray:
    """Reduce each row by the rows above it, in place, with pivots among the first ``columns``.

    Returns each row's pivot column, or -1 for a row that depends on those above it.
    """
    pivots = np.full(len(rows), -1, np.int64)
    for row in range(len(rows)):
        for word in range((columns + 63) // 64):
            if rows[row, word]:
                column = 64 * word + lowest_bit(rows[row, word])
                if column < columns:
                    pivots[row] = column
                break
        pivot = pivots[row]
        if pivot >= 0:
            for below in range(row + 1, len(rows)):
                if rows[below, pivot >> 6] & bit(pivot):
                    xor_row(rows, below, row)
    return pivots


@kernel
def eliminate_sparsely(rows: np.ndarray, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bring independent rows to echelon form in place, choosing pivots that keep them sparse.

    Pivots come from the ``allowed`` columns. Returns the order of the rows and their pivots; a row
    is zero at the pivots of those before it.
    """
    height, width = len(rows), len(allowed)
    counts = np.zeros(width, np.int64)
    weights = np.zeros(height, np.int64)
    for row in range(height):
        for word in range(rows.shape[1]):
            bits = rows[row, word]
            while bits:
                counts[64 * word + lowest_bit(bits)] += 1
                weights[row] += 1
                bits = without_lowest_bit(bits)
    # Ties go to the column untouched for longest. That peels breadth first, which keeps circuits shallow.
    touched = np.zeros(width, np.int64)
    done = np.zeros(height, np.bool_)
    order = np.empty(height, np.int64)
    pivots = np.empty(height, np.int64)
    holders = np.empty(height, np.int64)
    for step in range(height):
        pivot, best = -1, np.iinfo(np.int64).max
        for column in range(width):
            key = counts[column] * (height + 1) + touched[column]
            if key < best and counts[column] and allowed[column]:
                pivot, best = column, key
        if pivot < 0:
            raise ValueError("the rows are dependent on the allowed columns")
        lightest, others = -1, 0
        for row in range(height):
            if not done[row] and rows[row, pivot >> 6] & bit(pivot):
                holders[others] = row
                others += 1
                if lightest < 0 or weights[row] < weights[lightest]:
                    lightest = row
        done[lightest], order[step], pivots[step] = True, lightest, pivot
        for index in range(others):
            row = holders[index]
            for word in range(rows.shape[1]):
                bits = rows[lightest, word]
                while bits:
                    offset = lowest_bit(bits)
                    change = -1 if rows[row, word] & bit(offset) else 1
                    counts[64 * word + offset] += change
                    touched[64 * word + offset] = step + 1
                    if row != lightest:
                        weights[row] += change
                    bits = without_lowest_bit(bits)
            if row != lightest:
                xor_row(rows, row, lightest)
    return order, pivots


@kernel
def add_rows(rows: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> None:
    """Add row ``sources[i]`` to row ``targets[i]``, for each i in turn."""
    for index in range(len(sources)):
        xor_row(rows, targets[index], sources[index])
