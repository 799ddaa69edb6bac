"""Approximate sum-product belief propagation, in which a qubit's X and Z bits inform each other."""

from typing import Any

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.bp._arrays import BpGraph
from qsim_codes.kernels.bp._iteration import iterate, soft_excess
from qsim_codes.kernels.bp._lanes import (
    ALL_LANES,
    Lanes,
    expired_lanes,
    refill,
    satisfied_lanes,
    write_outputs,
)


@kernel
def sum_product(
    graph: BpGraph,
    lanes: Lanes,
    iterations: int,
    limit: int,
    pair_logs: np.ndarray,
    pair_priors: np.ndarray,
    shots: np.ndarray,
    predictions: np.ndarray,
) -> None:
    """Decode ``shots`` into the zeroed ``predictions``. One that does not converge keeps its last guess.

    The first ``len(pair_priors)`` columns are pairs of neighbours (a, b), each pair with the joint log
    probabilities ``pair_logs[a, b]``. ``pair_priors`` is room for a vector a column.
    """
    shot = active = clock = 0
    while active or shot < len(shots):
        started, shot = refill(graph, lanes, ALL_LANES & ~active, shots, shot, clock + iterations)
        active |= started
        _exchange_within_pairs(graph, lanes, pair_logs, pair_priors, started)
        iterate(graph.checks, lanes, 0, limit, True)
        clock += 1
        done = satisfied_lanes(graph.checks, lanes, active) | (expired_lanes(lanes, clock) & active)
        active &= ~done
        if done:
            write_outputs(graph.outputs, lanes, done, predictions)


@helper
def _exchange_within_pairs(
    graph: BpGraph, lanes: Lanes, logs: np.ndarray, pair_priors: np.ndarray, started: int
) -> None:
    """Replace each column's prior with the one that the checks' view of its partner implies."""
    neither, only_b = v.splat(logs[0, 0]), v.splat(logs[0, 1])
    only_a, both = v.splat(logs[1, 0]), v.splat(logs[1, 1])
    for a in range(0, len(pair_priors), 2):
        seen_a = _from_checks(graph, lanes, pair_priors, a, started)
        seen_b = _from_checks(graph, lanes, pair_priors, a + 1, started)
        prior_a = v.saturating_subtract(_log_sum(neither, only_b, seen_b), _log_sum(only_a, both, seen_b))
        prior_b = v.saturating_subtract(_log_sum(neither, only_a, seen_a), _log_sum(only_b, both, seen_a))
        v.store(pair_priors, a, prior_a)
        v.store(pair_priors, a + 1, prior_b)
        v.store(lanes.posteriors, a, v.saturating_add(seen_a, prior_a))
        v.store(lanes.posteriors, a + 1, v.saturating_add(seen_b, prior_b))


@helper
def _from_checks(graph: BpGraph, lanes: Lanes, pair_priors: np.ndarray, column: int, started: int) -> Any:
    prior = v.select(started, v.splat(graph.priors[column]), v.load(pair_priors, column))
    return v.saturating_subtract(v.load(lanes.posteriors, column), prior)


@helper
def _log_sum(if_clear: Any, if_set: Any, odds_against: Any) -> Any:
    """log(exp(if_clear) + exp(if_set - odds_against))."""
    other = v.saturating_subtract(if_set, odds_against)
    gap = v.magnitude(v.saturating_subtract(if_clear, other))
    return v.saturating_add(v.maximum(if_clear, other), soft_excess(gap))
