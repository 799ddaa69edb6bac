"""Every explanation of a syndrome on few symbols, by elimination that is shared along a tree of the sets.

A row is packed digits: ``span`` words of syndrome, then its class up to word ``tagged``, then the error
that has both. Choosing a symbol clears its pivots from the later symbols' rows and from the *targets*,
which start as minus the syndromes sought. A target left with no syndrome holds a solution, and the other
classes on the same symbols differ from it by the *nulls*, the rows whose pivots are in the class.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, lowest_bit
from qsim_codes.kernels.search._digits import Form, add, digit, normalise, times

_SCRAMBLE = -0x61C8864680B583EB


@helper
def _copy(target: np.ndarray, to: int, source: np.ndarray, row: int) -> None:
    for word in range(source.shape[1]):
        target[np.uint64(to), word] = source[np.uint64(row), word]


@helper
def _leading_word(rows: np.ndarray, row: int, stop: int) -> int:
    word = 0
    while word < stop and rows[row, word] == 0:
        word += 1
    return word


@helper
def _clear(rows: np.ndarray, pivot: int, place: int, start: int, stop: int, form: Form) -> None:
    """Subtract multiples of row ``pivot``, which is 1 at ``place``, so that these rows are 0 there."""
    for row in range(np.uint64(start), np.uint64(stop)):
        value = digit(rows, row, place, form)
        if form[0] == 2:  # For bits, adding nothing is quicker than a wrong guess.
            for word in range(rows.shape[1]):
                rows[row, word] ^= rows[np.uint64(pivot), word] & -value
        elif value:
            for word in range(rows.shape[1]):
                rows[row, word] = add(rows[row, word], times(rows[pivot, word], form[0] - value, form), form)


@kernel
def _absorb(
    rows: np.ndarray,
    first: int,
    stop: int,
    span: int,
    tagged: int,
    form: Form,
    places: np.ndarray,
    nulls: np.ndarray,
    rank: int,
) -> int:
    """Pivot on the symbol at row ``first``, as far as row ``stop``. Returns the new number of nulls."""
    for plane in range(len(places)):
        row = first + plane
        word, places[plane] = _leading_word(rows, row, tagged), -1
        if word < tagged:
            places[plane] = 64 * word + lowest_bit(rows[row, word]) // form[1] * form[1]
            normalise(rows, row, places[plane], form)
            _clear(rows, row, places[plane], row + 1, stop, form)
            if word >= span:
                _copy(nulls, rank, rows, row)
                rank += 1
    return rank


@helper
def _screen(words: np.ndarray, planes: int, stop: int, form: Form) -> None:
    """Reduce the words up to ``stop`` by the first ``planes`` of them."""
    p, mask = form[0], (1 << form[1]) - 1
    for plane in range(planes):
        pivot = words[plane]
        if pivot == 0:
            continue
        shift = lowest_bit(pivot)
        if p == 2:
            for index in range(np.uint64(plane + 1), np.uint64(stop)):
                words[index] ^= pivot & -(words[index] >> shift & 1)
        else:
            place = shift - shift % form[1]
            scale = pivot >> place & mask
            for index in range(np.uint64(plane + 1), np.uint64(stop)):
                value = words[index] >> place & mask
                if value:
                    words[index] = add(times(words[index], scale, form), times(pivot, p - value, form), form)


@helper
def _slot(
    found: np.ndarray, owners: np.ndarray, table: np.ndarray, row: int, oldest: int, span: int, tagged: int
) -> int:
    """Where this row goes in the hash table, or -1 if its owner has its class. Older rows are vacancies."""
    key = owners[row] * _SCRAMBLE
    for word in range(span, tagged):
        key = (key ^ key >> 32 ^ found[row, word]) * _SCRAMBLE
    slot = (key ^ key >> 32) * _SCRAMBLE >> 32 & len(table) - 1
    while table[slot] >= oldest:
        other, word = table[slot], span
        while word < tagged and found[other, word] == found[row, word]:
            word += 1
        if word == tagged and owners[other] == owners[row]:
            return -1
        slot = slot + 1 & len(table) - 1
    return slot


@kernel
def list_classes(
    symbols: np.ndarray,
    span: int,
    tagged: int,
    form: Form,
    radius: int,
    most: int,
    targets: np.ndarray,
    erased: np.ndarray,
    bounds: np.ndarray,
    levels: np.ndarray,
    nulls: np.ndarray,
    sizes: np.ndarray,
    found: np.ndarray,
    owners: np.ndarray,
    table: np.ndarray,
) -> tuple[int, int]:
    """Put up to ``most`` classes for each target in ``found``, each target's in order of weight.

    ``symbols`` has the rows of each symbol. The targets between two ``bounds`` are a group, which has a
    row of ``erased`` and shares one walk. ``levels`` has, for each depth, room for the rows of the symbols,
    of one more and of a group. ``table`` starts at -1; its length is a power of two above that of ``found``.
    Returns the groups finished and the rows that they fill, which stop short if ``found`` is too small.
    """
    n, planes = symbols.shape[:2]
    base, count = (n + 1) * planes, np.int64(0)  # A literal would compile the helpers again.
    words, places = np.empty(levels.shape[1], np.int64), np.empty(planes, np.int64)
    chosen, ranks = np.empty(len(levels), np.int64), np.empty(len(levels), np.int64)
    for group in range(len(bounds) - 1):
        start, oldest = bounds[group], count
        shots = waiting = bounds[group + 1] - start
        root, gone, end = levels[0], 0, n
        for symbol in range(n):  # The erased symbols go first.
            position = gone if erased[group, symbol] else end - 1
            gone, end = (gone + 1, end) if erased[group, symbol] else (gone, end - 1)
            for plane in range(planes):
                _copy(root, position * planes + plane, symbols[symbol], plane)
        for shot in range(shots):
            _copy(root, base + shot, targets, start + shot)
        ranks[0] = 0
        for symbol in range(gone):
            ranks[0] = _absorb(
                root, symbol * planes, base + shots, span, tagged, form, places, nulls, ranks[0]
            )

        for weight in range(min(radius, n - gone) + 1):
            # Symbol n is blank, and stands for the empty set.
            depth, last = 0, max(weight - 1, 0)
            chosen[0] = gone - 1 if weight else n - 1
            while depth >= 0 and waiting:
                chosen[depth] += 1
                if chosen[depth] + weight - depth > n:
                    depth -= 1
                    continue
                first, above, rows = chosen[depth] * planes, levels[depth], levels[depth + 1]
                stop = base + shots
                if depth == last:  # Nearly every set fails on the first word of the syndromes alone.
                    for plane in range(planes):
                        words[plane] = above[first + plane, 0]
                    for shot in range(shots):
                        words[planes + shot] = above[base + shot, 0]
                    _screen(words, planes, planes + shots, form)
                    passed = 0
                    for shot in range(shots):
                        if words[planes + shot] == 0 and sizes[start + shot] < most:
                            words[passed] = shot
                            passed += 1
                    if passed == 0:
                        continue
                    stop = first + planes
                for row in range(first, stop):
                    _copy(rows, row, above, row)
                rank = _absorb(rows, first, stop, span, tagged, form, places, nulls, ranks[depth])
                if depth < last:
                    depth += 1
                    chosen[depth], ranks[depth] = chosen[depth - 1], rank
                    continue

                for index in range(passed):
                    row, owner = base + words[index], start + words[index]
                    if weight and rank == ranks[depth] and _leading_word(above, row, span) == span:
                        continue  # The last symbol adds nothing to the classes of the others.
                    _copy(rows, row, above, row)
                    for plane in range(planes):
                        if places[plane] >= 0:
                            _clear(rows, first + plane, places[plane], row, row + 1, form)
                    if _leading_word(rows, row, span) < span:
                        continue
                    step = 0
                    while sizes[owner] < most:
                        if count == len(found):
                            return group, int(oldest)
                        _copy(found, count, rows, row)
                        owners[count] = owner
                        slot = _slot(found, owners, table, count, oldest, span, tagged)
                        if slot >= 0:
                            table[slot] = count
                            count += 1
                            sizes[owner] += 1
                        step += 1
                        null, rest = 0, step  # A Gray code: add the null of the step's lowest nonzero digit.
                        while rest % form[0] == 0:
                            null, rest = null + 1, rest // form[0]
                        if null == rank:
                            break
                        for word in range(rows.shape[1]):
                            rows[row, word] = add(rows[row, word], nulls[null, word], form)
                    waiting -= sizes[owner] == most
    return len(bounds) - 1, int(count)
