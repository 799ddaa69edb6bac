"""Layered sum-product over GF(q), with a shot in each vector lane.

A message is q weights, each one vector. A check convolves them over the field's addition, forwards and
backwards, in 3 q^2 steps per edge. Each symbol has one more factor, its noise, which ties all of its X and Z
exponents together. That factor tells only zero from nonzero, so its cost is linear in the symbol's size.
"""

from typing import Any

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, kernel, routine
from qsim_codes.kernels._vector import LANES
from qsim_codes.kernels.bp._arrays import SOFT_UNIT
from qsim_codes.kernels.bp._iteration import either
from qsim_codes.kernels.qudit_bp._arrays import QuditGraph

_LARGEST_MESSAGE = 40 * SOFT_UNIT
_NEVER = 200 * SOFT_UNIT


@kernel
def propagate_qudits(
    graph: QuditGraph, iterations: int, scaling: int, syndromes: np.ndarray, erased: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each column's likeliest value in each shot, and the weight of its being nonzero.

    Every shot gets all the iterations, so that none depends on another.
    """
    q, columns = len(graph.negatives), len(graph.checks_by_column.starts) - 1
    widest = max(1, np.diff(graph.checks.starts).max() if syndromes.shape[1] else 0)
    totals, priors = np.empty((columns * q, LANES), np.int16), np.empty((columns, LANES), np.int16)
    messages = np.empty((len(graph.entries) * q, LANES), np.int16)
    scratch = np.empty((max((2 * widest + 3) * q, 4 * graph.symbol_size + 2), LANES), np.int16)
    seen, lost = np.zeros((syndromes.shape[1], LANES), np.int16), np.zeros(erased.shape[1], np.uint32)
    values, doubts = (
        np.zeros((len(syndromes), columns), np.uint8),
        np.empty((len(syndromes), columns), np.int16),
    )
    for first in range(0, len(syndromes), LANES):
        count = min(LANES, len(syndromes) - first)
        totals[:], messages[:], lost[:] = 0, 0, 0
        for lane in range(count):
            for check in range(len(seen)):
                seen[check, lane] = syndromes[first + lane, check]
            for symbol in range(len(lost)):
                lost[symbol] |= np.uint32(erased[first + lane, symbol]) << lane
        for iteration in range(iterations + 1):
            _update_symbols(graph, totals, lost, priors, scratch)
            if iteration < iterations:
                _update_checks(graph, seen, priors, totals, messages, scratch, scaling)
        for column in range(columns):
            prior = v.load(priors, column)
            v.store(scratch, 0, v.saturating_add(_nonzero(totals, column, q), prior))
            least, likeliest = v.load(totals, column * q), v.splat(0)
            for value in range(1, q):
                weight = v.saturating_add(v.load(totals, column * q + value), prior)
                likeliest = v.select(v.lesser_lanes(weight, least), v.splat(value), likeliest)
                least = v.minimum(least, weight)
            v.store(scratch, 1, likeliest)
            for lane in range(count):
                doubts[first + lane, column], values[first + lane, column] = (
                    scratch[0, lane],
                    scratch[1, lane],
                )
    return values, doubts


@helper
def _nonzero(totals: np.ndarray, column: int, q: int) -> Any:
    """The weight that the checks give a column's nonzero values together, less that of zero."""
    weight = v.load(totals, column * q + 1)
    for value in range(2, q):
        weight = either(weight, v.load(totals, column * q + value))
    return v.saturating_subtract(weight, v.load(totals, column * q))


@helper
def _some_nonzero(a: Any, b: Any) -> Any:
    """For two sets of columns, from the weights of each being nonzero somewhere. None is ever certain."""
    return v.maximum(either(either(a, b), v.saturating_add(a, b)), v.splat(-_NEVER // 4))


@routine
def _update_symbols(
    graph: QuditGraph, totals: np.ndarray, lost: np.ndarray, priors: np.ndarray, scratch: np.ndarray
) -> None:
    """Set each column's prior, from the noise and from the checks on the rest of its symbol."""
    q, size, half = len(graph.negatives), graph.symbol_size, len(priors) // 2
    never, zero = v.splat(_NEVER), v.splat(0)
    for symbol in range(len(lost)):
        # For each half, scratch has each column's own weight, then that of those before it, then of all.
        for side in range(2):
            base, before = side * (2 * size + 1), never
            for place in range(size):
                own = _nonzero(totals, side * half + symbol * size + place, q)
                own = v.maximum(own, v.splat(-_NEVER // 4))
                v.store(scratch, base + place, own)
                v.store(scratch, base + size + place, before)
                before = _some_nonzero(before, own)
            v.store(scratch, base + 2 * size, before)
        for side in range(2):
            base, other = side * (2 * size + 1), v.load(scratch, (1 - side) * (2 * size + 1) + 2 * size)
            alone, other_alone = graph.weights[1 - side, side], graph.weights[side, 1 - side]
            if_hit = either(v.splat(alone), v.saturating_add(v.splat(graph.weights[1, 1]), other))
            if_clear = either(v.splat(graph.weights[0, 0]), v.saturating_add(v.splat(other_alone), other))
            after = never
            for place in range(size - 1, -1, -1):
                rest = _some_nonzero(v.load(scratch, base + size + place), after)
                nonzero = v.saturating_add(if_hit, either(zero, rest))
                prior = v.saturating_subtract(nonzero, either(if_clear, v.saturating_add(if_hit, rest)))
                v.store(priors, side * half + symbol * size + place, v.select(lost[symbol], zero, prior))
                after = _some_nonzero(after, v.load(scratch, base + place))


@routine
def _update_checks(
    graph: QuditGraph,
    seen: np.ndarray,
    priors: np.ndarray,
    totals: np.ndarray,
    messages: np.ndarray,
    scratch: np.ndarray,
    scaling: int,
) -> None:
    """``totals`` are the sums of each column's ``messages``. Rows of scratch come in runs of q."""
    q, (starts, columns) = len(graph.negatives), graph.checks
    for check in range(len(starts) - 1):
        first, degree = np.int64(starts[check]), np.int64(starts[check + 1]) - starts[check]
        # Runs 0 to degree - 1 are the terms, and the next ones minus the syndrome plus the terms before each.
        partial, later, result = degree, 2 * degree, 2 * degree + 1
        for value in range(q):
            is_seen = v.equal_lanes(v.load(seen, check), v.splat(graph.negatives[value]))
            v.store(scratch, partial * q + value, v.select(is_seen, v.splat(0), v.splat(_NEVER)))
        for term in range(degree):
            column, times = np.int64(columns[first + term]), graph.products[graph.entries[first + term]]
            for value in range(q):
                total = v.load(totals, column * q + value)
                total = v.saturating_subtract(total, v.load(messages, (first + term) * q + value))
                v.store(totals, column * q + value, total)
                weight = v.saturating_add(total, v.load(priors, column)) if value else total
                v.store(scratch, term * q + times[value], weight)
            _normalize(scratch, term, q)
            if term + 1 < degree:
                _convolve(graph, scratch, partial + term, term, partial + term + 1)
        for term in range(degree - 1, -1, -1):
            others = partial + term
            if term + 1 < degree:
                _convolve(graph, scratch, others, later, result)
                others = result
            column, times = np.int64(columns[first + term]), graph.products[graph.entries[first + term]]
            for value in range(q):
                weight = v.minimum(
                    v.load(scratch, others * q + graph.negatives[times[value]]), v.splat(_LARGEST_MESSAGE)
                )
                message = v.unsigned_high_product(v.wrapping_add(weight, weight), v.splat(scaling))
                v.store(messages, (first + term) * q + value, message)
                v.store(
                    totals, column * q + value, v.saturating_add(v.load(totals, column * q + value), message)
                )
            if term:
                if term + 1 < degree:
                    _convolve(graph, scratch, later, term, result)
                for value in range(q):
                    v.store(
                        scratch,
                        later * q + value,
                        v.load(scratch, (result if term + 1 < degree else term) * q + value),
                    )


@helper
def _normalize(scratch: np.ndarray, run: int, q: int) -> None:
    least = v.load(scratch, run * q)
    for value in range(1, q):
        least = v.minimum(least, v.load(scratch, run * q + value))
    for value in range(q):
        v.store(scratch, run * q + value, v.saturating_subtract(v.load(scratch, run * q + value), least))


@routine
def _convolve(graph: QuditGraph, scratch: np.ndarray, first: int, second: int, target: int) -> None:
    q = len(graph.negatives)
    for total in range(q):
        weight = v.saturating_add(v.load(scratch, first * q), v.load(scratch, second * q + total))
        for value in range(1, q):
            rest = graph.sums[total, graph.negatives[value]]
            weight = either(
                weight,
                v.saturating_add(v.load(scratch, first * q + value), v.load(scratch, second * q + rest)),
            )
        v.store(scratch, target * q + total, weight)
    _normalize(scratch, target, q)
