"""Layered min-sum belief propagation over a batch of shots."""

from qsim_codes.kernels._compile import kernel
from qsim_codes.kernels.bp._arrays import BpGraph, ShotBuffer
from qsim_codes.kernels.bp._iteration import iterate
from qsim_codes.kernels.bp._lanes import (
    ALL_LANES,
    Lanes,
    expired_lanes,
    has_room,
    refill,
    satisfied_lanes,
    set_aside,
    write_outputs,
)


@kernel
def min_sum(
    graph: BpGraph, lanes: Lanes, iterations: int, scaling: int, limit: int, batch: ShotBuffer
) -> int:
    """Decode a batch until it is done or its room for stuck shots is full. Returns their number."""
    shot, active, clock = batch.cursor[0], batch.cursor[1], batch.cursor[2]
    stuck = 0
    while (active or shot < len(batch.shots)) and has_room(batch, stuck):
        started, shot = refill(graph, lanes, ALL_LANES & ~active, batch.shots, shot, clock + iterations)
        active |= started
        iterate(graph.checks, lanes, scaling, limit, False)
        clock += 1
        solved = satisfied_lanes(graph.checks, lanes, active)
        expired = expired_lanes(lanes, clock) & active & ~solved
        active &= ~(solved | expired)
        if len(batch.stuck_shots):
            stuck, expired = set_aside(lanes, expired, batch, stuck), 0
        if solved | expired:
            write_outputs(graph.outputs, lanes, solved | expired, batch.predictions)
    batch.cursor[0], batch.cursor[1], batch.cursor[2] = shot, active, clock
    return stuck
