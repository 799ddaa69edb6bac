"""Finding the two likeliest logical classes of a shot, from the beliefs of several members.

Each member's beliefs order a tableau, in which a descent finds a solution and a rival in another class. A
last tableau starts with the mechanisms of all those solutions. Where two of them differ is then a cycle, so
its descent takes the best piece of each.
"""

import numpy as np

from qsim_codes.kernels._compile import kernel, routine
from qsim_codes.kernels.bp._arrays import Rows
from qsim_codes.kernels.ensemble._arrays import NO_RIVAL, MechanismTable, SearchLimits, Solutions
from qsim_codes.kernels.ensemble._descent import Chains, descend, kicks_for
from qsim_codes.kernels.ensemble._tableau import (
    CycleTableau,
    commit,
    put_first,
    solve,
    start_shot,
    write_solution,
)


@kernel
def search_classes(
    mechanisms: MechanismTable,
    tableau: CycleTableau,
    chains: Chains,
    limits: SearchLimits,
    words: np.ndarray,
    shots: np.ndarray,
    beliefs: np.ndarray,
    pool: Solutions,
    leaders: Solutions,
    votes: np.ndarray,
) -> int:
    """Improve ``leaders`` 2s and 2s + 1, the lightest solutions in two classes, for each s in ``shots``.

    ``beliefs[i, m]`` are member m's on ``shots[i]``, and ``votes[i, m]`` becomes the class that it finds. The
    ``pool`` has room for two solutions per member and two more. Returns how many shots are done, which is
    fewer than all if the tableau is too small.
    """
    bits, members = mechanisms.label_bits, beliefs.shape[1]
    for index in range(len(shots)):
        shot, best = words[shots[index]], 2 * shots[index]
        columns = start_shot(mechanisms, tableau, shot, limits)
        is_alone = members == 1 and leaders.weights[best] == NO_RIVAL
        for member in range(members + (not is_alone)):
            merges = member == members
            placed = _pool_first(tableau, pool, leaders, best) if merges else 0
            if not solve(mechanisms, tableau, shot, beliefs[index, member % members], placed, columns):
                return index
            kicks = kicks_for(tableau, limits)
            rival = chains.rival[: descend(tableau, chains, bits, (1 + merges) * kicks, np.bool_(False))]
            write_solution(tableau, bits, rival[:0], pool, 2 * member)
            pool.weights[2 * member + 1] = NO_RIVAL
            if len(rival):
                if merges:
                    commit(tableau, rival)
                    descend(tableau, chains, bits, kicks, np.bool_(True))
                    rival = rival[:0]
                write_solution(tableau, bits, rival, pool, 2 * member + 1)
            if not merges:
                votes[index, member] = pool.labels[2 * member]
            for found in range(2 * member, 2 * member + 2):
                _promote(pool, found, leaders, best)
    return len(shots)


@routine
def _pool_first(tableau: CycleTableau, pool: Solutions, leaders: Solutions, best: int) -> int:
    """Put the leaders first in the order, and then the members' solutions from the lightest."""
    placed = put_first(tableau, put_first(tableau, np.int64(0), leaders, best), leaders, best + 1)
    while True:
        lightest = 0
        for index in range(len(pool.weights) - 2):
            if pool.weights[index] < pool.weights[lightest]:
                lightest = index
        if pool.weights[lightest] == NO_RIVAL:
            return placed
        placed, pool.weights[lightest] = put_first(tableau, placed, pool, lightest), NO_RIVAL


@routine
def _promote(pool: Solutions, found: int, leaders: Solutions, best: int) -> None:
    is_new_class = pool.labels[found] != leaders.labels[best]
    if pool.weights[found] < leaders.weights[best]:
        if is_new_class:
            _copy(leaders, best, leaders, best + 1)
        _copy(pool, found, leaders, best)
    elif is_new_class and pool.weights[found] < leaders.weights[best + 1]:
        _copy(pool, found, leaders, best + 1)


@routine
def _copy(source: Solutions, index: int, target: Solutions, place: int) -> None:
    target.sizes[place], target.weights[place] = source.sizes[index], source.weights[index]
    target.labels[place] = source.labels[index]
    for entry in range(source.sizes[index]):
        target.columns[place, entry] = source.columns[index, entry]


@kernel
def add_outputs(by_column: Rows, solutions: Solutions, chosen: np.ndarray, predictions: np.ndarray) -> None:
    """Add the outputs of solution ``chosen[i]`` to packed row i."""
    for row, index in enumerate(chosen):
        for column in solutions.columns[index, : solutions.sizes[index]]:
            for output in by_column.entries[by_column.starts[column] : by_column.starts[column + 1]]:
                predictions[row, output >> 3] ^= 1 << (output & 7)
