"""Alternant checks, which generalized Reed-Solomon, BCH and other cyclic codes satisfy, and their decoder."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qsim_codes.algebra.fields._field import Field, holds_integers_below
from qsim_codes.errors import InputError

MAX_VECTOR_ENTRIES = 1 << 24


@dataclass(frozen=True, eq=False)
class Alternant:
    """Every word c, embedded in ``field``, has sum_i c_i v_i a_i^j = 0 for each j below ``redundancy``.

    The points a are distinct and the multipliers v are nonzero. The point ``field.q`` is infinity,
    whose powers are all 0 but the last, which is 1.
    """

    field: Field
    points: np.ndarray
    multipliers: np.ndarray
    redundancy: int

    def __post_init__(self) -> None:
        for name in ("points", "multipliers"):
            object.__setattr__(self, name, np.array(getattr(self, name), np.int32))

    def checks(self) -> np.ndarray:
        """The matrix of the v_i a_i^j, with a row for each j."""
        return self.field.multiply(self._powers(self.redundancy), self.multipliers)

    def _powers(self, count: int) -> np.ndarray:
        finite, exponents = self.points < self.field.q, np.arange(count)[:, None]
        return np.where(finite, self.field.power(self.points * finite, exponents), exponents == count - 1)

    def dual(self) -> "Alternant":
        """The checks of the dual of the generalized Reed-Solomon code that these checks define."""
        field, finite = self.field, self.points < self.field.q
        points, logs = self.points[finite], np.zeros(finite.sum(), np.int64)
        for negative in field.negate(points):
            logs += field.log(field.add(points, negative))  # The log of 0 is a multiple of q - 1.
        products = np.full(len(finite), field.negate(1))
        products[finite] = field.exp(logs)
        multipliers = field.inverse(field.multiply(products, self.multipliers))
        return Alternant(field, self.points, multipliers, len(finite) - self.redundancy)

    def conjugate(self, power: int) -> "Alternant":
        """The checks on words whose entries are raised to this power of the characteristic."""
        field, finite = self.field, self.points < self.field.q
        points = np.where(finite, field.power(self.points * finite, power), field.q)
        return replace(self, points=points, multipliers=field.power(self.multipliers, power))

    def errors(self, words: Any, erased: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """For each row, the error with 2 * errors + erasures <= redundancy, and whether there is one.

        A word less its error passes the checks. Where there is none, the error is all zeros.
        """
        from qsim_codes.kernels.algebraic._alternant import find_errors

        field, words = self.field, np.asarray(words)
        if words.ndim != 2 or words.shape[1] != len(self.points):
            raise InputError(f"words must have the shape (shots, {len(self.points)}), not {words.shape}.")
        if not holds_integers_below(words, field.q):
            raise InputError(f"words must hold elements of {field}, the integers 0 to {field.q - 1}.")
        if erased is not None and np.shape(erased) != words.shape:
            raise InputError(f"erased must have the words' shape {words.shape}, not {np.shape(erased)}.")
        erased = np.zeros((len(words), 0)) if erased is None else erased
        errors, ok = np.zeros(words.shape, np.int32), np.zeros(len(words), np.bool_)
        words, erased = np.require(words, np.int32, ["C", "W"]), np.require(erased, np.bool_, ["C", "W"])
        find_errors(field.tables, self._layout, words, erased, errors, ok)
        return errors, ok

    @cached_property
    def _layout(self) -> Any:
        from qsim_codes.kernels.algebraic._alternant import CodeTables, in_vectors

        field, finite = self.field, self.points < self.field.q
        checks = powers = np.zeros((0, 0), np.int32)
        if field.p == 2 and field.m <= 16 and len(finite) * self.redundancy <= MAX_VECTOR_ENTRIES:
            checks, powers = self.checks().T, self._powers(self.redundancy + 1)
        infinity = -1 if finite.all() else int(finite.argmin())
        logs, vectors = field.log(self.points * finite), (in_vectors(m, field.m) for m in (checks, powers))
        return CodeTables(logs, self.multipliers, int(self.redundancy), infinity, field.m, *vectors)


@dataclass(frozen=True, eq=False)
class BchBound(Alternant):
    """The checks from the longest run of a constacyclic code's ``zeros``. The other roots give its dual."""

    zeros: np.ndarray
    nonzeros: np.ndarray

    @staticmethod
    def of(field: Field, zeros: np.ndarray, nonzeros: np.ndarray) -> "BchBound":
        n = len(zeros) + len(nonzeros)
        gap, logs = (field.q - 1) // n, field.log(zeros).astype(np.int64)
        first, step, length = _longest_run(logs // gap, n)
        start, places = logs[first] if length else 0, np.arange(n)
        points, multipliers = field.exp(places * step * gap), field.exp(places * start)
        return BchBound(field, points, multipliers, length, zeros, nonzeros)

    def dual(self) -> "BchBound":
        """That of the constacyclic code's dual."""
        return self.of(self.field, self.field.inverse(self.nonzeros), self.field.inverse(self.zeros))

    def conjugate(self, power: int) -> "BchBound":
        return self.of(self.field, *(self.field.power(roots, power) for roots in (self.zeros, self.nonzeros)))


def _longest_run(members: np.ndarray, n: int) -> tuple[int, int, int]:
    """The longest progression modulo n whose step is a unit: its first index, step and length."""
    if len(members) in (0, n):
        return 0, 1, len(members)
    best, held = (0, 1, 1), np.zeros(n, np.bool_)
    held[members] = True
    steps = np.flatnonzero(np.gcd(np.arange(n // 2 + 1), n) == 1)
    for some in np.array_split(steps, 1 + len(steps) * len(members) // 2**20):
        rows, firsts = np.nonzero(~held[(members - some[:, None]) % n])
        strides, length = some[rows], 1
        while len(firsts):
            if length > best[2]:
                best = int(firsts[0]), int(strides[0]), length
            longer = held[(members[firsts] + length * strides) % n]
            firsts, strides, length = firsts[longer], strides[longer], length + 1
    return best
