"""Rows of digits modulo a prime p, packed into int64 words, and their elimination.

A ``form`` is (p, bits per digit, low, high, bias). For odd p each digit has a spare top bit: ``high``
marks it, ``low`` marks the bits below it, and ``bias`` carries a sum of p or more into it. A digit's
*place* is 64 times its word plus its shift.
"""

from typing import Any, TypeAlias

import numba
import numpy as np
from numba.extending import intrinsic

from qsim_codes.kernels._compile import helper, kernel
from qsim_codes.kernels.search._control import stopped

Form: TypeAlias = tuple[int, int, int, int, int]


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return numba.int64(numba.int64), emit


@helper
def nonzero(word: int, form: Form) -> int:
    """One bit for each digit that is not zero."""
    return (word + form[2]) & form[3]


@helper
def add(first: int, second: int, form: Form) -> int:
    if form[0] == 2:
        return first ^ second
    total = first + second
    return total - (((total + form[4]) & form[3]) >> (form[1] - 1)) * form[0]


@helper
def times(word: int, factor: int, form: Form) -> int:
    total = word if factor & 1 else 0
    while factor > 1:
        word = add(word, word, form)
        factor >>= 1
        if factor & 1:
            total = add(total, word, form)
    return total


@helper
def digit(rows: np.ndarray, row: int, place: int, form: Form) -> int:
    return (rows[row, place >> 6] >> (place & 63)) & ((1 << form[1]) - 1)


@helper
def add_multiple(target: np.ndarray, source: np.ndarray, factor: int, form: Form) -> None:
    if form[0] == 2:
        for word in range(len(target)):
            target[word] ^= source[word] & -factor
    else:
        for word in range(len(target)):
            target[word] = add(target[word], times(source[word], factor, form), form)


@helper
def normalise(rows: np.ndarray, row: int, place: int, form: Form) -> None:
    """Scale a row so that its nonzero digit at ``place`` becomes 1."""
    value, inverse, exponent = digit(rows, row, place, form), 1, form[0] - 2
    while exponent:
        if exponent & 1:
            inverse = inverse * value % form[0]
        value, exponent = value * value % form[0], exponent >> 1
    if inverse != 1:
        for word in range(rows.shape[1]):
            rows[row, word] = times(rows[row, word], inverse, form)


@kernel
def echelon(
    rows: np.ndarray, places: np.ndarray, pivots: np.ndarray, reduced: bool, form: Form, control: np.ndarray
) -> int:
    """Eliminate in place, trying ``places`` in turn, and return the rank.

    ``pivots`` gets the index in ``places`` of each row's pivot. ``reduced`` clears above pivots too.
    """
    rank = 0
    for index in range(len(places)):
        if rank == len(rows) or stopped(control):
            break
        place, found = places[index], rank
        while found < len(rows) and not digit(rows, found, place, form):
            found += 1
        if found == len(rows):
            continue
        for word in range(rows.shape[1]):
            rows[rank, word], rows[found, word] = rows[found, word], rows[rank, word]
        normalise(rows, rank, place, form)
        for row in range(0 if reduced else found + 1, len(rows)):
            value = digit(rows, row, place, form)
            if value and row != rank:
                add_multiple(rows[row], rows[rank], form[0] - value, form)
        pivots[rank] = index
        rank += 1
    return rank
