"""Gaussian elimination over GF(2), on rows packed into 64-bit words."""

import numpy as np

from qsim_codes.kernels._compile import bit, kernel, lowest_bit, without_lowest_bit, xor_row

_NO_KEY = np.iinfo(np.int64).max


@kernel
def eliminate(rows: np.ndarray, columns: int) -> np.ndarray:
    """Reduce each row by the rows above it, in place, with pivots among the first ``columns``.

    Returns each row's pivot column, or -1 for a row that depends on those above it.
    """
    pivots = np.full(len(rows), -1, np.int64)
    words = (columns + 63) // 64
    is_pivot, owners = np.zeros(words, np.uint64), np.empty(columns, np.int64)
    for row in range(len(rows)):
        # A row has nothing before its pivot, so one pass from the left clears every pivot.
        for word in range(words):
            while rows[row, word] & is_pivot[word]:
                xor_row(rows, row, owners[64 * word + lowest_bit(rows[row, word] & is_pivot[word])])
        for word in range(words):
            if rows[row, word]:
                column = 64 * word + lowest_bit(rows[row, word])
                if column < columns:
                    pivots[row], owners[column] = column, row
                    is_pivot[word] |= bit(column)
                break
    return pivots


@kernel
def eliminate_sparsely(rows: np.ndarray, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bring independent rows to echelon form in place, choosing pivots that keep them sparse.

    Pivots come from the ``allowed`` columns. Returns the order of the rows and their pivots; a row
    is zero at the pivots of those before it.
    """
    height, width = len(rows), len(allowed)
    counts = np.zeros(width, np.int64)
    holder_sums = np.zeros(width, np.int64)  # The xor of a column's rows, which names a lone one.
    weights = np.zeros(height, np.int64)
    for row in range(height):
        for word in range(rows.shape[1]):
            bits = rows[row, word]
            while bits:
                counts[64 * word + lowest_bit(bits)] += 1
                holder_sums[64 * word + lowest_bit(bits)] ^= row
                weights[row] += 1
                bits = without_lowest_bit(bits)
    # Ties go to the column untouched for longest. That peels breadth first, which keeps circuits shallow.
    touched = np.zeros(width, np.int64)
    done = np.zeros(height, np.bool_)
    order = np.empty(height, np.int64)
    pivots = np.empty(height, np.int64)
    holders = np.empty(height, np.int64)
    keys, best_columns = np.empty(rows.shape[1], np.int64), np.empty(rows.shape[1], np.int64)  # Of each word.
    sparsest = -1
    for step in range(height):
        for word in range(rows.shape[1]):
            if step == 0 or rows[sparsest, word]:
                keys[word] = _NO_KEY
                for column in range(64 * word, min(64 * word + 64, width)):
                    key = counts[column] * (height + 1) + touched[column]
                    if key < keys[word] and counts[column] and allowed[column]:
                        keys[word], best_columns[word] = key, column
        if not len(keys) or keys.min() == _NO_KEY:
            raise ValueError("the rows are dependent on the allowed columns")
        pivot = best_columns[keys.argmin()]
        sparsest, others = -1, 0
        for row in range(holder_sums[pivot] if counts[pivot] == 1 else 0, height):
            if not done[row] and rows[row, pivot >> 6] & bit(pivot):
                holders[others] = row
                others += 1
                if sparsest < 0 or weights[row] < weights[sparsest]:
                    sparsest = row
                if others == counts[pivot]:
                    break
        done[sparsest], order[step], pivots[step] = True, sparsest, pivot
        for index in range(others):
            row = holders[index]
            for word in range(rows.shape[1]):
                bits = rows[sparsest, word]
                while bits:
                    offset = lowest_bit(bits)
                    change = -1 if rows[row, word] & bit(offset) else 1
                    counts[64 * word + offset] += change
                    holder_sums[64 * word + offset] ^= row
                    touched[64 * word + offset] = step + 1
                    if row != sparsest:
                        weights[row] += change
                    bits = without_lowest_bit(bits)
            if row != sparsest:
                xor_row(rows, row, sparsest)
    return order, pivots


@kernel
def add_rows(rows: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> None:
    """Add row ``sources[i]`` to row ``targets[i]``, for each i in turn."""
    for index in range(len(sources)):
        xor_row(rows, targets[index], sources[index])
