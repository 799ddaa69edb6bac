"""Layered min-sum belief propagation over a batch of shots."""

import numpy as np

from qsim_codes.kernels._compile import kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels._lanes import ALL_LANES, Lanes, expired_lanes, refill, satisfied_lanes, write_outputs
from qsim_codes.kernels._layout import Problem
from qsim_codes.kernels._sweep import sweep
from qsim_codes.kernels._vector import LANES


@kernel
def min_sum(
    problem: Problem,
    lanes: Lanes,
    iterations: int,
    scaling: int,
    limit: int,
    shots: np.ndarray,
    predictions: np.ndarray,
    cursor: np.ndarray,
    stuck_shots: np.ndarray,
    stuck_posteriors: np.ndarray,
) -> int:
    """Decode ``shots`` (uint64 words) into the zeroed ``predictions`` (bytes).

    Shots that do not converge go to ``stuck_shots`` with their posteriors, and their number is
    returned. If those arrays have no rows, such shots keep their last decisions instead. The kernel
    pauses before the arrays overflow: ``cursor`` holds the next shot, the active lanes and the sweep
    count. Start it at zero, and call again until no shot is left and no lane is active.
    """
    shot, active, clock = cursor[0], cursor[1], cursor[2]
    stuck = 0
    while (active or shot < len(shots)) and (not len(stuck_shots) or stuck + LANES <= len(stuck_shots)):
        started, shot = refill(problem, lanes, ALL_LANES & ~active, shots, shot, clock + iterations)
        active |= started
        sweep(problem.checks, lanes, scaling, limit, False)
        clock += 1
        solved = satisfied_lanes(problem.checks, lanes, active)
        expired = expired_lanes(lanes, clock) & active & ~solved
        active &= ~(solved | expired)
        if not len(stuck_shots):
            solved, expired = solved | expired, 0
        if solved:
            write_outputs(problem.outputs, lanes, solved, predictions)
        while expired:
            lane = lowest_bit(expired)
            stuck_shots[stuck] = lanes.shot[lane]
            for column in range(len(problem.priors)):
                stuck_posteriors[stuck, column] = lanes.posteriors[column, lane]
            stuck += 1
            expired = without_lowest_bit(expired)
    cursor[0], cursor[1], cursor[2] = shot, active, clock
    return stuck
