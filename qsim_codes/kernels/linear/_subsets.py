"""Sets of rows of a sparse matrix: their sums, and Metropolis moves among them.

A set is a row of indices, padded at its end with -1.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel

MOVE_DRAWS = 9
_ADD, _REMOVE, _JUMP, _ONE_HOP, _TWO_HOPS = (
    0.15,
    0.3,
    0.35,
    0.65,
    0.9,
)  # Running totals of their probabilities.


@kernel
def sum_rows(sets: np.ndarray, starts: np.ndarray, columns: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """For each set, the packed bits ``offset`` plus its rows, mod 2."""
    sums = np.empty((len(sets), len(offset)), np.uint8)
    for index in range(len(sets)):
        for byte in range(len(offset)):
            sums[index, byte] = offset[byte]
        for slot in range(sets.shape[1]):
            row = sets[index, slot]
            if row < 0:
                break
            for entry in range(starts[row], starts[row + 1]):
                sums[index, columns[entry] >> 3] ^= 1 << (columns[entry] & 7)
    return sums


@helper
def _pick(totals: np.ndarray, low: int, high: int, draw: float) -> int:
    """An index from low to high - 1, by the weights whose running totals are given."""
    target = totals[low] + draw * (totals[high] - totals[low])
    while high - low > 1:
        middle = (low + high) // 2
        if totals[middle] <= target:
            low = middle
        else:
            high = middle
    return low


@kernel
def propose_moves(
    sets: np.ndarray,
    draws: np.ndarray,
    scale: float,
    groups: np.ndarray,
    totals: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    column_starts: np.ndarray,
    column_rows: np.ndarray,
    column_totals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """One Metropolis-Hastings step for each set. Returns which sets move, and what they become.

    A set has at most one row of a group, and weighs the product of ``scale`` times each row's weight.
    ``totals`` are the running totals of the weights, and ``column_totals`` those within the columns.
    A move adds a row, removes one, or swaps one for any row or for one a few shared columns away.
    Rows are proposed by weight, which cancels from the acceptance ratio.
    """
    moved, trials, count = np.empty(len(sets), np.int64), np.empty_like(sets), 0
    capacity, total = sets.shape[1], scale * totals[-1]
    for index in range(len(sets)):
        size = 0
        while size < capacity and sets[index, size] >= 0:
            size += 1
        kind, slot, new = draws[index, 0], int(draws[index, 1] * size), -1
        if kind < _ADD:
            if size == capacity:
                continue
            slot, new, ratio = size, _pick(totals, 0, len(groups), draws[index, 3]), total / (size + 1)
        elif size == 0:
            continue
        elif kind < _REMOVE:
            ratio = size / total
        elif kind < _JUMP:
            new, ratio = _pick(totals, 0, len(groups), draws[index, 3]), 1.0
        else:
            new = sets[index, slot]
            degree = starts[new + 1] - starts[new]
            if degree == 0:
                continue
            for hop in range(1 + (kind >= _ONE_HOP) + (kind >= _TWO_HOPS)):
                column = columns[
                    starts[new] + int(draws[index, 3 + 2 * hop] * (starts[new + 1] - starts[new]))
                ]
                low, high = column_starts[column], column_starts[column + 1]
                new = column_rows[_pick(column_totals, low, high, draws[index, 4 + 2 * hop])]
            ratio = degree / (starts[new + 1] - starts[new])
        allowed = draws[index, 2] < ratio and new != sets[index, slot]
        if new >= 0:
            for other in range(size):
                allowed &= other == slot or groups[sets[index, other]] != groups[new]
        if not allowed:
            continue
        for other in range(capacity):
            trials[count, other] = sets[index, other]
        trials[count, slot] = new
        if new < 0:
            trials[count, slot] = sets[index, size - 1]
            trials[count, size - 1] = -1
        moved[count] = index
        count += 1
    return moved[:count], trials[:count]
