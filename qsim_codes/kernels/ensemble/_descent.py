"""Local search in a tableau, by chains of cycles in the manner of Lin and Kernighan.

A chain starts with a kick, a cycle that adds weight, and goes on with cycles that the kick has made cheaper.
So it stays in one place, and the rest of a large solution does not drift while it is tried.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, routine
from qsim_codes.kernels.ensemble._arrays import LONGEST_CHAIN, NO_RIVAL, SearchLimits
from qsim_codes.kernels.ensemble._tableau import (
    BLOCKS,
    CycleTableau,
    cheapest,
    commit,
    flip,
    logical_class,
    row_word,
)


class Chains(NamedTuple):
    """The chain being tried, the ``changes`` after it, the best chain to another class, and column masks."""

    columns: np.ndarray
    changes: np.ndarray
    rival: np.ndarray
    allowed: np.ndarray
    tried: np.ndarray
    logical: np.ndarray


def new_chains(tableau: CycleTableau) -> Chains:
    blocks, (columns, rival) = len(tableau.free), np.zeros((2, LONGEST_CHAIN), np.int64)
    return Chains(columns, v.vectors(blocks), rival, *np.zeros((3, blocks), np.uint32))


@helper
def kicks_for(tableau: CycleTableau, limits: SearchLimits) -> int:
    return min(limits.kicks, 32 * tableau.shape[BLOCKS] // limits.columns_per_kick)


@routine
def descend(tableau: CycleTableau, chains: Chains, label_bits: int, kicks: int, within_class: bool) -> int:
    """Lighten the solution. Returns the length of ``chains.rival``, which is 0 if no other class was seen."""
    blocks = tableau.shape[BLOCKS]
    allowed, rival_length, rival_weight, has_moved = chains.allowed[:blocks], 0, NO_RIVAL, True
    while True:
        if has_moved:
            _restart(tableau, chains, label_bits)
            rival_length, rival_weight, has_moved = 0, NO_RIVAL, False
        for block in range(blocks):
            allowed[block] = tableau.free[block] & ~chains.tried[block]
            if within_class:
                allowed[block] &= ~chains.logical[block]
        column, longest = cheapest(tableau.changes, allowed), 1
        if column < 0:
            break
        if tableau.changes[column >> 5, column & 31] >= 0:
            if kicks <= 0:
                break
            kicks, longest = kicks - 1, LONGEST_CHAIN
            if kicks & 1 and not within_class:  # Half the kicks go for another class.
                for block in range(blocks):
                    allowed[block] &= chains.logical[block]
                leaving = cheapest(tableau.changes, allowed)
                if leaving >= 0:
                    column = leaving
        begin_chain(tableau, chains, column)
        label, length, weight, best_length, best_weight = logical_class(tableau, label_bits), 0, 0, 0, 0
        while column >= 0:
            chains.columns[length], length = column, length + 1
            weight += flip(tableau, column, chains.changes, length < longest)
            if weight < best_weight:
                best_length, best_weight = length, weight
            if weight < rival_weight and logical_class(tableau, label_bits) != label:
                rival_length, rival_weight = length, weight
                for link in range(length):
                    chains.rival[link] = chains.columns[link]
            if length == longest:
                break
            allow_cheapened(tableau, chains, length)
            if within_class:
                for block in range(blocks):
                    allowed[block] &= ~chains.logical[block]
            column = cheapest(chains.changes, allowed)
        undo_chain(tableau, chains, length)
        if best_length:
            commit(tableau, chains.columns[:best_length])
            has_moved = True
    return rival_length


@helper
def _restart(tableau: CycleTableau, chains: Chains, label_bits: int) -> None:
    for block in range(tableau.shape[BLOCKS]):
        chains.tried[block] = chains.logical[block] = 0
        for row in range(label_bits):
            chains.logical[block] |= row_word(tableau, row, block)


@helper
def begin_chain(tableau: CycleTableau, chains: Chains, kick: int) -> None:
    chains.tried[kick >> 5] |= 1 << (kick & 31)
    for block in range(tableau.shape[BLOCKS]):
        v.store(chains.changes, block, v.load(tableau.changes, block))


@helper
def allow_cheapened(tableau: CycleTableau, chains: Chains, length: int) -> None:
    """Allow the columns outside the chain whose cycles it has made cheaper."""
    for block in range(tableau.shape[BLOCKS]):
        cheaper = v.lesser_lanes(v.load(chains.changes, block), v.load(tableau.changes, block))
        chains.allowed[block] = tableau.free[block] & cheaper
    for column in chains.columns[:length]:
        chains.allowed[column >> 5] &= ~(1 << (column & 31))


@helper
def undo_chain(tableau: CycleTableau, chains: Chains, length: int) -> None:
    for column in chains.columns[:length]:
        flip(tableau, column, chains.changes, np.bool_(False))
