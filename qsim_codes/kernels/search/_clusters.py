"""Low-weight solutions of sparse checks, grown one symbol at a time from an unsatisfied check.

A *letter* is a symbol with a nonzero value. Its packed syndrome is ``values`` at ``words``, from
``starts[letter]`` to ``starts[letter + 1]``. The letters that the check at a place sees are ``seen_by``,
from ``offsets[place]`` to ``offsets[place + 1]``.

A syndrome's *fold* is the sum of its words. ``needed``, at the slot of a fold, is a lower bound on the
letters that cancel such a syndrome.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels.search._control import STOP, next_branch, stopped
from qsim_codes.kernels.search._digits import Form, add, add_multiple, nonzero, popcount, times

LETTER, CURSOR, END, WEIGHT, FOLD, BANS = range(6)
"""The rows of ``stack``, which has a column for each depth."""
CAREFUL = 4
"""With this many symbols still to add, it pays to seek the check with the fewest ways to go on."""
MIXER = np.uint64(0x9E3779B97F4A7C15)
SLOT_SHIFT = np.uint64(40)
"""A fold's slot is the bits of its product with MIXER from here up, as many as the table needs."""


@helper
def _is_tagged(
    stack: np.ndarray, size: int, alphabet: np.ndarray, tags: np.ndarray, total: np.ndarray, form: Form
) -> bool:
    for depth in range(size):
        symbol, value = stack[LETTER, depth] // len(alphabet), stack[LETTER, depth] % len(alphabet)
        for plane in range(alphabet.shape[1]):
            add_multiple(total, tags[symbol * alphabet.shape[1] + plane], alphabet[value, plane], form)
    tagged = len(total) == 0
    for word in range(len(total)):
        tagged |= total[word] != 0
        total[word] = 0
    return tagged


@kernel
def grow_clusters(
    starts: np.ndarray,
    words: np.ndarray,
    values: np.ndarray,
    offsets: np.ndarray,
    seen_by: np.ndarray,
    roots: int,
    alphabet: np.ndarray,
    tags: np.ndarray,
    max_weight: int,
    folds: np.ndarray,
    needed: np.ndarray,
    limit: int,
    shared: int,
    form: Form,
    syndrome: np.ndarray,
    visits: np.ndarray,
    bans: np.ndarray,
    banned: np.ndarray,
    total: np.ndarray,
    stack: np.ndarray,
    found: np.ndarray,
    control: np.ndarray,
) -> tuple[int, int]:
    """Fill ``found`` with tagged sets of at most ``limit`` letters and no syndrome, and stop if it is full.

    The first letters to try are ``seen_by[roots:]``, and no letter upsets more than ``max_weight`` checks.
    Threads part ways at depth ``shared``. Returns the number of sets, which -1 pads, and of letters tried.
    """
    size = len(alphabet)
    depth, tried, seen, ticket, top, cleared, count = 0, 0, -1, -1, 0, 0, 0
    stack[CURSOR, 0], stack[END, 0] = roots, len(seen_by)
    while not stopped(control):
        cursor = stack[CURSOR, depth]
        if cursor == stack[END, depth]:
            if depth == 0:
                break
            while top > stack[BANS, depth]:
                top -= 1
                bans[banned[top]] -= 1
            depth -= 1
            letter = stack[LETTER, depth]
            for entry in range(starts[letter], starts[letter + 1]):
                undone = times(values[entry], form[0] - 1, form)
                syndrome[words[entry]] = add(syndrome[words[entry]], undone, form)
            first = letter - letter % size if size > 1 else letter
            for other in range(first, first + size):
                bans[other] -= 1
            continue
        stack[CURSOR, depth] = cursor + 1
        letter = seen_by[cursor]
        # A solution is grown from its first symbol, so the symbols before the root are out.
        while depth == 0 and cleared + size <= letter:
            for other in range(cleared, cleared + size):
                bans[other] += 1
            cleared += size
        if bans[letter]:
            continue
        tried += 1
        left = limit - depth - 1
        if depth and left:  # This branch covers every solution with this letter, so its siblings need not.
            bans[letter] += 1
            banned[top] = letter
            top += 1
        fold = add(stack[FOLD, depth], folds[letter], form)
        if needed[(np.uint64(fold) * MIXER >> SLOT_SHIFT) & np.uint64(len(needed) - 1)] > left:
            continue
        weight = stack[WEIGHT, depth]
        for entry in range(starts[letter], starts[letter + 1]):
            old = syndrome[words[entry]]
            weight += popcount(nonzero(add(old, values[entry], form), form)) - popcount(nonzero(old, form))
        if weight > left * max_weight:
            continue
        stack[LETTER, depth] = letter
        if weight == 0:
            if _is_tagged(stack, depth + 1, alphabet, tags, total, form):
                for index in range(limit):
                    found[count, index] = stack[LETTER, index] if index <= depth else -1
                count += 1
                if count == len(found):
                    control[STOP] = 1
            continue  # No minimum-weight solution holds a smaller one: one of its two parts would do.
        if depth == shared:
            seen, ticket = next_branch(seen, ticket, control)
            if ticket != seen:
                continue
        for entry in range(starts[letter], starts[letter + 1]):
            syndrome[words[entry]] = add(syndrome[words[entry]], values[entry], form)
        first = letter - letter % size if size > 1 else letter
        for other in range(first, first + size):
            bans[other] += 1
        check, fewest, level = -1, 1 << 62, 0
        while level <= depth and fewest > 1:
            for entry in range(starts[stack[LETTER, level]], starts[stack[LETTER, level] + 1]):
                word = words[entry]
                upset = nonzero(syndrome[word], form) if visits[word] != tried else 0
                visits[word] = tried
                while upset and fewest > 1:
                    place, ways = 64 * word + lowest_bit(upset) - form[1] + 1, 0
                    upset = without_lowest_bit(upset)
                    if left >= CAREFUL:
                        for index in range(offsets[place], offsets[place + 1]):
                            ways += bans[seen_by[index]] == 0
                    if ways < fewest:
                        check, fewest = place, ways
            level += 1
        depth += 1
        stack[CURSOR, depth], stack[END, depth] = offsets[check], offsets[check + 1]
        stack[WEIGHT, depth], stack[FOLD, depth], stack[BANS, depth] = weight, fold, top
    return count, tried
