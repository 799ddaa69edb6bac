"""Stern's collision search, on an information set that moves by exchanges (Canteaut and Chabaud, 1998).

Row j of ``table`` is a solution: the column ``free[j]``, and ``basis[i]`` for each bit i that is set in its
first ``span`` words. Its other words are that solution's tag.

Searched schedules depend on which solutions it finds, so a change of its course changes their task ids.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels._random import below
from qsim_codes.kernels.search._control import stopped
from qsim_codes.kernels.search._digits import popcount

MOST_PAIRED = 256
"""Pairs are formed among this many rows of each half."""
_LONGEST_CHAIN = 8  # Sparse rows share the key zero, and their sums are mostly stabilizers.


@helper
def _exchange(table: np.ndarray, rows: int, pivot: int, slot: int) -> None:
    """Rewrite the first rows for a basis in which the pivot's column has taken this slot."""
    at, shift, own = np.uint64(slot >> 6), slot & 63, table[np.uint64(pivot)]
    for row in range(np.uint64(rows)):
        if table[row, at] >> shift & 1 and row != np.uint64(pivot):
            for word in range(np.uint64(len(own))):
                table[row, word] ^= own[word]
            table[row, at] |= 1 << shift


@kernel
def make_systematic(
    table: np.ndarray, free: np.ndarray, basis: np.ndarray, span: int, control: np.ndarray
) -> int:
    """Turn rows that hold each column's syndrome and tag into solutions, and return how many there are."""
    vacant, rows = np.full(span, -1), len(table)
    for row in range(len(table) - 1, -1, -1):
        if stopped(control):
            break
        for word in range(span):
            if table[row, word] & vacant[word]:
                slot = 64 * word + lowest_bit(table[row, word] & vacant[word])
                _exchange(table, rows, row, slot)
                vacant[word] ^= 1 << (slot & 63)
                rows -= 1
                basis[slot], free[row] = free[row], free[rows]
                for each in range(table.shape[1]):
                    table[row, each] = table[rows, each]
                break
    return rows


@helper
def _move(table: np.ndarray, free: np.ndarray, basis: np.ndarray, span: int, random: np.ndarray) -> None:
    row, weight = below(len(free), random), 0
    for word in range(span):
        weight += popcount(table[row, word])
    if weight:
        skipped, word = below(weight, random), 0
        while skipped >= popcount(table[row, word]):
            skipped, word = skipped - popcount(table[row, word]), word + 1
        bits = table[row, word]
        for _ in range(skipped):
            bits = without_lowest_bit(bits)
        slot = 64 * word + lowest_bit(bits)
        _exchange(table, len(free), row, slot)
        basis[slot], free[row] = free[row], basis[slot]


@helper
def _keep_if_lower(
    table: np.ndarray,
    free: np.ndarray,
    basis: np.ndarray,
    span: int,
    rows: tuple,
    best: int,
    slack: int,
    kept: np.ndarray,
    count: np.ndarray,
) -> int:
    """Keep the sum of four rows, if it counts and is below ``best``. The table's last row is blank."""
    a, b, c, d = table[rows[0]], table[rows[1]], table[rows[2]], table[rows[3]]
    weight = 0
    for word in range(np.uint64(span)):
        weight += popcount(a[word] ^ b[word] ^ c[word] ^ d[word])
    if weight >= best:
        return best
    size, is_tagged = 0, table.shape[1] == span
    for row in rows:
        size += row < len(free)
    for word in range(span, table.shape[1]):
        is_tagged |= a[word] ^ b[word] != c[word] ^ d[word]
    if not (is_tagged and size and weight + size < best):
        return best
    is_lightest = weight + size + slack < best
    found, size = kept[0 if is_lightest else 1 + count[0] % (len(kept) - 1)], 0
    count[0] += not is_lightest
    found[:] = -1
    for row in rows:
        if row < len(free):
            found[size] = free[row]
            size += 1
    for word in range(span):
        bits = a[word] ^ b[word] ^ c[word] ^ d[word]
        while bits:
            found[size] = basis[64 * word + lowest_bit(bits)]
            bits, size = without_lowest_bit(bits), size + 1
    return min(best, size + slack)


@kernel
def collide(
    table: np.ndarray,
    free: np.ndarray,
    basis: np.ndarray,
    checks: int,
    trials: int,
    moves: int,
    best: int,
    slack: int,
    random: np.ndarray,
    found: np.ndarray,
    control: np.ndarray,
) -> tuple[int, int]:
    """Try sums of up to two rows from each half that cancel on a few slots. ``table`` ends in a blank row.

    Each solution below ``best`` lowers that to its weight plus ``slack``. The columns of the lightest go in
    the first row of ``found``, and those of the others in the later rows in turn, padded with -1. Returns
    the last ``best``, and how many others there were.
    """
    span, blank, half = (checks + 63) >> 6, np.uint64(len(free)), np.uint64(len(free) // 2)
    paired = np.uint64(min(MOST_PAIRED, len(free) // 2))
    entries, bits = int(half) + int(paired) ** 2 // 2 + 1, 0
    while bits < min(checks, 16) and 1 << bits < entries:
        bits += 1
    heads, links = np.empty(1 << bits, np.int32), np.empty((entries, 3), np.int32)
    keys, order = np.zeros(len(table), np.uint32), np.arange(len(free)).astype(np.uint64)
    count = np.zeros(1, np.int64)
    for _ in range(trials):
        if stopped(control):
            break
        for _ in range(moves):
            _move(table, free, basis, span, random)
        start = below(checks - bits + 1, random)
        word, shift = start >> 6, np.uint64(start & 63)
        for row in range(len(free)):
            other = below(row + 1, random)
            order[row], order[other] = order[other], order[row]
            key = np.uint64(table[row, word]) >> shift if bits else np.uint64(0)
            if (start & 63) + bits > 64:
                key |= np.uint64(table[row, word + 1]) << np.uint64(64) - shift
            keys[row] = key & np.uint64(len(heads) - 1)
            alone = np.uint64(row), blank, blank, blank
            best = _keep_if_lower(table, free, basis, span, alone, best, slack, found, count)
        heads[:] = -1
        heads[0], links[0, 0], links[0, 1], links[0, 2], size = 0, -1, blank, blank, 1
        for offset, stop in ((np.uint64(0), half), (half, blank)):
            for index in range(stop - offset):
                first = order[offset + index]
                for before in range(index + np.uint64(1) if index < paired else np.uint64(1)):
                    second = order[offset + before - np.uint64(1)] if before else blank
                    key = keys[first] ^ keys[second]
                    entry = heads[key]
                    if offset != half:
                        links[size, 0], links[size, 1], links[size, 2] = entry, first, second
                        heads[key] = size
                        size += 1
                        continue
                    for _ in range(_LONGEST_CHAIN):
                        if entry < 0:
                            break
                        link = links[np.uint64(entry)]
                        rows = first, second, np.uint64(link[1]), np.uint64(link[2])
                        best = _keep_if_lower(table, free, basis, span, rows, best, slack, found, count)
                        entry = link[0]
    return best, count[0]
