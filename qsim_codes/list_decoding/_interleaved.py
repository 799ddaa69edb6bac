"""One error locator for two Reed-Solomon words whose errors are in the same places.

A locator L of length e has L S = O modulo x^r with deg O < e, for the series S of each word's r syndromes.
Those are 2(r - e) conditions on e unknowns, so they single it out up to e = 2r/3, unless they are dependent.
"""

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.list_decoding._interpolation import Columns, clear


class SharedLocator:
    """For two sets of checks on the same points."""

    def __init__(self, first: Alternant, second: Alternant) -> None:
        self._field, self._points = first.field, first.points
        self._syndromes = [linear.multiplier(each.field, each.checks().T) for each in (first, second)]
        self._sizes = first.redundancy, second.redundancy
        # The locator's roots are the points' inverses. The point 0 has none, and only adds to its length.
        self._rooted = np.flatnonzero(first.points)
        self._roots = Columns.at(first.field.inverse(first.points[self._rooted] % first.field.q))

    def supports(self, words: list[np.ndarray], erased: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """The places of the shortest locator that covers the erasures, and whether it has all its roots."""
        shots, places, (first, second) = len(words[0]), len(self._rooted), self._sizes
        known = Columns.at(0, self._sizes) if erased is None else Columns.at(0, self._sizes).then(self._roots)
        columns, count = known.then(self._roots), len(known.nodes)
        # The rows are (L, O, O') = (1, 0, 0), (0, 1, 0) and (0, 0, 1).
        tables = np.zeros((shots, 3, count + places), np.int32)
        tables[:, 0, : first + second] = np.hstack([self._syndromes[half](words[half]) for half in (0, 1)])
        tables[:, 0, count:] = tables[:, 1, 0] = tables[:, 2, first] = 1
        lengths = np.tile([0, 1, 1], (shots, 1))
        if erased is not None:
            tables[:, 0, first + second : count] = erased[:, self._rooted]
            lengths[:, 0] = erased[:, self._points == 0].any(axis=1)
        values = clear(self._field, tables, lengths, columns, count, min(self._sizes))
        shortest, length = lengths.argmin(axis=1), lengths.min(axis=1)
        supports = np.zeros(words[0].shape, np.bool_)
        supports[:, self._rooted] = values[np.arange(shots), shortest] == 0
        supports[:, self._points == 0] = (supports.sum(axis=1) < length)[:, None]
        return supports, (supports.sum(axis=1) == length) & (length <= min(self._sizes))
