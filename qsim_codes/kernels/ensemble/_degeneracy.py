"""Summing over the degenerate errors of two logical classes.

The light cycles around the lightest solution of each class are collected. A Gibbs sampler then adds them at
random, with the classes biased so that those two solutions are equally likely. The ratio of the times that it
spends in the classes is the ratio of their degeneracies.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, kernel, lowest_bit, routine, without_lowest_bit
from qsim_codes.kernels._random import below
from qsim_codes.kernels.bp._arrays import SOFT_UNIT
from qsim_codes.kernels.ensemble._arrays import LONGEST_CHAIN, MechanismTable, SearchLimits, Solutions
from qsim_codes.kernels.ensemble._descent import Chains, allow_cheapened, begin_chain, kicks_for, undo_chain
from qsim_codes.kernels.ensemble._tableau import (
    BLOCKS,
    COARSE_BITS,
    CycleTableau,
    cheapest,
    flip,
    list_cycle,
    put_first,
    solve,
    start_shot,
)

_HEAVIEST = 7 * SOFT_UNIT >> COARSE_BITS  # A cycle that adds more weight is taken once in a thousand tries.
_CLEAR_GAP = 0.4
_MOST_CYCLES = 1 << 12
_QUANTILES = 1 << 12


class CyclePool(NamedTuple):
    """Cycle i is ``mechanisms[starts[i] : starts[i + 1]]``. ``keys`` is a hash table of those in the pool."""

    count: np.ndarray
    starts: np.ndarray
    mechanisms: np.ndarray
    is_logical: np.ndarray
    keys: np.ndarray
    gains: np.ndarray
    thresholds: np.ndarray
    random: np.ndarray


def new_cycle_pool(tableau: CycleTableau) -> CyclePool:
    quantiles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    return CyclePool(
        count=np.zeros(1, np.int64),
        starts=np.zeros(_MOST_CYCLES + 1, np.uint32),
        mechanisms=np.zeros(16 * _MOST_CYCLES + 8 * len(tableau.basic), np.uint32),
        is_logical=np.zeros(_MOST_CYCLES, np.bool_),
        keys=np.zeros(2 * _MOST_CYCLES, np.uint64),
        gains=np.zeros(len(tableau.weights), np.int16),
        thresholds=np.rint(SOFT_UNIT * np.log(quantiles / (1 - quantiles))).astype(np.int16),
        random=np.zeros(1, np.uint64),
    )


@kernel
def count_visits(
    mechanisms: MechanismTable,
    tableau: CycleTableau,
    chains: Chains,
    limits: SearchLimits,
    words: np.ndarray,
    shots: np.ndarray,
    beliefs: np.ndarray,
    cycles: CyclePool,
    sweeps: int,
    leaders: Solutions,
    visits: np.ndarray,
) -> int:
    """Fill ``visits[i]`` with the shares of time in the classes of the two leaders of ``shots[i]``.

    The other arguments and the result are those of ``search_classes``.
    """
    for index in range(len(shots)):
        shot, best = words[shots[index]], 2 * shots[index]
        columns = start_shot(mechanisms, tableau, shot, limits)
        cycles.count[0], cycles.keys[:], cycles.random[0] = 0, 0, 1
        difference = leaders.labels[best] ^ leaders.labels[best + 1]
        for first in range(best, best + 2):
            placed = put_first(tableau, put_first(tableau, np.int64(0), leaders, first), leaders, first ^ 1)
            if not solve(mechanisms, tableau, shot, beliefs[index, 0], placed, columns):
                return index
            for column in range(placed):  # The cycles between the leaders, however heavy each is.
                if tableau.free[column >> 5] >> (column & 31) & 1:
                    chains.columns[0] = column
                    _record(tableau, chains.columns[:1], cycles, difference)
            _collect(tableau, chains, kicks_for(tableau, limits), cycles, difference)
        _sample(tableau, cycles, sweeps, leaders, best, visits[index])
    return len(shots)


@routine
def _collect(tableau: CycleTableau, chains: Chains, kicks: int, cycles: CyclePool, difference: int) -> None:
    """Record the light cycles among the chains that the cheapest kicks start, and their last links."""
    allowed = chains.allowed[: tableau.shape[BLOCKS]]
    for block in range(len(allowed)):
        chains.tried[block] = 0
    for _ in range(kicks):
        for block in range(len(allowed)):
            allowed[block] = tableau.free[block] & ~chains.tried[block]
        column, length, weight = cheapest(tableau.changes, allowed), 0, 0
        if column < 0:
            break
        begin_chain(tableau, chains, column)
        while column >= 0 and length < LONGEST_CHAIN - 1:
            chains.columns[length], length = column, length + 1
            weight += flip(tableau, column, chains.changes, np.bool_(True))
            if length == 1 and weight < _HEAVIEST:
                _record(tableau, chains.columns[:1], cycles, difference)
            allow_cheapened(tableau, chains, length)
            room = v.splat(min(max(_HEAVIEST - weight, -(1 << 15)), (1 << 15) - 1))
            for block in range(len(allowed)):
                light = allowed[block] & v.lesser_lanes(v.load(chains.changes, block), room)
                while light:
                    chains.columns[length], light = 32 * block + lowest_bit(light), without_lowest_bit(light)
                    _record(tableau, chains.columns[: length + 1], cycles, difference)
            column = cheapest(chains.changes, allowed)
        undo_chain(tableau, chains, length)


@routine
def _record(tableau: CycleTableau, chain: np.ndarray, cycles: CyclePool, difference: int) -> None:
    """Add the sum of a chain's cycles, if it is new, there is room, and it keeps to the two classes."""
    count, found = cycles.count[0], cycles.mechanisms
    start = end = np.int64(cycles.starts[count])
    if count == _MOST_CYCLES or start + len(chain) * (len(tableau.basic) + 1) > len(found):
        return
    label = 0
    for column in chain:
        found[end], end = tableau.order[column], end + 1
        first, stop = list_cycle(tableau, column)
        for row in tableau.listed[first:stop]:
            if tableau.basic[row] < 0:
                label ^= 1 << row
            else:
                found[end], end = tableau.order[tableau.basic[row]], end + 1
    for mechanism in found[start:end]:
        tableau.marks[mechanism] = not tableau.marks[mechanism]
    kept, key = start, np.uint64(0)
    for mechanism in found[start:end]:
        if tableau.marks[mechanism]:
            tableau.marks[mechanism], found[kept], kept = False, mechanism, kept + 1
            key ^= _scrambled(mechanism)
    slot = key % np.uint64(len(cycles.keys))
    if label in (0, difference) and cycles.keys[slot] != key:
        cycles.keys[slot], cycles.is_logical[count], cycles.starts[count + 1] = key, label != 0, kept
        cycles.count[0] += 1


@helper
def _scrambled(mechanism: int) -> np.uint64:
    word = np.uint64(mechanism + 1) * np.uint64(0x9E3779B97F4A7C15)
    return (word ^ word >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(8)


@routine
def _sample(
    tableau: CycleTableau, cycles: CyclePool, sweeps: int, leaders: Solutions, best: int, visits: np.ndarray
) -> None:
    gains, bias, in_rival = cycles.gains, leaders.weights[best + 1] - leaders.weights[best], 0
    for mechanism in range(len(gains)):
        gains[mechanism] = tableau.weights[mechanism]
    for mechanism in leaders.columns[best, : leaders.sizes[best]]:
        gains[mechanism] = -gains[mechanism]
    visits[0] = visits[1] = 0
    for sweep in range(1, sweeps + 1):
        for cycle in range(cycles.count[0]):
            first, stop = np.uint64(cycles.starts[cycle]), np.uint64(cycles.starts[cycle + 1])
            is_logical = cycles.is_logical[cycle]
            change = (bias if in_rival else -bias) if is_logical else 0
            for entry in range(first, stop):
                change += gains[cycles.mechanisms[entry]]
            if change < cycles.thresholds[below(_QUANTILES, cycles.random)]:
                for entry in range(first, stop):
                    gains[cycles.mechanisms[entry]] = -gains[cycles.mechanisms[entry]]
                in_rival ^= is_logical
        visits[in_rival] += 1
        # The estimate's error falls as the root of the sweeps, so a clear gap needs fewer of them.
        if not sweep % 16 and visits[0] and visits[1]:
            gap = bias / SOFT_UNIT + np.log(visits[0] / visits[1])
            if gap * gap * sweep > _CLEAR_GAP**2 * sweeps:
                return
