"""The one problem that every method solves, and what is known of its answer so far."""

import math
import threading
from functools import cached_property

import numpy as np
from scipy import sparse

from qsim_codes.algebra._packing import Packing
from qsim_codes.errors import InputError
from qsim_codes.kernels.search._digits import Form, echelon
from qsim_codes.min_weight._threads import ThreadPool

MAX_GENERATOR_BYTES = 1 << 30


class Sector:
    """Find the fewest nonzero symbols in a vector over GF(p) that passes ``checks`` and fails ``tags``.

    A symbol is ``planes`` consecutive columns. If ``tags`` has no rows, any nonzero vector counts.
    ``columns`` says where the columns are in the vectors of the code that this came from.
    """

    def __init__(
        self, p: int, planes: int, checks: sparse.csr_array, tags: sparse.csr_array, columns: np.ndarray
    ) -> None:
        self.p, self.planes, self.checks, self.tags, self.columns = p, planes, checks, tags, columns
        self.n: int = checks.shape[1] // planes
        self.packing = Packing(p)
        self.span = self.packing.words(self.n)
        self.places = self.packing.symbol_places(self.n, planes)
        self.lower, self.upper = 1, self.n + 1
        self.witness: np.ndarray | None = None
        # If the checks sum to the all-ones row, every weight is even.
        self.is_even = p == 2 and planes == 1 and bool((checks.sum(axis=0) % 2).all())
        self._generator: np.ndarray | None = None
        self._lock = threading.Lock()

    @property
    def layout(self) -> tuple[int, int, Form]:
        return self.planes, self.span, self.packing.form

    @cached_property
    def packed_tags(self) -> np.ndarray:
        return self.packing.pack_columns(self.tags)

    def rounded(self, weight: int) -> int:
        """The first weight from this one on that a vector might have."""
        return weight + weight % 2 if self.is_even else weight

    def prove(self, bound: int) -> None:
        """Record that nothing of lower weight than both ``bound`` and the witness exists."""
        self.lower = max(self.lower, min(self.rounded(bound), self.upper))

    def offer(self, vector: np.ndarray) -> None:
        """Keep a solution if it is of the least weight so far, after checking it apart from the kernels."""
        weight = int(vector.reshape(self.n, -1).any(axis=1).sum())
        narrow = vector.astype(np.uint8) if self.p == 2 else vector  # Sums that wrap keep their parity.
        syndrome, tag = (matrix @ narrow % self.p for matrix in (self.checks, self.tags))
        if weight < self.lower or syndrome.any() or (len(tag) and not tag.any()):
            raise AssertionError("the distance search found a vector that is no witness")
        with self._lock:
            if weight < self.upper:
                self.witness, self.upper = vector, weight

    def offer_packed(self, row: np.ndarray) -> None:
        if row.any():
            self.offer(self.packing.unpack(row, self.places.ravel()))

    def offer_best(self, rows: np.ndarray) -> None:
        """Offer the best of some packed rows that pass the checks."""
        width = self.planes * self.span
        rows = rows[rows[:, width:].any(axis=1)] if self.tags.shape[0] else rows
        if len(rows):
            _, _, low, high, _ = self.packing.form
            merged = np.bitwise_or.reduce(rows[:, :width].reshape(len(rows), self.planes, -1), axis=1)
            weights = np.bitwise_count(((merged + low) & high).view(np.uint64)).sum(axis=1)
            self.offer_packed(rows[weights.argmin()])

    @property
    def row_words(self) -> int:
        return self.planes * self.span + self.packing.words(self.tags.shape[0])

    def elimination_cost(self, height: int, words: int) -> float:
        """Roughly the seconds to eliminate a dense matrix."""
        return height**2 * (4e-9 + words * (1e-10 if self.p == 2 else 1e-9 * math.log2(self.p)))

    @property
    def generator_cost(self) -> float:
        """Roughly the seconds that ``generator`` will take, or infinity if it would not fit."""
        if self._generator is not None:
            return 0
        height, words = self.checks.shape[1], self.packing.words(self.checks.shape[0]) + self.row_words
        fits = 16 * height * words <= MAX_GENERATOR_BYTES
        return 3e-4 + self.elimination_cost(height, words) / 4 if fits else math.inf

    def generator(self, pool: ThreadPool) -> np.ndarray:
        """A packed basis of the vectors that pass the checks, with their tags."""
        if self._generator is None:
            if self.generator_cost == math.inf:
                raise InputError(
                    f"dense algebra on a code of {self.n:,} symbols needs more than "
                    f"{MAX_GENERATOR_BYTES >> 30} GiB. Use a smaller code."
                )
            [rows] = pool.run(lambda _: self.solutions(np.arange(self.n), pool))
            if self.p == 2 and self.planes == 1:
                ones = np.bitwise_count(rows[:, : self.span].view(np.uint64)).sum(axis=1)
                self.is_even = not (ones % 2).any()
            self._generator = rows
            self.offer_best(rows)
        return self._generator

    def solutions(self, symbols: np.ndarray, pool: ThreadPool) -> np.ndarray:
        """The same for the vectors within some symbols. It is a job for the pool."""
        columns = (symbols[:, None] * self.planes + np.arange(self.planes)).ravel()
        syndromes = self.packing.pack_columns(self.checks[:, columns])
        identity = sparse.eye_array(len(columns), dtype=np.int64)
        units = self.packing.pack(identity, self.places[symbols].ravel(), self.planes * self.span)
        rows = np.hstack([syndromes, units, self.packed_tags[columns]])
        rank = len(self.pivots(rows, self.packing.places(np.arange(self.checks.shape[0])), pool))
        return rows[rank:, syndromes.shape[1] :].copy()

    def pivots(
        self, rows: np.ndarray, places: np.ndarray, pool: ThreadPool, reduced: bool = False
    ) -> np.ndarray:
        """Eliminate in place, and give the pivots as indices of ``places``."""
        pivots = np.zeros(len(rows), np.int64)
        return pivots[: echelon(rows, places, pivots, reduced, self.packing.form, pool.control)]


def scratch(*shape: int) -> np.ndarray:
    """Zeroed working space for a kernel."""
    return np.zeros(shape, np.int64)
