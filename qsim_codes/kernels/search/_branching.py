"""Branch and bound for low-weight solutions of sparse binary checks.

Each depth has a row of ``states``, which a child copies and so never has to undo. The row holds, for each
column, the unsatisfied checks that it meets, or a negative number if it is banned; then a flag for each
unsatisfied check; then, for each quota, how many more of its columns may be chosen.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.search._control import STOP, next_branch, stopped

BANNED = -64
MAX_COLUMN_WEIGHT = 63
"""With no more checks than this, a banned column's count neither wraps nor becomes positive."""
COLUMN, CURSOR, END, WEIGHT = range(4)
"""The rows of ``stack``, which has a column for each depth."""
_WHOLE = 1 << 24
_SHARES = np.array([1 << 40] + [_WHOLE // hits for hits in range(1, MAX_COLUMN_WEIGHT + 1)])


class Adjacency(NamedTuple):
    """List i is ``items[starts[i]:starts[i + 1]]``. Both are uint32."""

    starts: np.ndarray
    items: np.ndarray


class Tree(NamedTuple):
    """What is searched. A root is the first of its orbit, all of which is banned once the root is done."""

    checks_of: Adjacency
    columns_of: Adjacency
    rivals_of: Adjacency
    quotas_of: Adjacency
    members_of: Adjacency
    orbits: Adjacency
    forced: np.ndarray
    """The columns that must follow the root."""
    tags: np.ndarray
    lightest: int
    heaviest: int


@intrinsic
def _copy(_: Any, target: Any, source: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        to, of = (context.make_array(signature.args[i])(context, builder, args[i]) for i in (0, 1))
        cgutils.raw_memcpy(builder, to.data, of.data, of.nitems, 1)

    return numba.void(target, source), emit


@helper
def _span(lists: Adjacency, index: int) -> range:
    return range(np.uint64(lists.starts[np.uint64(index)]), np.uint64(lists.starts[np.uint64(index + 1)]))


@helper
def _is_tagged(tags: np.ndarray, chosen: np.ndarray, size: int) -> bool:
    for word in range(tags.shape[1]):
        total = 0
        for depth in range(size):
            total ^= tags[chosen[depth], word]
        if total:
            return True
    return tags.shape[1] == 0


@helper
def _choose(
    tree: Tree, state: np.ndarray, column: int, before: np.ndarray, weight: int, after: np.ndarray
) -> None:
    """Add a column to ``state``. The ``weight`` unsatisfied checks ``before`` become those ``after``."""
    flags, count = np.uint64(len(tree.tags)), np.uint64(0)
    quotas = flags + np.uint64(len(tree.columns_of.starts) - 1)
    for entry in _span(tree.checks_of, column):
        check = tree.checks_of.items[entry]
        upset = state[flags + check] ^ 1
        state[flags + check], after[count] = upset, check
        count += np.uint64(upset)
        for place in _span(tree.columns_of, check):
            state[tree.columns_of.items[place]] += 2 * upset - 1
    for index in range(np.uint64(weight)):
        after[count] = before[index]
        count += np.uint64(state[flags + before[index]])
    for entry in _span(tree.rivals_of, column):
        state[tree.rivals_of.items[entry]] = BANNED
    for entry in _span(tree.quotas_of, column):
        quota = tree.quotas_of.items[entry]
        state[quotas + quota] -= 1
        if state[quotas + quota] == 0:
            for place in _span(tree.members_of, quota):
                state[tree.members_of.items[place]] = BANNED


@helper
def _best_check(tree: Tree, state: np.ndarray, unsatisfied: np.ndarray, weight: int, left: int) -> int:
    """The unsatisfied check with the fewest ways to go on, or -1 if ``left`` columns cannot satisfy all.

    A check whose columns each meet at most h unsatisfied checks uses up 1/h of a column, or more.
    """
    least = _SHARES[np.uint64(tree.heaviest)]
    slack = left * _WHOLE - weight * least
    for index in range(np.uint64(weight)):
        most = np.int8(0)
        for place in _span(tree.columns_of, unsatisfied[index]):
            most = max(most, state[tree.columns_of.items[place]])
        slack -= _SHARES[np.uint64(most)] - least
        if slack < 0:
            return -1
    needed = max(1, (weight + tree.lightest - (left - 1) * tree.heaviest + 1) >> 1)
    best, fewest = -1, 1 << 62
    for index in range(np.uint64(weight)):
        ways = 0
        for place in _span(tree.columns_of, unsatisfied[index]):
            hits = state[tree.columns_of.items[place]]
            ways += (hits >= needed) * max(4, 8 - hits)
        if ways < fewest:
            best, fewest = unsatisfied[index], ways
    return best


@kernel
def branch_and_bound(
    tree: Tree,
    limit: int,
    shared: int,
    tagged: bool,
    states: np.ndarray,
    unsatisfied: np.ndarray,
    candidates: np.ndarray,
    stack: np.ndarray,
    found: np.ndarray,
    control: np.ndarray,
) -> tuple[int, int]:
    """Fill ``found`` with sets of at most ``limit`` columns that satisfy the checks, and stop all if full.

    They are ``tagged``, or not, and padded with -1. Every set with no smaller solution inside it is met
    exactly once, if the bans allow it. Threads part ways at depth ``shared``. Returns the number of sets,
    and the number of nodes visited.
    """
    depth, count, nodes, seen, ticket = 0, 0, 0, -1, -1
    stack[CURSOR, 0], stack[END, 0], stack[WEIGHT, 0] = 0, len(tree.orbits.starts) - 1, 0
    while depth >= 0 and not stopped(control):
        level = np.uint64(depth)
        cursor, state, child = stack[CURSOR, level], states[level], states[level + np.uint64(1)]
        if cursor == stack[END, level]:
            depth -= 1
            continue
        stack[CURSOR, level] = cursor + 1
        if depth:
            column = np.int64(candidates[level, np.uint64(cursor)])
        else:
            if cursor:
                for entry in _span(tree.orbits, cursor - 1):
                    state[tree.orbits.items[entry]] = BANNED
            column = np.int64(tree.orbits.items[tree.orbits.starts[cursor]])
        hits = state[np.uint64(column)]
        if hits < 0:
            continue
        # This branch covers every solution with this column, so its later siblings need not.
        state[np.uint64(column)] = BANNED
        stack[COLUMN, level], left = column, limit - depth - 1
        weight = stack[WEIGHT, level] + len(_span(tree.checks_of, column)) - 2 * hits
        if weight > left * tree.heaviest:
            continue
        if depth == shared or (depth < shared and weight == 0):
            seen, ticket = next_branch(seen, ticket, control)
            if ticket != seen:
                continue
        if weight == 0:  # No minimum-weight solution holds a smaller one: one of its two parts would do.
            if _is_tagged(tree.tags, stack[COLUMN], depth + 1) == tagged:
                for index in range(limit):
                    found[count, index] = stack[COLUMN, index] if index <= depth else -1
                count += 1
                if count == len(found):
                    control[STOP] = 1
            continue
        nodes += 1
        _copy(child, state)
        after, following = unsatisfied[level + np.uint64(1)], candidates[level + np.uint64(1)]
        _choose(tree, child, column, unsatisfied[level], stack[WEIGHT, level], after)
        check, size = _best_check(tree, child, after, weight, left), np.uint64(0)
        if check < 0:
            continue
        if depth < len(tree.forced):
            following[0], size = tree.forced[depth], np.uint64(1)
        else:
            for place in _span(tree.columns_of, check):
                other = tree.columns_of.items[place]
                hits = child[other]
                if hits > 0:
                    if weight + len(_span(tree.checks_of, other)) - 2 * hits > (left - 1) * tree.heaviest:
                        child[other] = BANNED
                        continue
                    # Banning the columns that meet most checks first tightens the siblings' bounds most.
                    at = size
                    while at and child[following[at - np.uint64(1)]] < hits:
                        following[at] = following[at - np.uint64(1)]
                        at -= np.uint64(1)
                    following[at] = other
                    size += np.uint64(1)
        depth += 1
        stack[CURSOR, depth], stack[END, depth], stack[WEIGHT, depth] = 0, size, weight
    return count, nodes
