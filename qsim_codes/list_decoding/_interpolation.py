"""Interpolation: which one finds every codeword of a given agreement, and the polynomials that it needs."""

import bisect
import functools
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qsim_codes.algebra.fields._field import Field

# Field operations on one word, counted as the polynomials kept, times the conditions on them, times the
# conditions that re-encoding leaves. The last step to the Johnson radius can need far more.
MAX_WORK = 1 << 31


class Columns(NamedTuple):
    """Each column is the Hasse derivative of some order at some node. A node's orders run 0, 1, 2, ..."""

    nodes: np.ndarray
    orders: np.ndarray

    @staticmethod
    def at(nodes: Any, lengths: Any = 1) -> "Columns":
        """The first ``lengths`` derivatives at each node. Those at 0 are a polynomial's coefficients."""
        nodes, lengths = np.broadcast_arrays(np.atleast_1d(np.asarray(nodes, np.int32)), lengths)
        starts = np.cumsum(lengths) - lengths
        return Columns(nodes.repeat(lengths), np.arange(lengths.sum()) - starts.repeat(lengths))

    def then(self, other: "Columns") -> "Columns":
        return Columns(np.concatenate([self.nodes, other.nodes]), np.concatenate([self.orders, other.orders]))


def clear(
    field: Field, tables: np.ndarray, degrees: np.ndarray, columns: Columns, count: int, bound: int
) -> np.ndarray:
    """For each table, the other columns of a least basis of the rows that are zero on the first ``count``.

    Rows are combined with polynomials as factors. ``degrees`` is updated; a row past ``bound`` is void.
    """
    from qsim_codes.kernels._vector import LANES, vectors
    from qsim_codes.kernels.algebraic._interpolation import clear_binary_columns, clear_columns

    (shots, height, width), linked = tables.shape, columns.orders > 0
    if field.p != 2 or field.m > 16:
        tables = np.array(tables, np.int32, order="C")
        clear_columns(field.tables, tables, degrees, columns.nodes, linked, count, bound)
        return tables[:, :, count:]
    strips, spare = -(-width // LANES), 16 - field.m
    packed = vectors((shots * height + 2) * strips).view(np.uint16).reshape(-1, strips * LANES)
    rows, room = packed[2:].reshape(shots, height, -1), vectors((field.m + 1) * strips).ravel()
    packed[0, :width], packed[1, :width], rows[:, :, :width] = columns.nodes, linked * (field.q - 1), tables
    packed <<= spare
    clear_binary_columns(field.tables, rows, degrees, packed[0], packed[1], count, bound, field.m, room)
    return (rows[:, :, count:width] >> spare).astype(np.int32)


def extend(field: Field, values: np.ndarray, known: Columns, wanted: Columns) -> np.ndarray:
    """For each row, the ``wanted`` columns of the least polynomial that has it as its ``known`` columns."""
    columns, count = known.then(wanted), len(known.nodes)
    table = np.zeros((1, 1 + len(values), len(columns.nodes)), np.int32)
    table[0, 0], table[0, 1:, :count] = columns.orders == 0, field.negate(values)
    degrees = np.full(table.shape[:2], count)
    degrees[0, 0] = 0
    return clear(field, table, degrees, columns, count, count)[0, 1:]


def vanishing_powers(field: Field, roots: np.ndarray, highest: int, wanted: Columns) -> np.ndarray:
    """The ``wanted`` columns of V^0 to V^highest, where V is monic with these distinct roots."""
    columns, count = Columns.at(roots).then(wanted), len(roots)
    powers = np.tile((columns.orders == 0).astype(np.int32), (highest + 1, 1))
    for power in range(highest):
        degrees = np.zeros((1, 1), np.int64)
        powers[power + 1, count:] = clear(field, powers[None, None, power], degrees, columns, count, count)
    return powers[:, count:]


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
    """A code's dimension, its points a symbol, the widest window they allow, and the most work a word."""

    dimension: int
    m: int
    widest: int
    work: int = MAX_WORK

    @property
    def overlap(self) -> int:
        """The most symbols on which two codewords agree."""
        return (self.dimension - 1) // self.m


@functools.lru_cache(4096)
def cheapest_plan(shape: Shape, candidates: int, agreement: int) -> Ansatz | None:
    kinds = _with_multiplicities(shape, candidates, agreement), with_windows(shape, candidates, agreement)
    plans = (next((plan for plan in kind if plan.work <= shape.work), None) for kind in kinds)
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
        if multiplicity * conditions * left > shape.work:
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
