"""Relay-BP (Mueller and others, 2025): min-sum with memory, in legs that hand on their beliefs.

Before each iteration a column's prior is replaced by (1 - gamma) * prior + gamma * posterior. The first
leg has one gamma, and each later leg its own random gamma for every column. Lanes in different legs
advance together, since a lane's gammas are computed in the vector from its leg's multiplier.
"""

from typing import Any, NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels._vector import LANES
from qsim_codes.kernels.bp._arrays import BpGraph, Legs, ShotBuffer
from qsim_codes.kernels.bp._iteration import iterate
from qsim_codes.kernels.bp._lanes import (
    ALL_LANES,
    Lanes,
    clear_messages,
    expired_lanes,
    has_room,
    refill,
    satisfied_lanes,
    set_aside,
    write_outputs,
)

_FLOOR, _SPAN, _MULTIPLIER = range(3)


class LaneState(NamedTuple):
    """What each lane remembers beyond its beliefs. ``priors`` has rows only if heralds can change them."""

    biases: np.ndarray
    priors: np.ndarray
    gamma: np.ndarray
    leg: np.ndarray
    solutions: np.ndarray
    least_weight: np.ndarray


def new_lane_state(graph: BpGraph) -> LaneState:
    columns = len(graph.priors)
    vectors = (v.vectors(count) for count in (columns, columns if len(graph.herald_priors) else 0, 3))
    return LaneState(*vectors, *np.zeros((3, LANES), np.int64))


@kernel
def relay(
    graph: BpGraph, lanes: Lanes, state: LaneState, legs: Legs, scaling: int, limit: int, batch: ShotBuffer
) -> int:
    """Decode like ``min_sum``, keeping each shot's minimum-weight solution. A shot with none is stuck."""
    shot, active, clock, restarted = batch.cursor[0], batch.cursor[1], batch.cursor[2], batch.cursor[3]
    stuck = 0
    while (active or shot < len(batch.shots)) and has_room(batch, stuck):
        idle = ALL_LANES & ~active
        started, shot = refill(graph, lanes, idle, batch.shots, shot, clock + legs.first_iterations)
        active |= started
        if started:
            _start_shots(lanes, state, legs, started)
        if restarted:
            clear_messages(lanes, restarted)
        _remember(graph, lanes, state, legs, started | restarted)
        iterate(graph.checks, lanes, scaling, limit, False)
        clock += 1
        solved = satisfied_lanes(graph.checks, lanes, active)
        ended = solved | (expired_lanes(lanes, clock) & active)
        keep = _improved(graph, lanes, state, legs, solved, batch.predictions)
        restarted = failed = 0
        while ended:
            lane = lowest_bit(ended)
            if state.solutions[lane] < legs.solutions and state.leg[lane] < len(legs.multipliers):
                _start_leg(state, legs, lane)
                lanes.deadline[lane] = clock + legs.iterations
                restarted |= 1 << lane
            else:
                active ^= 1 << lane
                failed |= np.int64(state.solutions[lane] == 0) << lane
            ended = without_lowest_bit(ended)
        if len(batch.stuck_shots):
            stuck, failed = set_aside(lanes, failed, batch, stuck), 0
        if keep | failed:
            write_outputs(graph.outputs, lanes, keep | failed, batch.predictions)
    batch.cursor[0], batch.cursor[1], batch.cursor[2], batch.cursor[3] = shot, active, clock, restarted
    return stuck


@helper
def _start_shots(lanes: Lanes, state: LaneState, legs: Legs, started: int) -> None:
    for column in range(len(state.priors)):
        v.store(
            state.priors,
            column,
            v.select(started, v.load(lanes.posteriors, column), v.load(state.priors, column)),
        )
    while started:
        lane = lowest_bit(started)
        state.leg[lane] = state.solutions[lane] = 0
        state.gamma[_FLOOR, lane], state.gamma[_SPAN, lane] = legs.first_gamma, 0
        started = without_lowest_bit(started)


@helper
def _start_leg(state: LaneState, legs: Legs, lane: int) -> None:
    state.gamma[_FLOOR, lane], state.gamma[_SPAN, lane] = legs.least_gamma, legs.gamma_span
    state.gamma[_MULTIPLIER, lane] = legs.multipliers[state.leg[lane]]
    state.leg[lane] += 1


@helper
def _prior(graph: BpGraph, state: LaneState, column: int) -> Any:
    return v.load(state.priors, column) if len(state.priors) else v.splat(graph.priors[column])


@helper
def _remember(graph: BpGraph, lanes: Lanes, state: LaneState, legs: Legs, fresh: int) -> None:
    """Move each column's bias towards its posterior. Lanes in ``fresh`` have no messages yet."""
    floor, span = v.load(state.gamma, _FLOOR), v.load(state.gamma, _SPAN)
    multiplier = v.load(state.gamma, _MULTIPLIER)
    for column in range(len(graph.priors)):
        uniform = v.wrapping_product(v.splat(legs.seeds[column]), multiplier)
        gamma = v.wrapping_add(floor, v.unsigned_high_product(uniform, span))
        prior, posterior = _prior(graph, state, column), v.load(lanes.posteriors, column)
        half = v.signed_high_product(v.saturating_subtract(posterior, prior), gamma)
        bias = v.saturating_add(prior, v.saturating_add(half, half))
        messages = v.select(fresh, v.splat(0), v.saturating_subtract(posterior, v.load(state.biases, column)))
        v.store(state.biases, column, bias)
        v.store(lanes.posteriors, column, v.saturating_add(bias, messages))


@helper
def _improved(
    graph: BpGraph, lanes: Lanes, state: LaneState, legs: Legs, solved: int, predictions: np.ndarray
) -> int:
    """Count the solved lanes' solutions. Returns those that beat their earlier ones, which are erased."""
    improved = 0
    while solved:
        lane, weight = lowest_bit(solved), 0
        if legs.solutions > 1:
            for column in range(len(graph.priors)):
                if lanes.decisions[column] >> lane & 1:
                    weight += state.priors[column, lane] if len(state.priors) else graph.priors[column]
        if state.solutions[lane] == 0 or weight < state.least_weight[lane]:
            state.least_weight[lane] = weight
            improved |= 1 << lane
            for octet in range(predictions.shape[1]):
                predictions[lanes.shot[lane], octet] = 0
        state.solutions[lane] += 1
        solved = without_lowest_bit(solved)
    return improved
