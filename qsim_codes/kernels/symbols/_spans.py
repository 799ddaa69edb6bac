"""Elimination on packed digits: which sets of columns span a vector, and solving block by block."""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, lowest_bit, routine
from qsim_codes.kernels.search._digits import Form, add, add_multiple, digit, normalise, times


@routine
def _reduce(rows: np.ndarray, row: int, pivots: np.ndarray, first: int, last: int, form: Form) -> None:
    for old in range(first, last):
        value = digit(rows, row, pivots[old], form)
        if value:
            add_multiple(rows[row], rows[old], form[0] - value, form)


@helper
def _leading(rows: np.ndarray, row: int, words: int, form: Form) -> int:
    """The place of the row's first nonzero digit within that many words, or -1."""
    for word in range(words):
        if rows[row, word]:
            return 64 * word + lowest_bit(rows[row, word]) // form[1] * form[1]
    return -1


@routine
def _extends(rows: np.ndarray, row: int, pivots: np.ndarray, first: int, words: int, form: Form) -> bool:
    """Reduce a row by those from ``first`` up to it, and give it a pivot if it is independent of them."""
    _reduce(rows, row, pivots, first, row, form)
    pivots[row] = _leading(rows, row, words, form)
    if pivots[row] >= 0:
        normalise(rows, row, pivots[row], form)
    return bool(pivots[row] >= 0)


@helper
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    for word in range(len(target)):
        target[word] = source[word] if word < len(source) else 0


@kernel
def fill_residues(
    columns: np.ndarray, sets: np.ndarray, units: np.ndarray, form: Form, table: np.ndarray, ranks: np.ndarray
) -> None:
    """``table[unit, :, set]`` is what is left of each unit vector modulo a set of groups of ``columns``."""
    groups, planes, words = columns.shape
    rows, pivots = np.empty((len(units) + 1, words), np.int64), np.empty(len(units) + 1, np.int64)
    for index in range(len(sets)):
        rank = 0
        for group in range(groups):
            for plane in range(planes if sets[index, group] and rank < len(units) else 0):
                _copy(rows[rank], columns[group, plane])
                rank += _extends(rows, rank, pivots, 0, words, form)
        ranks[index] = rank
        for unit in range(len(units) if rank < len(units) else 0):
            _copy(rows[rank], units[unit])
            _reduce(rows, rank, pivots, 0, rank, form)
            for word in range(words):
                table[unit, word * len(sets) + index] = rows[rank, word]


@kernel
def find_spanning(table: np.ndarray, targets: np.ndarray, form: Form, spans: np.ndarray) -> None:
    """Whether each set of ``fill_residues`` spans each target, a row of digits. ``spans`` starts true."""
    total, count = np.empty(table.shape[1], np.int64), spans.shape[1]
    for row in range(len(targets)):
        _copy(total, total[:0])
        for unit in range(len(table)):
            if targets[row, unit]:
                add_multiple(total, table[unit], targets[row, unit], form)
        for start in range(0, len(total), count):
            part, own = total[start : start + count], spans[row]
            for index in range(count):
                own[index] &= part[index] == 0


class Stacked(NamedTuple):
    """A linear system whose unknowns are in blocks. Each block has checks, and an action that others check.

    A row of ``columns`` is an unknown's checks up to word ``span``, its action up to word ``acting``, and
    then its own unit vector. ``outer[block, digit]`` is what the outer checks see of a digit of an action.
    ``members[group]`` are the unknowns that come in together, as a block times their number plus an index.
    """

    columns: np.ndarray
    span: int
    acting: int
    outer: np.ndarray
    members: np.ndarray
    places: np.ndarray
    form: Form


@routine
def _add_outer(system: Stacked, block: int, rows: np.ndarray, row: int, target: np.ndarray) -> None:
    """Add what the outer checks see of the action in a block's row."""
    form = system.form
    for index in range(system.outer.shape[1]):
        value = digit(rows, row, 64 * system.span + system.places[index], form)
        if value:
            for word in range(system.outer.shape[2]):
                target[word] = add(target[word], times(system.outer[block, index, word], value, form), form)


@kernel
def solve_stacked(
    system: Stacked, orders: np.ndarray, inner: np.ndarray, outer: np.ndarray, room: int, found: np.ndarray
) -> np.ndarray:
    """Cancel each shot's packed checks on the shortest start of its order of groups, and say if that worked.

    Each block is eliminated alone, and only the actions that it leaves open go to the outer checks. A block
    has rank below ``room``. ``found[shot, block]`` gets digits, and stays zero where there is no solution.
    """
    form, span, (unknowns, words) = system.form, system.span, system.columns.shape
    blocks, _, checked = system.outer.shape
    most = min(checked * 64 // form[1], blocks * system.outer.shape[1])
    # A block's last row is what is left of its checks. So is the last of the outer rows.
    rows, pivots = np.empty((blocks * (room + 1), words), np.int64), np.empty(blocks * (room + 1), np.int64)
    ranks, origins = np.empty(blocks, np.int64), np.empty(most + 1, np.int64)
    outer_rows = np.empty((most + 2, checked + system.places[most] // 64 + 1), np.int64)
    outer_pivots, left, solved = np.empty(most + 1, np.int64), most + 1, np.zeros(len(orders), np.bool_)
    for shot in range(len(orders)):
        unsolved, rank, is_started = 0, 0, False
        for block in range(blocks):
            rest, ranks[block] = block * (room + 1) + room, 0
            _copy(rows[rest], inner[shot, block])
            unsolved += _leading(rows, rest, span, form) >= 0
        for step in range(orders.shape[1] + 1):
            if not unsolved:
                if not is_started:
                    is_started = True
                    _copy(outer_rows[left], outer[shot])
                    for block in range(blocks):
                        _add_outer(system, block, rows, block * (room + 1) + room, outer_rows[left])
                _reduce(outer_rows, left, outer_pivots, 0, rank, form)
                solved[shot] = _leading(outer_rows, left, checked, form) < 0
            if solved[shot] or step == orders.shape[1]:
                break
            for member in system.members[orders[shot, step]]:
                block = member // unknowns
                first = block * (room + 1)
                row, rest = first + ranks[block], first + room
                _copy(rows[row], system.columns[member % unknowns])
                if not _extends(rows, row, pivots, first, system.acting, form):
                    continue
                ranks[block] += 1
                if pivots[row] >= 64 * span:
                    _copy(outer_rows[rank], outer[shot, :0])
                    _add_outer(system, block, rows, row, outer_rows[rank])
                    outer_rows[rank, checked + system.places[rank] // 64] = 1 << system.places[rank] % 64
                    origins[rank] = row
                    rank += _extends(outer_rows, rank, outer_pivots, 0, checked, form)
                elif digit(rows, rest, pivots[row], form):
                    _reduce(rows, rest, pivots, row, row + 1, form)
                    unsolved -= _leading(rows, rest, span, form) < 0
        if solved[shot]:
            for index in range(rank):
                value = digit(outer_rows, left, 64 * checked + system.places[index], form)
                rest = origins[index] // (room + 1) * (room + 1) + room
                add_multiple(rows[rest], rows[origins[index]], value, form)
            for block in range(blocks):
                for index in range(unknowns):
                    place = 64 * system.acting + system.places[index]
                    found[shot, block, index] = digit(rows, block * (room + 1) + room, place, form)
    return solved
