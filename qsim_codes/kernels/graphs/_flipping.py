"""Bit flipping: set the columns that lower the syndrome's weight, until none does.

A column's gain is its unsatisfied checks less its satisfied ones. Every step lowers the weight, so
for bounded degrees the work is linear. Syndromes and flips are words with a bit for each of up to
64 shots.
"""

import numba
import numpy as np

from qsim_codes.kernels._compile import bit, helper, kernel
from qsim_codes.kernels.bp._arrays import Rows


@kernel
def flip_sequentially(
    checks: Rows, by_column: Rows, syndromes: np.ndarray, flips: np.ndarray, shots: int
) -> None:
    """Always flip a column of the greatest gain."""
    columns = len(flips)
    degrees = np.diff(by_column.starts.astype(np.int32))
    gains = np.empty(columns, np.int16)
    # Columns of gain g > 0 are on a ring through the extra node columns + g.
    most = degrees.max() if columns else 0
    after, before = np.empty(columns + most + 1, np.int32), np.empty(columns + most + 1, np.int32)
    for shot in range(shots):
        syndrome = (syndromes & bit(shot)) != 0
        _count_gains(checks, degrees, syndrome, gains)
        for head in range(columns, len(after)):
            after[head] = before[head] = head
        for column in range(columns):
            if gains[column] > 0:
                _link(after, before, column, columns + gains[column])
        best = most
        while best > 0:
            chosen = after[columns + best]
            if chosen >= columns:
                best -= 1
                continue
            flips[chosen] ^= bit(shot)
            for check in _row(by_column, chosen):
                syndrome[check] ^= True
                change = 2 if syndrome[check] else -2
                for column in _row(checks, check):
                    if gains[column] > 0:
                        after[before[column]], before[after[column]] = after[column], before[column]
                    gains[column] += change
                    if gains[column] > 0:
                        _link(after, before, column, columns + gains[column])
                        best = max(best, gains[column])


@kernel
def flip_in_parallel(
    checks: Rows, by_column: Rows, syndromes: np.ndarray, flips: np.ndarray, shots: int
) -> None:
    """In each round, flip at once every column of positive gain that no neighbour outranks.

    Columns rank by gain and then by index. Those flipped together share no check, so their gains add.
    """
    columns = len(flips)
    degrees = np.diff(by_column.starts.astype(np.int32))
    gains = np.empty(columns, np.int16)
    leaders = np.full(len(syndromes), -1, np.int32)
    # Only the first round looks at every column; later ones follow the gains that changed.
    candidates, listed = np.empty(columns, np.int32), np.zeros(columns, np.bool_)
    for shot in range(shots):
        syndrome = (syndromes & bit(shot)) != 0
        _count_gains(checks, degrees, syndrome, gains)
        count = 0
        for column in range(columns):
            if gains[column] > 0:
                candidates[count], listed[column] = column, True
                count += 1
        while count:
            for chosen in _leading(by_column, candidates[:count], gains, leaders):
                flips[chosen] ^= bit(shot)
                for check in _row(by_column, chosen):
                    syndrome[check] ^= True
                    for column in _row(checks, check):
                        gains[column] += 2 if syndrome[check] else -2
                        if gains[column] > 0 and not listed[column]:
                            candidates[count], listed[column] = column, True
                            count += 1
            known, count = count, 0
            for column in candidates[:known]:
                listed[column] = gains[column] > 0
                candidates[count] = column
                count += listed[column]


@kernel
def _leading(by_column: Rows, candidates: np.ndarray, gains: np.ndarray, leaders: np.ndarray) -> np.ndarray:
    """The candidates that outrank all others at each of their checks. ``leaders`` stays all -1."""
    for column in candidates:
        for check in _row(by_column, column):
            if leaders[check] < 0 or (gains[column], -column) > (gains[leaders[check]], -leaders[check]):
                leaders[check] = column
    leads = np.ones(len(candidates), np.bool_)
    for index, column in enumerate(candidates):
        for check in _row(by_column, column):
            leads[index] &= leaders[check] == column
    for column in candidates:
        for check in _row(by_column, column):
            leaders[check] = -1
    return candidates[leads]


@numba.njit(inline="always")
def _row(matrix: Rows, row: int) -> np.ndarray:
    return matrix.entries[matrix.starts[row] : matrix.starts[row + 1]]


@helper
def _count_gains(checks: Rows, degrees: np.ndarray, syndrome: np.ndarray, gains: np.ndarray) -> None:
    for column in range(len(gains)):
        gains[column] = -degrees[column]
    for check in range(len(syndrome)):
        if syndrome[check]:
            for column in _row(checks, check):
                gains[column] += 2


@helper
def _link(after: np.ndarray, before: np.ndarray, node: int, head: int) -> None:
    after[node], before[node] = after[head], head
    before[after[head]] = node
    after[head] = node
