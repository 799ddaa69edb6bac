"""The constraints on a pseudocodeword, as sparse matrices over its moments."""

import itertools

import numpy as np
from scipy import sparse

from qsim_codes.decoders.syndrome.lists.sos._events import Events, require_within

MAX_MOMENTS = 60_000
MAX_ROWS = {"scs": 400, "clarabel": 70}
"""Clarabel factors a dense matrix with a row for each entry of the moment matrix."""

Monomial = tuple[int, ...]
"""Events on distinct vertices, ascending. Its moment is the pseudo-probability that they all happen."""


class Relaxation:
    """Moments of up to ``degree`` events. Certain events are left out, and so are monomials that must be 0.

    A vector of moments y is a pseudocodeword if y[0] = 1, y >= 0, ``identities() @ y = 0``,
    ``slacks() @ y >= 0``, and ``moment_matrix() @ y``, made square, is positive semidefinite.
    """

    def __init__(self, events: Events, radius: int, degree: int, max_rows: int) -> None:
        self.events, self.degree, self.open = events, degree, np.flatnonzero(events.is_open)
        self._radius, self._costs = radius, events.is_right & events.hits.any(axis=1)
        self._monomials = self._all_monomials()
        self.index = {monomial: place for place, monomial in enumerate(self._monomials)}
        independent, self._relations = _relations(events.only(self.open))
        basis = set(self.open[independent].tolist())
        self.rows = [row for row in self._monomials if len(row) <= degree // 2 and basis.issuperset(row)]
        require_within(len(self.rows), max_rows, "rows in its moment matrix")
        # Each way to write a monomial as a shorter one times an event.
        splits = [
            (whole, self.index[monomial[:i] + monomial[i + 1 :]], event)
            for whole, monomial in enumerate(self._monomials)
            for i, event in enumerate(monomial)
        ]
        self._wholes, self._parts, self._lasts = np.array(splits, np.int64).reshape(-1, 3).T
        self._short = sum(len(monomial) < degree for monomial in self._monomials)

    def _all_monomials(self) -> list[Monomial]:
        events, is_open = self.events, self.events.is_open
        found: list[Monomial] = [()]
        level = found[:]
        for _ in range(self.degree):
            extensions = []
            for monomial in level:
                later = is_open & events.fits[list(monomial)].all(axis=0)
                later[: max(monomial, default=-1) + 1] = False
                chosen = np.flatnonzero(later)
                weights = (events.hits[chosen] | events.hits[list(monomial)].any(axis=0)).sum(axis=1)
                extensions.append(chosen[weights <= self._radius])
            require_within(len(found) + sum(map(len, extensions)), MAX_MOMENTS, "moments or more")
            level = [
                (*old, new) for old, news in zip(level, extensions, strict=True) for new in news.tolist()
            ]
            found += level
        return found

    def identities(self) -> sparse.csr_array:
        """Each linear relation between events, times each monomial below the degree."""
        # A monomial times one of its own events, or times the constant, is itself.
        own, short = self._wholes < self._short, np.arange(self._short)
        parts = np.concatenate([self._parts, self._wholes[own], short])
        wholes = np.concatenate([self._wholes, self._wholes[own], short])
        factors = np.searchsorted(self.open, np.concatenate([self._lasts, self._lasts[own]]))
        terms = sparse.coo_array(self._relations[:, np.pad(factors, (0, len(short)), constant_values=-1)])
        used, rows = np.unique(parts[terms.col] * terms.shape[0] + terms.row, return_inverse=True)
        return sparse.csr_array((terms.data, (rows, wholes[terms.col])), (len(used), len(self.index)))

    def slacks(self) -> sparse.csr_array:
        """The radius less the weight, times each monomial below the degree. Row 0 is Lemma 7.4's bound."""
        counted = self._costs[self._lasts]
        spent = np.bincount(self._wholes[counted], minlength=len(self.index))[: self._short]
        left = self._radius - np.count_nonzero(self._costs & ~self.events.is_open) - spent
        budgets = sparse.diags_array(left.astype(float), shape=(self._short, len(self.index)))
        return sparse.csr_array(
            budgets - self._matrix(self._parts[counted], self._wholes[counted], self._short)
        )

    def moment_matrix(self) -> sparse.csr_array:
        places = np.array(
            [self.index.get(tuple(sorted({*a, *b})), -1) for a, b in itertools.product(self.rows, repeat=2)]
        )
        return self._matrix(np.flatnonzero(places >= 0), places[places >= 0], len(places))

    def embedding(self) -> np.ndarray:
        """The moments that are entries of the mean embedding: those of one value of one symbol."""
        return 1 + np.flatnonzero(self.events.is_right[self.open])

    def _matrix(self, rows: np.ndarray, columns: np.ndarray, height: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (height, len(self.index)))


def _relations(events: Events) -> tuple[np.ndarray, sparse.csc_array]:
    """Events that span the rest, and the linear relations by which they do. The last column is the constant.

    The rest would only add dependent rows to the moment matrix, which cost time and make it singular.
    """
    count = len(events.vertices)
    if not count:
        return np.zeros(0, np.int64), sparse.csc_array((0, 1))
    found: dict[bytes, np.ndarray] = {}
    together = events.vertices[:, None] == events.vertices
    for vertex in np.unique(events.vertices):
        own = events.vertices == vertex
        allowed = events.fits[:, own].astype(np.float32)
        rivals = together & (allowed @ allowed.T > 0)
        # If some values of one vertex fit some of another and nothing else, the two sets are one event.
        closed = ((rivals @ allowed > 0) == allowed).all(axis=1) & ~own
        equal = np.pad(rivals[closed].astype(np.int8) - (events.fits[closed] & own), ((0, 0), (0, 1)))
        exactly_one = np.append(own, -1).astype(np.int8)
        found |= {row.tobytes(): row for row in (exactly_one, *equal)}
    # The solver's time grows with the nonzero entries, so the sparsest relations are kept.
    pivots: list[int] = []
    kept, reduced = [], np.zeros((0, count + 1))
    for relation in sorted(found.values(), key=np.count_nonzero):
        rest = relation - relation[pivots] @ reduced
        pivot = int(np.argmax(np.abs(rest[:-1])))
        if abs(rest[pivot]) > 1e-6:
            rest /= rest[pivot]
            reduced = np.vstack([reduced - np.outer(reduced[:, pivot], rest), rest])
            kept.append(relation)
            pivots.append(pivot)
    return np.setdiff1d(np.arange(count), pivots), sparse.csc_array(np.array(kept, float))
