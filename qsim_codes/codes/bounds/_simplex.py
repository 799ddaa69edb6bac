"""The dual simplex method in long fixed-point numbers. It only proposes, and ``_certificates`` proves."""

import copy
import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from qsim_codes.codes.bounds import _certificates
from qsim_codes.codes.bounds._certificates import Undecided
from qsim_codes.errors import QsimCodesError

_ATTEMPTS = 6
_PIVOTS_PER_FORM = 20
_bit_lengths = np.frompyfunc(int.bit_length, 1, 1)
T = TypeVar("T")


def with_enough_bits(attempt: Callable[[int], T], bits: int) -> T:
    """Double the precision until the attempt's proofs hold."""
    for doublings in range(_ATTEMPTS):
        try:
            return attempt(bits << doublings)
        except Undecided:
            continue
    raise QsimCodesError("the linear program found no exact proof. Please report n, k and q as a bug.")


class Tableau:
    """A system of ``_certificates``, at a vertex that solves it or shows that nothing does.

    Constraints can only be added, and each search starts from the last vertex. Unknown j is measured in
    units of 2^units[j]. Column 0 of the table holds the forms' values, and its last row the costs.
    """

    def __init__(self, forms: np.ndarray, units: list[int], bits: int) -> None:
        n = len(units)
        self._bits, self._noise = bits, 1 << bits // 3
        self._forms, self._zero = forms, np.zeros(len(forms), bool)
        self._rows, self._columns = list(range(n, len(forms))), [-1, *range(n)]
        self._struck: list[int] = []
        self._broken: int | None = None
        scaled = forms[n:] << np.array([0, *units], object)
        self._shifts = _bit_lengths(scaled[:, 1:]).max(axis=1)
        # Any positive costs will do. Unequal ones avoid ties, on which the method could cycle.
        costs = np.array([0, *(1000 + j * j % 97 for j in range(n))], object)
        self._table = np.vstack([(scaled << bits) >> self._shifts[:, None], costs << bits])

    @property
    def feasible(self) -> bool:
        """The proposed verdict. Only ``proof`` makes it certain."""
        return self._broken is None

    def proof(self) -> np.ndarray:
        """An exact solution if ``feasible``, or else an exact refutation. Raises ``Undecided`` if wrong."""
        tight = self._struck + self._columns[1:]
        if self._broken is None:
            return _certificates.solution(self._forms, self._zero, tight)
        return _certificates.refutation(self._forms, self._zero, tight, self._broken)

    def with_zeros(self, forms: Iterable[int]) -> "Tableau":
        """The system in which these forms must vanish too."""
        new = self._copy()
        new._zero[list(forms)] = True
        new._search()
        return new

    def with_value(self, form: int, value: int) -> "Tableau":
        """The system in which a form, which is positive at every solution, must equal ``value``."""
        if form not in self._rows:
            raise Undecided
        new = self._copy()
        new._forms = self._forms.copy()
        new._forms[form, 0] -= value
        shift = self._shifts[form - (self._forms.shape[1] - 1)]
        new._table[self._rows.index(form), 0] -= (value << self._bits) >> shift
        return new.with_zeros([form])

    def _copy(self) -> "Tableau":
        new = copy.copy(self)
        new._zero, new._table = self._zero.copy(), self._table.copy()
        new._rows, new._columns, new._struck = self._rows[:], self._columns[:], self._struck[:]
        return new

    def _search(self) -> None:
        if not self.feasible:
            return
        for _ in range(_PIVOTS_PER_FORM * len(self._forms)):
            self._strike_equations()
            i = self._most_broken_row()
            if i is None:
                return
            row = self._table[i] if self._table[i, 0] < 0 else -self._table[i]
            helpful = np.flatnonzero(row > self._noise)
            if not len(helpful):
                self._broken = self._rows[i]
                return
            self._pivot(i, helpful[np.argmin((self._table[-1, helpful] << self._bits) // row[helpful])])
        raise Undecided

    def _strike_equations(self) -> None:
        """A tight form that must stay zero needs no column."""
        keep = [j for j, form in enumerate(self._columns) if j == 0 or not self._zero[form]]
        if len(keep) < len(self._columns):
            self._struck += [form for form in self._columns[1:] if self._zero[form]]
            self._columns, self._table = [self._columns[j] for j in keep], self._table[:, keep]

    def _most_broken_row(self) -> int | None:
        """The steepest-edge rule. Equations come first, since each removes a column."""
        values = self._table[:-1, 0]
        broken = np.flatnonzero(self._zero[self._rows] & (abs(values) > self._noise))
        if not len(broken):
            broken = np.flatnonzero(values < -self._noise)
        if not len(broken):
            return None
        # Only the choice is made in floats, and each row is first shortened to fit them.
        rows = self._table[broken]
        spare = np.maximum(_bit_lengths(abs(rows[:, 1:]).max(axis=1, initial=1 << self._bits)) - 60, 0)
        lengths = np.hypot(
            np.linalg.norm((rows[:, 1:] >> spare[:, None]).astype(float), axis=1),
            ((1 << self._bits) >> spare).astype(float),
        )
        depths = [math.log2(abs(value)) - shift for value, shift in zip(rows[:, 0], spare, strict=True)]
        return int(broken[np.argmax(depths - np.log2(lengths))])

    def _pivot(self, i: int, j: int) -> None:
        table, bits = self._table, self._bits
        column, row = table[:, j].copy(), -table[i]
        row[j] = 1 << bits
        row = (row << bits) // column[i]
        table[:, j] = 0
        table += np.outer(column, row) >> bits
        table[i] = row
        self._rows[i], self._columns[j] = self._columns[j], self._rows[i]
