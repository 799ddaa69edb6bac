"""Sum-product belief propagation in floating point, for posteriors that a user reads as probabilities.

Beliefs are odds and not their logarithms, so an edge costs three divisions and no transcendental function.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.bp._arrays import Rows

_SUREST = 1 - 1e-15  # A message that was certain could not be divided out again.
_SETTLED = 1e-6
_STEP = 1e100


@kernel
def marginals(checks: Rows, prior_odds: np.ndarray, syndromes: np.ndarray, passes: int) -> np.ndarray:
    """The odds of an error in each column, a row for each syndrome of plain bits.

    Checks are updated in turn, until no message changes or the ``passes`` are used up.
    """
    result = np.empty((len(syndromes), len(prior_odds)))
    messages, steps = np.empty(len(checks.entries)), np.empty(len(prior_odds), np.int64)
    biases, before = np.empty(len(prior_odds)), np.empty(len(prior_odds))
    for shot in range(len(syndromes)):
        odds = result[shot]
        for column in range(len(odds)):
            odds[column], steps[column] = prior_odds[column], 0
        for edge in range(len(messages)):
            messages[edge] = 1
        for _ in range(passes):
            if not _sweep(checks, syndromes[shot], odds, steps, messages, biases, before):
                break
    return result


@helper
def _sweep(
    checks: Rows,
    syndrome: np.ndarray,
    odds: np.ndarray,
    steps: np.ndarray,
    messages: np.ndarray,
    biases: np.ndarray,
    before: np.ndarray,
) -> bool:
    """Whether a message changed. A bias is 1 - 2p, and ``before`` is the product of the earlier edges'."""
    changed = False
    for check in range(len(syndrome)):
        first, stop = np.uint64(checks.starts[check]), np.uint64(checks.starts[check + 1])
        product = -_SUREST if syndrome[check] else _SUREST
        for edge in range(first, stop):
            belief, old = odds[checks.entries[edge]], messages[edge]
            biases[edge - first], before[edge - first] = (old - belief) / (old + belief), product
            product *= biases[edge - first]
        after = 1.0
        for back in range(stop - first):
            edge = stop - np.uint64(1) - np.uint64(back)
            others = before[edge - first] * after
            after *= biases[edge - first]
            new = (1 - others) / (1 + others)
            factor, messages[edge] = new / messages[edge], new
            changed |= abs(factor - 1) > _SETTLED
            _multiply(odds, steps, checks.entries[edge], factor)
    return changed


@helper
def _multiply(odds: np.ndarray, steps: np.ndarray, column: int, factor: float) -> None:
    """Odds past the range of a float keep their further powers of _STEP in ``steps``."""
    value = odds[column] * factor
    if value > _STEP**2 or (steps[column] < 0 and value > 1 / _STEP):
        value, steps[column] = value / _STEP, steps[column] + 1
    elif value < 1 / _STEP**2 or (steps[column] > 0 and value < _STEP):
        value, steps[column] = value * _STEP, steps[column] - 1
    odds[column] = value
