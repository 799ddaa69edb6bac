"""Exact counts of vectors by weight."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.kernels.search._low_weight import count_weights
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import ThreadPool
from qsim_codes.min_weight.methods._symbol_sets import SymbolSets
from qsim_codes.spec._arguments import Count, Range, checked

MAX_SECONDS = 1000
"""Counting is refused if it should take one core longer than this."""
MOST_TAILS = 1 << 13


def macwilliams(counts: Sequence[int], q: int) -> list[int]:
    """The weight enumerator of the dual of an additive code, from ``counts[w]`` words of each weight w.

    q is the number of values of a symbol: 2 for a binary code, and 4 for the Paulis on a qubit.

    >>> macwilliams([1, 0, 0, 0, 15, 0], q=4)
    [1, 0, 0, 30, 15, 18]
    """
    counts = checked(counts.tolist() if isinstance(counts, np.ndarray) else counts, Sequence[Count], "counts")
    q, n = checked(q, Annotated[int, Range(2)], "q"), len(counts) - 1
    if n < 0 or counts[0] != 1:
        raise InputError("counts must begin with 1, for the zero word, and go on to weight n.")
    # Horner's rule for the sum of counts[w] (1 - y)^w (1 + (q - 1) y)^(n - w).
    total, power = [1], [1]
    for count in counts[1:]:
        power = [a - b for a, b in zip([*power, 0], [0, *power], strict=True)]
        total = [a + (q - 1) * b + count * c for a, b, c in zip([*total, 0], [0, *total], power, strict=True)]
    size = sum(counts)
    if any(value < 0 or value % size for value in total):
        raise InputError(
            f"no additive code over {q} values a symbol has these counts: its dual's would be negative or "
            "fractional. Give a count for every weight from 0 to n, and q = d^2 for qudits of dimension d."
        )
    return [value // size for value in total]


def enumerators(sector: Sector, pool: ThreadPool) -> tuple[list[int], list[int]]:
    """The enumerators of the vectors that pass the checks, and of the span of the checks."""
    q, width = sector.p**sector.planes, sector.checks.shape[1]
    if sector.generator_cost > MAX_SECONDS / 100:
        raise InputError(f"a code of {sector.n:,} symbols is too long for weight enumerators.")
    rows = sector.packing.pack(sector.checks, sector.places.ravel(), sector.row_words)
    rank = len(pool.run(lambda _: sector.pivots(rows, sector.places.ravel(), pool))[0])
    fewest, sets = min(rank, width - rank), SymbolSets(sector)
    by_words = min(sector.p**fewest, 10**200) * 1e-9 * (1 + sector.row_words)
    by_sets = sets.cost_of_sets(2**sector.n, sector.n)
    if min(by_words, by_sets) > MAX_SECONDS:
        raise InputError(
            f"these weight enumerators need a pass over {sector.p}^{fewest} words or 2^{sector.n} sets of "
            "symbols, and both are too many. Use a smaller code, or ask for the distance alone."
        )
    if by_sets < by_words:
        counts = _from_census(sector, sets.census(pool))
    elif rank == fewest:
        dual = _count(sector, rows[:rank], pool)
        return macwilliams(dual, q), dual
    else:
        counts = _count(sector, sector.generator(pool), pool)
    return counts, macwilliams(counts, q)


def _count(sector: Sector, basis: np.ndarray, pool: ThreadPool) -> list[int]:
    split = max(1, int(math.log(MOST_TAILS, sector.p)))
    tails = sector.packing.combinations(basis[:split])

    def job(_: int) -> np.ndarray:
        counts = scratch(sector.n + 1)
        count_weights(basis[split:], tails, *sector.layout, scratch(sector.row_words), counts, pool.control)
        return counts

    return np.sum(pool.run(job, pool.workers), axis=0).tolist()


def _from_census(sector: Sector, census: np.ndarray) -> list[int]:
    """A set of symbols holds p^nullity solutions, and one of weight w lies in C(n - w, s - w) sets of s."""
    counts: list[int] = []
    for size, by_rank in enumerate(census.tolist()):
        held = sum(
            sets * sector.p ** (size * sector.planes - rank) for rank, sets in enumerate(by_rank) if sets
        )
        counts.append(held - sum(math.comb(sector.n - w, size - w) * count for w, count in enumerate(counts)))
    return counts
