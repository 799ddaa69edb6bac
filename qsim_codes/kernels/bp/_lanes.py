"""The state of 32 shots that are decoded together, one to a vector lane.

Every message is one vector, so an iteration has no gathers. A lane whose shot is done takes the next
shot, and lanes at different iterations advance together. No lane affects another.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, lowest_bit, without_lowest_bit
from qsim_codes.kernels._vector import LANES
from qsim_codes.kernels.bp._arrays import UNUSED, BpGraph, Rows, ShotBuffer

ALL_LANES = (1 << LANES) - 1


class Lanes(NamedTuple):
    """The state of LANES shots. Masks hold one bit a lane.

    A check's messages are kept as its two least magnitudes and two masks an edge: 8 bytes an edge
    in place of 64, which keeps large graphs in cache.
    """

    posteriors: np.ndarray
    minima: np.ndarray
    edge_masks: np.ndarray
    incoming: np.ndarray
    syndrome: np.ndarray
    decisions: np.ndarray
    shot: np.ndarray
    deadline: np.ndarray


def new_lanes(graph: BpGraph) -> Lanes:
    columns, checks = len(graph.priors), len(graph.checks.starts) - 1
    return Lanes(
        posteriors=v.vectors(columns),
        minima=v.vectors(2 * checks),
        edge_masks=np.zeros((len(graph.checks.entries), 2), np.uint32),
        incoming=v.vectors(int(np.diff(graph.checks.starts).max(initial=0))),
        syndrome=np.zeros(checks, np.uint32),
        decisions=np.zeros(columns, np.uint32),
        shot=np.zeros(LANES, np.int64),
        deadline=np.zeros(LANES, np.int64),
    )


@helper
def parity(rows: Rows, row: int, decisions: np.ndarray) -> np.uint32:
    """The lanes in which a row holds an odd number of set columns."""
    total = np.uint32(0)
    for edge in range(np.uint64(rows.starts[row]), np.uint64(rows.starts[row + 1])):
        total = np.uint32(total ^ decisions[rows.entries[edge]])
    return total


@helper
def satisfied_lanes(checks: Rows, lanes: Lanes, active: int) -> int:
    """Take hard decisions, and return the active lanes in which they explain the syndrome."""
    for column in range(len(lanes.decisions)):
        lanes.decisions[column] = v.negative_lanes(v.load(lanes.posteriors, column))
    for check in range(len(lanes.syndrome)):
        active &= ~np.int64(parity(checks, check, lanes.decisions) ^ lanes.syndrome[check])
        if not active:
            break
    return active


@helper
def write_outputs(outputs: Rows, lanes: Lanes, chosen: int, predictions: np.ndarray) -> None:
    """Write the outputs of the chosen lanes' decisions into their shots' zeroed rows."""
    for output in range(len(outputs.starts) - 1):
        flipped = chosen & np.int64(parity(outputs, output, lanes.decisions))
        while flipped:
            predictions[lanes.shot[lowest_bit(flipped)], output >> 3] |= 1 << (output & 7)
            flipped = without_lowest_bit(flipped)


@helper
def reset(graph: BpGraph, lanes: Lanes, chosen: int) -> None:
    """Return the chosen lanes to their priors, with no messages and no syndrome."""
    for column in range(len(graph.priors)):
        fresh = v.select(chosen, v.splat(graph.priors[column]), v.load(lanes.posteriors, column))
        v.store(lanes.posteriors, column, fresh)
    clear_messages(lanes, chosen)
    for check in range(len(lanes.syndrome)):
        lanes.syndrome[check] &= ~chosen


@helper
def clear_messages(lanes: Lanes, chosen: int) -> None:
    for row in range(len(lanes.minima)):
        v.store(lanes.minima, row, v.select(chosen, v.splat(0), v.load(lanes.minima, row)))


@helper
def has_room(batch: ShotBuffer, stuck: int) -> bool:
    return not len(batch.stuck_shots) or stuck + LANES <= len(batch.stuck_shots)


@helper
def set_aside(lanes: Lanes, chosen: int, batch: ShotBuffer, stuck: int) -> int:
    """Add the chosen lanes' shots to the ``stuck`` ones, and return the new count."""
    while chosen:
        lane = lowest_bit(chosen)
        batch.stuck_shots[stuck] = lanes.shot[lane]
        for column in range(len(lanes.decisions)):
            batch.stuck_posteriors[stuck, column] = lanes.posteriors[column, lane]
        stuck += 1
        chosen = without_lowest_bit(chosen)
    return stuck


@helper
def load_next(graph: BpGraph, lanes: Lanes, lane: int, shots: np.ndarray, shot: int) -> int:
    """Load the first shot from ``shot`` on that has a syndrome into a lane that was reset.

    Returns that shot, or ``len(shots)`` if there is none. Shots with no syndrome predict nothing.
    """
    while shot < len(shots):
        has_syndrome = False
        for word in range(shots.shape[1]):
            bits = shots[shot, word]
            while bits:
                check = graph.check_of_input[64 * word + lowest_bit(bits)]
                if check >= 0:
                    lanes.syndrome[check] |= 1 << lane
                has_syndrome |= check != UNUSED
                bits = without_lowest_bit(bits)
        if has_syndrome:
            lanes.shot[lane] = shot
            apply_heralds(graph, shots[shot], lanes.posteriors[:, lane])
            break
        shot += 1
    return shot


@helper
def apply_heralds(graph: BpGraph, shot: np.ndarray, priors: np.ndarray) -> None:
    """Lower ``priors`` as the shot's input bits say."""
    if not len(graph.herald_priors):
        return
    for word in range(len(shot)):
        bits = shot[word]
        while bits:
            index = 64 * word + lowest_bit(bits)
            for entry in range(graph.herald_columns.starts[index], graph.herald_columns.starts[index + 1]):
                column = graph.herald_columns.entries[entry]
                priors[column] = min(priors[column], graph.herald_priors[entry])
            bits = without_lowest_bit(bits)


@helper
def expired_lanes(lanes: Lanes, clock: int) -> int:
    expired = 0
    for lane in range(LANES):
        expired |= np.int64(lanes.deadline[lane] <= clock) << lane
    return expired


@helper
def refill(
    graph: BpGraph, lanes: Lanes, idle: int, shots: np.ndarray, shot: int, deadline: int
) -> tuple[int, int]:
    """Start idle lanes on the shots from ``shot`` on. Returns the lanes started, and the next shot."""
    started = 0
    if idle and shot < len(shots):
        reset(graph, lanes, idle)
    while idle and shot < len(shots):
        lane = lowest_bit(idle)
        shot = load_next(graph, lanes, lane, shots, shot)
        if shot < len(shots):
            lanes.deadline[lane] = deadline
            started |= 1 << lane
            shot += 1
        idle = without_lowest_bit(idle)
    return started, shot
