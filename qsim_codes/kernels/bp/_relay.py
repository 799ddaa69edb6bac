"""Relay-BP (Mueller and others, 2025): min-sum with memory, in legs that hand on their beliefs.

Before each sweep a column's prior is replaced by (1 - gamma) * prior + gamma * posterior. The first
leg has one gamma, and each later leg its own random gamma for every column. Lanes in different legs
share a sweep, since a lane's gammas are computed in the vector from its leg's multiplier.
"""

from typing import Any, NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels._vector import LANES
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
from qsim_codes.kernels.bp._layout import Batch, Legs, Problem
from qsim_codes.kernels.bp._sweep import sweep

_FLOOR, _SPAN, _MULTIPLIER = range(3)


class Runners(NamedTuple):
    """What each lane remembers beyond its beliefs. ``priors`` has rows only if hints can change them."""

    biases: np.ndarray
    priors: np.ndarray
    gamma: np.ndarray
    leg: np.ndarray
    solutions: np.ndarray
    lightest: np.ndarray


def new_runners(problem: Problem) -> Runners:
    columns = len(problem.priors)
    vectors = (v.vectors(count) for count in (columns, columns if len(problem.hint_priors) else 0, 3))
    return Runners(*vectors, *np.zeros((3, LANES), np.int64))


@kernel
def relay(
    problem: Problem, lanes: Lanes, runners: Runners, legs: Legs, scaling: int, limit: int, batch: Batch
) -> int:
    """Decode like ``min_sum``, keeping each shot's lightest solution. A shot with none is stuck."""
    shot, active, clock, restarted = batch.cursor[0], batch.cursor[1], batch.cursor[2], batch.cursor[3]
    stuck = 0
    while (active or shot < len(batch.shots)) and has_room(batch, stuck):
        idle = ALL_LANES & ~active
        started, shot = refill(problem, lanes, idle, batch.shots, shot, clock + legs.first_iterations)
        active |= started
        if started:
            _start_shots(lanes, runners, legs, started)
        if restarted:
            clear_messages(lanes, restarted)
        _remember(problem, lanes, runners, legs, started | restarted)
        sweep(problem.checks, lanes, scaling, limit, False)
        clock += 1
        solved = satisfied_lanes(problem.checks, lanes, active)
        ended = solved | (expired_lanes(lanes, clock) & active)
        keep = _lighter(problem, lanes, runners, legs, solved, batch.predictions)
        restarted = failed = 0
        while ended:
            lane = lowest_bit(ended)
            if runners.solutions[lane] < legs.solutions and runners.leg[lane] < len(legs.multipliers):
                _start_leg(runners, legs, lane)
                lanes.deadline[lane] = clock + legs.iterations
                restarted |= 1 << lane
            else:
                active ^= 1 << lane
                failed |= np.int64(runners.solutions[lane] == 0) << lane
            ended = without_lowest_bit(ended)
        if len(batch.stuck_shots):
            stuck, failed = set_aside(lanes, failed, batch, stuck), 0
        if keep | failed:
            write_outputs(problem.outputs, lanes, keep | failed, batch.predictions)
    batch.cursor[0], batch.cursor[1], batch.cursor[2], batch.cursor[3] = shot, active, clock, restarted
    return stuck


@helper
def _start_shots(lanes: Lanes, runners: Runners, legs: Legs, started: int) -> None:
    for column in range(len(runners.priors)):
        v.store(
            runners.priors,
            column,
            v.select(started, v.load(lanes.posteriors, column), v.load(runners.priors, column)),
        )
    while started:
        lane = lowest_bit(started)
        runners.leg[lane] = runners.solutions[lane] = 0
        runners.gamma[_FLOOR, lane], runners.gamma[_SPAN, lane] = legs.first_gamma, 0
        started = without_lowest_bit(started)


@helper
def _start_leg(runners: Runners, legs: Legs, lane: int) -> None:
    runners.gamma[_FLOOR, lane], runners.gamma[_SPAN, lane] = legs.least_gamma, legs.gamma_span
    runners.gamma[_MULTIPLIER, lane] = legs.multipliers[runners.leg[lane]]
    runners.leg[lane] += 1


@helper
def _prior(problem: Problem, runners: Runners, column: int) -> Any:
    return v.load(runners.priors, column) if len(runners.priors) else v.splat(problem.priors[column])


@helper
def _remember(problem: Problem, lanes: Lanes, runners: Runners, legs: Legs, fresh: int) -> None:
    """Move each column's bias towards its posterior. Lanes in ``fresh`` have no messages yet."""
    floor, span = v.load(runners.gamma, _FLOOR), v.load(runners.gamma, _SPAN)
    multiplier = v.load(runners.gamma, _MULTIPLIER)
    for column in range(len(problem.priors)):
        uniform = v.wrapping_product(v.splat(legs.seeds[column]), multiplier)
        gamma = v.wrapping_add(floor, v.unsigned_high_product(uniform, span))
        prior, posterior = _prior(problem, runners, column), v.load(lanes.posteriors, column)
        half = v.signed_high_product(v.saturating_subtract(posterior, prior), gamma)
        bias = v.saturating_add(prior, v.saturating_add(half, half))
        messages = v.select(
            fresh, v.splat(0), v.saturating_subtract(posterior, v.load(runners.biases, column))
        )
        v.store(runners.biases, column, bias)
        v.store(lanes.posteriors, column, v.saturating_add(bias, messages))


@helper
def _lighter(
    problem: Problem, lanes: Lanes, runners: Runners, legs: Legs, solved: int, predictions: np.ndarray
) -> int:
    """Count the solved lanes' solutions. Returns those that beat their earlier ones, which are erased."""
    lighter = 0
    while solved:
        lane, weight = lowest_bit(solved), 0
        if legs.solutions > 1:
            for column in range(len(problem.priors)):
                if lanes.decisions[column] >> lane & 1:
                    weight += runners.priors[column, lane] if len(runners.priors) else problem.priors[column]
        if runners.solutions[lane] == 0 or weight < runners.lightest[lane]:
            runners.lightest[lane] = weight
            lighter |= 1 << lane
            for octet in range(predictions.shape[1]):
                predictions[lanes.shot[lane], octet] = 0
        runners.solutions[lane] += 1
        solved = without_lowest_bit(solved)
    return lighter
