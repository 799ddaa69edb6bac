"""Which interpolation finds every codeword of a given agreement: a matter of counting unknowns."""

import bisect
import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

# Field operations on one word, counted as the polynomials kept, times the conditions on them, times the
# conditions that re-encoding leaves. The last step to the Johnson radius can need far more.
MAX_WORK = 1 << 31


class Ansatz(NamedTuple):
    """An equation in f whose parts have these ``weights``, and whose weighted degree is at most ``bound``.

    With a window s the parts multiply 1, f(x), ..., f(ratio^(s - 1) x), as Guruswami and Wang have it.
    With window 0 they multiply 1, f, f^2, ..., as Guruswami and Sudan do.
    """

    work: int
    multiplicity: int
    window: int
    weights: tuple[int, ...]
    bound: int


class Shape(NamedTuple):
    """A code of this dimension with m points a symbol, and the widest window that its points allow."""

    dimension: int
    m: int
    widest: int

    @property
    def overlap(self) -> int:
        """The most symbols on which two codewords agree."""
        return (self.dimension - 1) // self.m


@functools.lru_cache(4096)
def cheapest_plan(shape: Shape, candidates: int, agreement: int) -> Ansatz | None:
    kinds = _with_multiplicities(shape, candidates, agreement), with_windows(shape, candidates, agreement)
    plans = (next((plan for plan in kind if plan.work <= MAX_WORK), None) for kind in kinds)
    return min(filter(None, plans), default=None)


@functools.lru_cache(4096)
def least_agreement(shape: Shape, candidates: int, length: int) -> int:
    """The least agreement that has a plan, or else the least that no word of ``length`` symbols has."""
    if shape.dimension == 0:
        return 0
    top = min(candidates, length) + 1
    return bisect.bisect(
        range(top),
        False,
        min(shape.overlap + 1, top),
        key=lambda a: bool(cheapest_plan(shape, candidates, a)),
    )


def johnson_bound(points: int, size: int, overlap: int) -> int:
    """The most sets of this size that meet pairwise in at most ``overlap`` points, or 0 for no bound."""
    slack = size**2 - points * overlap
    return points * (size - overlap) // slack if slack > 0 else 0


def most_codewords(shape: Shape, length: int, each: int, agreement: int) -> int:
    """A bound on those that match on ``agreement`` symbols, where a symbol has ``each`` candidates."""
    overlap = shape.overlap
    bounds = [johnson_bound(length * each, agreement, overlap)]
    if plan := next(with_windows(shape, length * each, agreement), None):
        # The list lies in an affine space of dimension window - 1. That is constant on some z <= overlap
        # symbols. Each codeword of the list matches agreement - z of the other length - z, and those
        # that match any one candidate there lie in a smaller space. The ratio is greatest at z = overlap.
        bounds.append(1)
        for _ in range(plan.window - 1):
            bounds[-1] = bounds[-1] * each * (length - overlap) // (agreement - overlap)
    return min(filter(None, bounds))


def with_windows(shape: Shape, candidates: int, agreement: int) -> Iterator[Ansatz]:
    """The plans that reach the agreement, from the narrowest window up, whatever their work."""
    for window in range(1, shape.widest + 1):
        each = shape.m - window + 1
        weights = np.array([0] + [shape.dimension - 1] * window)
        conditions, free = candidates * each, shape.dimension // shape.m * each
        if agreement * each >= shape.dimension and _unknowns(weights, agreement * each - 1) > conditions:
            yield _plan(1, window, weights, conditions, conditions - free)


def _with_multiplicities(shape: Shape, candidates: int, agreement: int) -> Iterator[Ansatz]:
    points, matches, degree = candidates * shape.m, agreement * shape.m, shape.dimension - 1
    if matches**2 <= points * degree:
        return
    for multiplicity in itertools.count(1):
        each, roots = multiplicity * (multiplicity + 1) // 2, multiplicity * matches
        conditions, left = points * each, max(points - shape.dimension, 1) * each
        if multiplicity * conditions * left > MAX_WORK:
            return
        weights = degree * np.arange(min((roots - 1) // degree if degree else conditions, conditions) + 1)
        last = np.searchsorted(np.cumsum(roots - weights), conditions, "right")
        if last < len(weights):
            yield _plan(multiplicity, 0, weights[: last + 1], conditions, left)


def _unknowns(weights: np.ndarray, bound: int) -> int:
    return int(np.maximum(bound + 1 - weights, 0).sum())


def _plan(multiplicity: int, window: int, weights: np.ndarray, conditions: int, left: int) -> Ansatz:
    bound = bisect.bisect(range(conditions + 1), conditions, key=lambda bound: _unknowns(weights, bound))
    work = len(weights) * conditions * left
    return Ansatz(work, multiplicity, window, tuple(weights.tolist()), max(bound, int(weights[-1])))
