"""One pass of layered belief propagation over the checks, in every lane."""

from typing import Any

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper
from qsim_codes.kernels.bp._arrays import SOFT_UNIT, Rows
from qsim_codes.kernels.bp._lanes import Lanes

_LOOK_AHEAD = np.uint64(64)
_LOG_TWO = round(0.69 * SOFT_UNIT)


@helper
def iterate(checks: Rows, lanes: Lanes, scaling: int, limit: int, soft: bool) -> None:
    """Update each check in turn. Messages are held to ``limit``.

    They are scaled by ``scaling / 32768``, unless that is 0. With ``soft``, which must be a constant, the
    least reliable edge gets the sum-product message instead, and the others share the one over all edges.
    """
    posteriors, minima, masks, incoming = lanes.posteriors, lanes.minima, lanes.edge_masks, lanes.incoming
    starts, columns = checks
    last_edge = np.uint64(len(columns) - 1)
    factor, ceiling = v.splat(scaling), v.splat(limit)
    for check in range(len(starts) - 1):
        first, stop = np.uint64(starts[check]), np.uint64(starts[check + 1])
        old_least, old_second = v.load(minima, 2 * check), v.load(minima, 2 * check + 1)
        least = second = ceiling
        signs = v.splat(0)
        for edge in range(first, stop):
            v.prefetch(posteriors, columns[min(edge + _LOOK_AHEAD, last_edge)])
            old = v.select(masks[edge, 0], old_second, old_least)
            posterior = v.load(posteriors, columns[edge])
            message = v.select(
                masks[edge, 1], v.saturating_add(posterior, old), v.saturating_subtract(posterior, old)
            )
            v.store(incoming, edge - first, message)
            size = v.magnitude(message)
            larger = v.unsigned_maximum(least, size)
            second = _soft_minimum(second, larger) if soft else v.unsigned_minimum(second, larger)
            least = v.unsigned_minimum(least, size)
            signs = v.xor(signs, message)
        signs = v.xor(signs, v.select(lanes.syndrome[check], v.splat(-1), v.splat(0)))
        if soft:
            new_least, new_second = _soft_minimum(least, second), second
        else:
            new_least, new_second = least, second
        if scaling:
            new_least, new_second = _scaled(new_least, factor), _scaled(new_second, factor)
        v.store(minima, 2 * check, new_least)
        v.store(minima, 2 * check + 1, new_second)
        for edge in range(first, stop):
            message = v.load(incoming, edge - first)
            is_least = v.equal_lanes(v.magnitude(message), least)
            is_negative = v.negative_lanes(v.xor(signs, message))
            masks[edge, 0], masks[edge, 1] = is_least, is_negative
            new = v.select(is_least, new_second, new_least)
            posterior = v.select(
                is_negative, v.saturating_subtract(message, new), v.saturating_add(message, new)
            )
            v.store(posteriors, columns[edge], posterior)


@helper
def _scaled(size: Any, factor: Any) -> Any:
    return v.unsigned_high_product(v.saturating_add(size, size), factor)


@helper
def soft_excess(gap: Any) -> Any:
    """log(1 + exp(-gap)) for a gap of at least 0, as one straight line, in units of SOFT_UNIT."""
    return v.floored_subtract(v.splat(_LOG_TWO), v.quarter(gap))


@helper
def either(a: Any, b: Any) -> Any:
    """The weight of an event whose odds are the sum of those of weights a and b."""
    return v.saturating_subtract(v.minimum(a, b), soft_excess(v.magnitude(v.saturating_subtract(a, b))))


@helper
def _soft_minimum(a: Any, b: Any) -> Any:
    """The reliability of the sum of two bits whose reliabilities are a and b."""
    low, high = v.unsigned_minimum(a, b), v.unsigned_maximum(a, b)
    raised = v.saturating_add(low, soft_excess(v.saturating_add(low, high)))
    return v.floored_subtract(raised, soft_excess(v.floored_subtract(high, low)))
