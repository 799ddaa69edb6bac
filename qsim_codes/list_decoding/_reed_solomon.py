"""List decoding and list recovery of generalized Reed-Solomon codes, folded or not."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.algebra.fields._field import MAX_ORDER, Field, holds_integers_below
from qsim_codes.algebra.fields._field import field as field_of
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._decoder import Found
from qsim_codes.list_decoding._interpolation import (
    MAX_WORK,
    Shape,
    cheapest_plan,
    least_agreement,
    most_codewords,
)
from qsim_codes.spec._arguments import checked, whole

Listed = tuple[np.ndarray, np.ndarray]


class ReedSolomonLists:
    """The words (v_i f(a_i)) with deg f < ``dimension``, where each m entries in a row make a symbol.

    The point ``field.q`` is infinity, where f is its coefficient of x^(dimension - 1).

    Guruswami and Sudan's method serves any points, up to the Johnson radius. Guruswami and Wang's goes
    further if the points of each symbol are a, ra, ..., r^(m - 1) a, for one r of order at least
    ``dimension``. Neither takes on more than ``work`` for a word, and ``radius`` and ``agreement`` say
    what is reached within that. A code on all q + 1 points needs GF(q^2) to pass half its distance.

    >>> decoder = ReedSolomonLists(field_of(8), range(1, 8), [1] * 7, 4)
    >>> decoder.radius(), decoder.list_bound(2)
    (2, 3)
    """

    def __init__(
        self, field: Field, points: Any, multipliers: Any, dimension: int, m: int = 1, work: int | None = None
    ) -> None:
        self.field, self.n = field, np.size(points)
        self.points = _integers(points, "points", (self.n,), field.q + 1)
        self.multipliers = _integers(multipliers, "multipliers", (self.n,), field.q)
        if not self.n or len(np.unique(self.points)) < self.n or not self.multipliers.all():
            raise InputError("a Reed-Solomon code needs distinct points, and multipliers that are not zero.")
        self.dimension, self.m = whole(dimension, "dimension", 0, self.n), whole(m, "m", 1)
        if self.n % self.m:
            raise InputError(f"m must divide the length {self.n}, and {m} does not.")
        self.length, self._work = self.n // self.m, work or MAX_WORK
        self._last_search: tuple[Any, Any] = None, None

    @staticmethod
    def of(alternant: Alternant, m: int = 1, work: int | None = None) -> "ReedSolomonLists":
        """For all the words over the alternant's own field that pass its checks."""
        dual = Alternant.dual(alternant)  # A BchBound's own dual is that of its subfield's code.
        return ReedSolomonLists(dual.field, dual.points, dual.multipliers, dual.redundancy, m, work)

    def __reduce__(self) -> tuple[Any, ...]:
        return ReedSolomonLists, (
            self.field,
            self.points,
            self.multipliers,
            self.dimension,
            self.m,
            self._work,
        )

    def radius(self, erasures: int = 0) -> int:
        """The most wrong symbols, among those not erased, at which every codeword is found, or -1."""
        left = self.length - whole(erasures, "erasures", 0, self.length)
        return max(left - self.agreement(left), self._unique_radius(left), -1)

    def agreement(self, candidates: int) -> int:
        """The least number of matching symbols at which ``recover`` finds every codeword.

        If there is none, this is one more than any word can match.
        """
        candidates = whole(candidates, "candidates", 0)
        if self._finite is None and self.dimension:
            return min(candidates, self.length) + 1
        return least_agreement(self._shape, candidates, self.length)

    def list_bound(self, radius: int) -> int:
        """No word has more codewords than this within the radius."""
        agreement = self.length - self._reached(radius)
        if self.dimension == 0 or radius <= self._unique_radius(self.length):
            return 1
        return most_codewords(self._shape, self.length, 1, agreement)

    def recovery_bound(self, candidates: int, misses: int) -> int:
        """The most codewords that miss at most so many lists, of that many candidates each."""
        if candidates == 1:
            return self.list_bound(misses)
        return most_codewords(self._shape, self.length, candidates, self.length - misses)

    def decode(self, words: Any, radius: int, erased: Any = None, limit: int = 1000) -> Found:
        """The codewords within the radius of each word: their shots in order, themselves, and ``cut``.

        Erased symbols do not count, and a shot's radius falls to ``self.radius`` of its erasures.
        ``cut`` marks the shots that have more codewords than the ``limit`` that were returned.
        """
        radius, limit = self._reached(radius), whole(limit, "limit", 1)
        words = _integers(words, "words", ("shots", self.n), self.field.q)
        shape = len(words), self.length
        kept = np.ones(shape, np.bool_) if erased is None else _integers(erased, "erased", shape, 2) == 0
        return self._gather(self._lists(words, radius, kept, limit), len(words), limit)

    def recover(
        self, symbols: Any, values: Any, agreement: int, limit: int = 1000
    ) -> tuple[np.ndarray, bool]:
        """The codewords that hold ``values[i]`` at ``symbols[i]`` on at least ``agreement`` symbols.

        Also whether there are more than the ``limit`` that were returned.
        """
        symbols = _integers(symbols, "symbols", ("candidates",), self.length)
        values = _integers(values, "values", (len(symbols), self.m), self.field.q)
        agreement, limit = checked(agreement, int, "agreement"), whole(limit, "limit", 1)
        if agreement < (least := self.agreement(len(symbols))):
            raise InputError(
                f"with {len(symbols)} candidates, an agreement of {agreement} symbols does not guarantee "
                f"that a codeword is found. The least that does is {least}."
            )
        distinct = np.unique(np.column_stack([symbols, values]), axis=0)
        lists = self._search(distinct[:, 0], distinct[None, :, 1:], agreement, limit)
        _, codewords, cut = self._gather(lists, 1, limit)
        return codewords, bool(cut[0])

    def _reached(self, radius: int) -> int:
        radius = whole(radius, "radius", 0)
        if radius > self.radius():
            raise InputError(
                f"a radius of {radius} symbols is past what list decoding guarantees for this code. "
                f"The largest that it does is {self.radius()}."
            )
        return radius

    def _unique_radius(self, symbols: Any) -> Any:
        return (symbols - self._shape.overlap - 1) // 2

    def _lists(self, words: np.ndarray, radius: int, kept: np.ndarray, limit: int) -> Iterator[Listed]:
        left = kept.sum(axis=1)
        sizes, which = np.unique(left, return_inverse=True)
        reached = [min(radius, self.radius(self.length - size)) for size in sizes.tolist()]
        radii = np.array(reached, int)[which]
        errors, found = self._checks.errors(words, ~kept.repeat(self.m, axis=1))
        distances = (errors.reshape(*kept.shape, self.m).any(axis=2) & kept).sum(axis=1)
        # A codeword this near leaves no room for another within the radius.
        alone = found & (distances + radii < left - self._shape.overlap)
        settled = alone | (radii <= self._unique_radius(left)) | (radii < 0)
        near = np.flatnonzero(settled & found & (distances <= radii))
        yield near, self.field.subtract(words[near], errors[near])
        groups: dict[bytes, list[int]] = {}
        for shot in np.flatnonzero(~settled).tolist():
            groups.setdefault(kept[shot].tobytes(), []).append(shot)
        for shots in map(np.array, groups.values()):
            symbols = np.flatnonzero(kept[shots[0]])
            values = words[shots].reshape(len(shots), self.length, self.m)[:, symbols]
            agreement = len(symbols) - int(radii[shots[0]])
            for owners, codewords in self._search(symbols, values, agreement, limit):
                yield shots[owners], codewords

    def _search(
        self, symbols: np.ndarray, values: np.ndarray, agreement: int, limit: int
    ) -> Iterator[Listed]:
        """By interpolation, for ``values`` (shots, candidates, m)."""
        from qsim_codes.list_decoding._search import Interpolator

        if self.dimension == 0:
            owners = np.flatnonzero((~values.any(axis=2)).sum(axis=1) >= agreement)
            yield owners, np.zeros((len(owners), self.n), np.int32)
        if self.dimension == 0 or len(np.unique(symbols)) < agreement:
            return
        symbols, plan = symbols.astype(np.int64), cheapest_plan(self._shape, len(symbols), agreement)
        assert plan is not None
        assert self._finite is not None
        field, points, multipliers = self._finite
        key, search = self._last_search
        if key != (plan, symbols.tobytes()):
            search = Interpolator(field, points, self._shape, symbols, plan)
            self._last_search = (plan, symbols.tobytes()), search
        values = values if field is self.field else field.embed(values, self.field)
        values = field.multiply(values, field.inverse(multipliers).reshape(-1, self.m)[symbols])
        for owners, codewords in search.run(values, agreement, limit + 1):
            codewords = field.multiply(codewords, multipliers)
            yield owners, codewords if field is self.field else field.restrict(codewords, self.field)

    def _gather(self, lists: Iterable[Listed], shots: int, limit: int) -> Found:
        empty = np.zeros(0, np.int64), np.zeros((0, self.n), np.int32)
        owners, codewords = map(np.concatenate, zip(empty, *lists, strict=True))
        order, counts = np.argsort(owners, kind="stable"), np.bincount(owners, minlength=shots)
        order = order[np.arange(len(order)) - (np.cumsum(counts) - counts).repeat(counts) < limit]
        return owners[order], codewords[order], counts > limit

    @cached_property
    def _checks(self) -> Alternant:
        return Alternant(self.field, self.points, self.multipliers, self.dimension).dual()

    @cached_property
    def _shape(self) -> Shape:
        field, rows, widest = self.field, self.points.reshape(-1, self.m), 0
        if self.m > 1 and 0 < rows.min() <= rows.max() < field.q:
            steps = np.unique(np.diff(field.log(rows)) % (field.q - 1))
            if len(steps) == 1 and (field.q - 1) // np.gcd(steps[0], field.q - 1) >= self.dimension:
                widest = self.m
        return Shape(self.dimension, self.m, widest, self._work)

    @cached_property
    def _finite(self) -> tuple[Field, np.ndarray, np.ndarray] | None:
        """The same code on finite points, by the map a -> 1 / (a - b) for a b that is no point."""
        field, finite = self.field, self.points < self.field.q
        if finite.all():
            return field, self.points, self.multipliers
        if self.n > field.q:
            if field.q**2 > MAX_ORDER:
                return None
            field = field_of(field.q**2)
        points, multipliers = (field.embed(x, self.field) for x in (self.points * finite, self.multipliers))
        gaps = field.subtract(points, np.setdiff1d(np.arange(self.n), points[finite])[0])
        scales = np.where(finite, field.power(gaps, self.dimension - 1), 1)
        return field, field.inverse(gaps * finite).astype(np.int32), field.multiply(multipliers, scales)


def _integers(values: Any, name: str, shape: tuple[int | str, ...], stop: int) -> np.ndarray:
    """A copy as int32. A name in ``shape`` stands for any size."""
    values = np.asarray(values)
    sizes = zip(shape, values.shape, strict=False)
    if values.ndim != len(shape) or any(want != size for want, size in sizes if not isinstance(want, str)):
        raise InputError(f"{name} must have the shape ({', '.join(map(str, shape))}), not {values.shape}.")
    if values.size and not holds_integers_below(values, stop):
        raise InputError(f"{name} must hold the integers 0 to {stop - 1}.")
    return np.array(values, np.int32, order="C")
