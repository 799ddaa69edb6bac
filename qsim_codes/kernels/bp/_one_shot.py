"""Min-sum and Relay-BP for a single shot, where a vector's other 31 lanes would be wasted.

The arithmetic is that of one lane of ``_iteration`` and ``_relay``, saturation included, so the answers are
the same to the bit. Heralds are not read.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels._compile import helper, lowest_bit, without_lowest_bit
from qsim_codes.kernels.bp._arrays import BpGraph, Legs, Rows
from qsim_codes.kernels.bp._osd import flip_entries


class Beliefs(NamedTuple):
    """The state of one shot. ``messages`` has an entry for each edge, and ``syndrome`` is 0 or -1."""

    posteriors: np.ndarray
    biases: np.ndarray
    messages: np.ndarray
    syndrome: np.ndarray


def new_beliefs(graph: BpGraph) -> Beliefs:
    sizes = (len(graph.priors), len(graph.priors), len(graph.checks.entries), len(graph.checks.starts) - 1)
    return Beliefs(*(np.zeros(size, np.int16) for size in sizes))


@helper
def propagate_one(
    graph: BpGraph,
    beliefs: Beliefs,
    legs: Legs,
    scaling: int,
    limit: int,
    shot: np.ndarray,
    prediction: np.ndarray,
) -> bool:
    """Whether a solution was found. If so, the lightest one's outputs are in ``prediction``.

    Legs without ``seeds`` have no memory, which is plain min-sum.
    """
    _start(graph, beliefs, shot)
    solutions = least_weight = 0
    for leg in range(len(legs.multipliers) + 1):
        for edge in range(len(beliefs.messages)):
            beliefs.messages[edge] = 0
        for iteration in range(legs.iterations if leg else legs.first_iterations):
            if len(legs.seeds):
                _remember(graph.priors, beliefs, legs, leg, iteration == 0)
            _iterate(graph.checks, beliefs, scaling, limit)
            if _is_solved(graph.checks, beliefs):
                weight = _weight(graph.priors, beliefs.posteriors) if legs.solutions > 1 else 0
                if solutions == 0 or weight < least_weight:
                    least_weight = weight
                    write_decisions(graph.outputs_by_column, beliefs.posteriors, prediction)
                solutions += 1
                break
        if solutions == legs.solutions:
            break
    return solutions > 0


@helper
def write_decisions(outputs_by_column: Rows, posteriors: np.ndarray, prediction: np.ndarray) -> None:
    for octet in range(len(prediction)):
        prediction[octet] = 0
    for column in range(len(posteriors)):
        if posteriors[column] < 0:
            flip_entries(outputs_by_column, column, prediction)


@helper
def _start(graph: BpGraph, beliefs: Beliefs, shot: np.ndarray) -> None:
    for column in range(len(graph.priors)):
        beliefs.posteriors[column] = graph.priors[column]
    for check in range(len(beliefs.syndrome)):
        beliefs.syndrome[check] = 0
    for word in range(len(shot)):
        bits = shot[word]
        while bits:
            check = graph.check_of_input[64 * word + lowest_bit(bits)]
            if check >= 0:
                beliefs.syndrome[check] = -1
            bits = without_lowest_bit(bits)


@helper
def _saturated(value: int) -> int:
    return max(-32768, min(32767, value))


@helper
def _remember(priors: np.ndarray, beliefs: Beliefs, legs: Legs, leg: int, is_fresh: bool) -> None:
    posteriors, biases, seeds = beliefs.posteriors, beliefs.biases, legs.seeds
    floor, span = (legs.least_gamma, legs.gamma_span) if leg else (legs.first_gamma, 0)
    multiplier, kept = legs.multipliers[leg - 1] if leg else np.int16(0), 0 if is_fresh else -1
    for column in range(len(priors)):
        uniform = np.int64(np.uint16(seeds[column] * multiplier))
        gamma = np.int16(floor + (uniform * np.int64(np.uint16(span)) >> 16))
        half = np.int16(np.int16(_saturated(posteriors[column] - priors[column])) * gamma >> 16)
        bias = np.int16(_saturated(priors[column] + np.int16(_saturated(half + half))))
        messages = np.int16(_saturated(posteriors[column] - biases[column]) & kept)
        biases[column], posteriors[column] = bias, _saturated(bias + messages)


@helper
def _iterate(checks: Rows, beliefs: Beliefs, scaling: int, limit: int) -> None:
    """While a check is updated, its ``messages`` hold those that come in."""
    posteriors, messages, (starts, columns) = beliefs.posteriors, beliefs.messages, checks
    for check in range(len(starts) - 1):
        first, stop = np.uint64(starts[check]), np.uint64(starts[check + 1])
        least = second = limit
        signs = np.int64(beliefs.syndrome[check])
        for edge in range(first, stop):
            message = _saturated(posteriors[columns[edge]] - messages[edge])
            messages[edge] = message
            size = max(message, -message)
            second, least = min(second, max(least, size)), min(least, size)
            signs ^= message
        new_least, new_second = least * scaling >> 15, second * scaling >> 15
        for edge in range(first, stop):
            message = np.int64(messages[edge])
            # Masks, since neither choice can be predicted.
            is_least, sign = -np.int64(max(message, -message) == least), (signs ^ message) >> 63
            new = (new_least + (is_least & (new_second - new_least)) ^ sign) - sign
            messages[edge], posteriors[columns[edge]] = new, _saturated(message + new)


@helper
def _is_solved(checks: Rows, beliefs: Beliefs) -> bool:
    for check in range(len(beliefs.syndrome)):
        signs = np.int64(beliefs.syndrome[check])
        for edge in range(np.uint64(checks.starts[check]), np.uint64(checks.starts[check + 1])):
            signs ^= beliefs.posteriors[checks.entries[edge]]
        if signs < 0:
            return False
    return True


@helper
def _weight(priors: np.ndarray, posteriors: np.ndarray) -> int:
    total = 0
    for column in range(len(priors)):
        total += priors[column] * (posteriors[column] < 0)
    return total
