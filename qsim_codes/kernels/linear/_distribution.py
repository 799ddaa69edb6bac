"""Exact distributions of sums of independent random bit vectors."""

import numpy as np

from qsim_codes.kernels._compile import kernel, lowest_bit


@kernel
def add_coin(distribution: np.ndarray, pattern: int, probability: float) -> None:
    """Update a distribution over bit vectors, in place, for adding ``pattern`` with some probability."""
    low = 1 << lowest_bit(pattern)
    for block in range(0, len(distribution), 2 * low):
        for index in range(block, block + low):
            here, there = np.uint64(index), np.uint64(index ^ pattern)
            first, second = distribution[here], distribution[there]
            distribution[here] = first * (1 - probability) + second * probability
            distribution[there] = second * (1 - probability) + first * probability


@kernel
def add_die(distribution: np.ndarray, flag: int, patterns: np.ndarray, probabilities: np.ndarray) -> None:
    """Likewise for at most one of several ``patterns``, which all hold the so far unused bit ``flag``."""
    nothing = max(0.0, 1 - probabilities.sum())
    for index in range(len(distribution)):
        if not index & flag:
            for face in range(len(patterns)):
                distribution[index ^ patterns[face]] += distribution[index] * probabilities[face]
            distribution[index] *= nothing


@kernel
def add_permuted(target: np.ndarray, source: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> None:
    """target += source[rows][:, columns], without the copies."""
    for row in range(len(rows)):
        into, taken = target[row], source[rows[row]]
        for column in range(len(columns)):
            into[column] += taken[np.uint64(columns[column])]
