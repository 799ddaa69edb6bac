"""Low-weight vectors in the span of packed rows.

A row is ``planes`` runs of ``span`` words, and then its tag. Run j holds digit j of every symbol, and
the weight is the number of nonzero symbols. Where there are tags, only vectors with a nonzero tag
count. Two vectors differ where their XOR is nonzero, so the loops weigh differences, not sums.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.search._control import STOP, draw_ticket, next_branch, stopped
from qsim_codes.kernels.search._digits import Form, add, add_multiple, echelon, nonzero, popcount, times


@helper
def _apart(first: np.ndarray, second: np.ndarray, planes: int, span: int, form: Form) -> int:
    weight = 0
    for word in range(span):
        differences, at = first[word] ^ second[word], word + span
        while at < planes * span:
            differences |= first[at] ^ second[at]
            at += span
        weight += popcount(nonzero(differences, form))
    return weight


@helper
def _keep_if_lower(
    first: np.ndarray, second: np.ndarray, best: int, found: np.ndarray, planes: int, span: int, form: Form
) -> int:
    """Put the difference in ``found`` if it counts and weighs less than ``best``. Returns the new best."""
    weight = _apart(first, second, planes, span, form)
    if weight >= best:
        return best
    word = planes * span
    while word < len(first) and first[word] == second[word]:
        word += 1
    if word == len(first) > planes * span:
        return best
    for word in range(len(first)):
        found[word] = add(first[word], times(second[word], form[0] - 1, form), form)
    return weight


@helper
def _screen(
    row: np.ndarray, columns: np.ndarray, begin: int, weights: np.ndarray, span: int, form: Form
) -> int:
    """Weigh ``row`` against many tails at once, on the one or two planes in ``columns``."""
    count, least = np.uint64(columns.shape[1] - begin), 1 << 62
    for word in range(span):
        other, kept, least = len(columns) - span + word, -1 if word else 0, 1 << 62
        first, second = row[word], row[other]
        for index in range(count):
            tail = np.uint64(begin) + index
            differences = (first ^ columns[word, tail]) | (second ^ columns[other, tail])
            weight = (weights[index] & kept) + popcount(nonzero(differences, form))
            weights[index] = weight
            least = weight if weight < least else least
    return least


@kernel
def min_weight_sum(
    letters: np.ndarray,
    next_letter: np.ndarray,
    is_leading: np.ndarray,
    ends: np.ndarray,
    tails: np.ndarray,
    columns: np.ndarray,
    next_tail: np.ndarray,
    floor: int,
    best: int,
    screened: int,
    unscreened: int,
    planes: int,
    span: int,
    form: Form,
    sums: np.ndarray,
    chosen: np.ndarray,
    weights: np.ndarray,
    found: np.ndarray,
    control: np.ndarray,
) -> None:
    """Try each sum of ``len(ends)`` letters, less a tail. Stop all threads at a weight of ``floor``.

    Letter i is followed by one from ``next_letter[i]`` on, or by a tail from ``next_tail[i]`` on. The
    letter at depth j is below ``ends[j]``, and the first is a leading one. ``columns`` holds the first
    ``screened`` words of each plane of the tails, and a sum weighs ``unscreened`` or more in the others.
    """
    depth, seen, ticket = 0, -1, -1
    shared = 1 if len(ends) > 2 else 0
    chosen[0] = -1
    while depth >= 0 and not stopped(control):
        if depth == len(ends):
            begin = next_tail[chosen[depth - 1]] if depth else 0
            if _screen(sums[depth], columns, begin, weights, screened, form) < best - unscreened:
                for tail in range(begin, len(tails)):
                    if weights[tail - begin] < best - unscreened:
                        best = _keep_if_lower(sums[depth], tails[tail], best, found, planes, span, form)
                if best <= floor:
                    control[STOP] = 1
            depth -= 1
            continue
        chosen[depth] += 1
        letter = chosen[depth]
        if letter >= ends[depth]:
            depth -= 1
            continue
        if depth == 0 and not is_leading[letter]:
            continue
        if depth == shared:
            seen, ticket = next_branch(seen, ticket, control)
            if ticket != seen:
                continue
        for word in range(sums.shape[1]):
            sums[depth + 1, word] = add(sums[depth, word], letters[letter, word], form)
        depth += 1
        chosen[depth] = next_letter[letter] - 1


@kernel
def min_weight_in_random_bases(
    rows: np.ndarray,
    orders: np.ndarray,
    pivots: np.ndarray,
    best: int,
    planes: int,
    span: int,
    form: Form,
    zero: np.ndarray,
    found: np.ndarray,
    control: np.ndarray,
) -> None:
    """Reduce independent rows on each order of places, and try each row and each difference of two."""
    for trial in range(len(orders)):
        echelon(rows, orders[trial], pivots, len(rows) > 0, form, control)
        for row in range(len(rows)):
            if stopped(control):
                return
            for other in range(row + 1):
                second = rows[other] if other < row else zero
                best = _keep_if_lower(rows[row], second, best, found, planes, span, form)


@kernel
def count_weights(
    heads: np.ndarray,
    tails: np.ndarray,
    planes: int,
    span: int,
    form: Form,
    head: np.ndarray,
    counts: np.ndarray,
    control: np.ndarray,
) -> None:
    """Count by weight each combination of the rows of ``heads``, less each row of ``tails``."""
    total, current = 1, 0
    for _ in range(len(heads)):
        total *= form[0]
    while not stopped(control):
        ticket = draw_ticket(control)
        if ticket >= total:
            break
        old, new, row = current, ticket, 0
        while old != new:
            add_multiple(head, heads[row], (new - old) % form[0], form)
            old, new, row = old // form[0], new // form[0], row + 1
        current = ticket
        for tail in range(len(tails)):
            counts[_apart(head, tails[tail], planes, span, form)] += 1
