"""Belief propagation over which symbols are bad. A block sees which of its edges carry an error."""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels._compile import kernel, routine

_TINY = 1e-300
_SURE = 30.0
_SETTLED = 0.02
_DAMPING = 0.3


class Supports(NamedTuple):
    """How likely each of some syndromes is, given the set of edges that carry an error.

    Syndrome i has the entries from ``starts[i]``: a set of ``edges``, and the log of that probability. For
    every set of ``heavy[i]`` edges or more, that log is ``background``.
    """

    starts: np.ndarray
    edges: np.ndarray
    logs: np.ndarray
    heavy: np.ndarray
    background: float


@routine
def _masses(supports: Supports, kind: int, odds: np.ndarray, work: np.ndarray, masses: np.ndarray) -> None:
    """From each edge's log odds of an error, the posterior masses of its having none and having one."""
    degree, heavy = len(odds), supports.heavy[kind]
    chances, before, tails, terms = work[0], work[1], work[2 : degree + 3], work[degree + 3]
    first, count = supports.starts[kind], supports.starts[kind + 1] - supports.starts[kind]
    background, shift = supports.background, -np.inf
    if heavy <= degree:
        # tails[j, k] is the probability that k or more of the edges from j on carry an error.
        for k in range(heavy + 1):
            tails[degree, k] = before[k] = k == 0
        for j in range(degree - 1, -1, -1):
            ratio = np.exp(odds[j])
            chances[j], tails[j, 0] = ratio / (1 + ratio), 1
            background += np.log(1 + ratio)
            for k in range(1, heavy + 1):
                tails[j, k] = chances[j] * tails[j + 1, k - 1] + (1 - chances[j]) * tails[j + 1, k]
        shift = background + np.log(tails[0, heavy] + _TINY)
    for entry in range(count):
        total = supports.logs[first + entry]
        for j in range(degree):
            total += odds[j] * supports.edges[first + entry, j]
        terms[entry], shift = total, max(shift, total)
    for j in range(degree):
        masses[j, 0] = masses[j, 1] = _TINY
    for entry in range(count):
        if terms[entry] > shift - 2 * _SURE:
            term = np.exp(terms[entry] - shift)
            for j in range(degree):
                masses[j, supports.edges[first + entry, j]] += term
    if heavy <= degree:
        scale = np.exp(background - shift)
        for j in range(degree):
            # before[k] is the probability of exactly k errors on earlier edges, and its last of k or more.
            without = including = before[heavy]
            for k in range(heavy):
                without += before[k] * tails[j + 1, heavy - k]
                including += before[k] * tails[j + 1, heavy - k - 1]
            masses[j, 0] += scale * (1 - chances[j]) * without
            masses[j, 1] += scale * chances[j] * including
            for k in range(heavy - 1, -1, -1):
                before[k + 1] += chances[j] * before[k]
                before[k] *= 1 - chances[j]


@kernel
def propagate(
    supports: Supports,
    kinds: np.ndarray,
    symbols: np.ndarray,
    hit: float,
    stray: float,
    rounds: int,
    beliefs: np.ndarray,
    priors: np.ndarray,
    posteriors: np.ndarray,
) -> None:
    """Turn ``beliefs[shot, symbol]`` from prior log odds that it is bad into posterior ones.

    Block b has the syndrome ``kinds[shot, b]`` and edges to ``symbols[b]``. An edge carries an error with
    probability ``hit`` if its symbol is bad, and ``stray`` if not. ``priors[shot, b]`` gets each edge's log
    odds as the other blocks see them, and ``posteriors[shot, b]`` those that include its own.
    """
    blocks, degree = symbols.shape
    longest = degree + 2
    for kind in range(len(supports.heavy)):
        longest = max(longest, supports.starts[kind + 1] - supports.starts[kind])
    work, masses, messages = np.empty((degree + 4, longest)), np.empty((degree, 2)), np.empty(symbols.shape)
    for shot in range(len(kinds)):
        for block in range(blocks):
            for j in range(degree):
                messages[block, j] = 0
        for _ in range(rounds):
            change = 0.0
            for block in range(blocks):
                odds = priors[shot, block]
                for j in range(degree):
                    ratio = np.exp(min(beliefs[shot, symbols[block, j]] - messages[block, j], _SURE))
                    odds[j] = np.log((ratio * hit + stray) / (ratio * (1 - hit) + 1 - stray))
                _masses(supports, kinds[shot, block], odds, work, masses)
                for j in range(degree):
                    posterior = min(max(np.log(masses[j, 1]) - np.log(masses[j, 0]), -3 * _SURE), 3 * _SURE)
                    ratio, symbol = np.exp(posterior - odds[j]), symbols[block, j]
                    message = np.log((1 - hit + hit * ratio) / (1 - stray + stray * ratio))
                    step = (1 - _DAMPING) * (message - messages[block, j])
                    messages[block, j] += step
                    beliefs[shot, symbol] += step
                    posteriors[shot, block, j] = posterior
                    change = max(change, abs(step) / (1 + beliefs[shot, symbol] ** 2))
            if change < _SETTLED:
                break
