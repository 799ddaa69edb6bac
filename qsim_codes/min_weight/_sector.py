"""The one problem that every method solves, and what is known of its answer so far."""

import math
import threading
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra._packing import Packing
from qsim_codes.errors import InputError
from qsim_codes.kernels.search._digits import Form, echelon
from qsim_codes.min_weight._threads import ThreadPool

MAX_GENERATOR_BYTES = 1 << 30


class TheoremBound(NamedTuple):
    """A lower bound, and the theorem that proves it."""

    bound: int
    theorem: str


class Sector:
    """Find the fewest nonzero symbols in a vector over GF(p) that passes ``checks`` and fails ``tags``.

    A symbol is ``planes`` consecutive columns. If ``tags`` has no rows, any nonzero vector counts.
    ``columns`` says where the columns are in the vectors of the code that this came from.
    ``stabilizers`` gives, when asked, some sparse rows that pass both the checks and the tags.
    """

    def __init__(
        self,
        p: int,
        planes: int,
        checks: sparse.csr_array,
        tags: sparse.csr_array,
        columns: np.ndarray,
        stabilizers: Callable[[], sparse.csr_array] | None = None,
    ) -> None:
        self.p, self.planes, self.checks, self.tags, self.columns = p, planes, checks, tags, columns
        self.n: int = checks.shape[1] // planes
        self.packing = Packing(p)
        self.span = self.packing.words(self.n)
        self.places = self.packing.symbol_places(self.n, planes)
        self.lower, self.upper = 1, self.n + 1
        self.witness: np.ndarray | None = None
        self.guarantee: Callable[[], TheoremBound | None] | None = None
        """Works out what a theorem says of it."""
        self.theorem: str | None = None
        """What gave the lower bound, if no search did."""
        self.is_binary = p == 2 and planes == 1
        # If the checks sum to the all-ones row, every weight is even.
        self.is_even = self.is_binary and bool((self.column_weights % 2).all())
        self.is_odd = False
        self.is_frozen = False
        """Whether its search must take the first release's course, which skipped only odd weights."""
        self.symmetries = np.zeros((0, checks.shape[1]), np.int64)
        """Verified permutations of the columns that take solutions to solutions, a row each."""
        self.twin: tuple[Sector, np.ndarray] | None = None
        """A sector with the same solutions, and the place there of each column."""
        self._stabilizers = stabilizers
        self._generator: np.ndarray | None = None
        self._lock = threading.Lock()

    @property
    def layout(self) -> tuple[int, int, Form]:
        return self.planes, self.span, self.packing.form

    @cached_property
    def column_weights(self) -> np.ndarray:
        return np.bincount(self.checks.indices, minlength=self.checks.shape[1])

    @cached_property
    def packed_checks(self) -> np.ndarray:
        return self.packing.pack_columns(self.checks)

    @cached_property
    def packed_tags(self) -> np.ndarray:
        return self.packing.pack_columns(self.tags)

    @cached_property
    def stabilizers(self) -> sparse.csr_array:
        rows = self._stabilizers() if self._stabilizers else self.checks[:0]
        if any(
            ((rows @ matrix.T.astype(np.int64)).data % self.p).any() for matrix in (self.checks, self.tags)
        ):
            raise AssertionError("the distance search was given a stabilizer that is none")
        return rows

    def rounded(self, weight: int) -> int:
        """The first weight from this one on that a vector might have."""
        return weight + weight % 2 if self.is_even else weight | (self.is_odd and not self.is_frozen)

    def prove(self, bound: int, theorem: str | None = None) -> None:
        """Record that nothing of lower weight than both ``bound`` and the witness exists."""
        if (bound := min(self.rounded(bound), self.upper)) > self.lower:
            self.lower, self.theorem = bound, theorem
            if self.twin:
                self.twin[0].prove(bound, theorem)

    def apply_guarantee(self) -> None:
        find, self.guarantee = self.guarantee, None
        if find and (guarantee := find()):
            if guarantee.bound > self.upper:
                raise AssertionError(f"a witness of weight {self.upper} contradicts {guarantee}")
            self.prove(*guarantee)

    def pair_with(self, other: "Sector", images: np.ndarray) -> None:
        """Share all bounds and witnesses with a sector whose solutions are the images of this one's."""
        self.twin, other.twin = (other, images), (self, np.argsort(images))
        for sector, (twin, places) in ((self, self.twin), (other, other.twin)):
            if sector.witness is not None:
                twin.offer_columns(places[np.flatnonzero(sector.witness)])
        for sector, twin in ((self, other), (other, self)):
            twin.prove(sector.lower, sector.theorem)

    def offer(self, vector: np.ndarray) -> None:
        """Keep a solution if it is of the least weight so far, after checking it apart from the kernels."""
        weight = int(vector.reshape(self.n, -1).any(axis=1).sum())
        narrow = vector.astype(np.uint8) if self.p == 2 else vector  # Sums that wrap keep their parity.
        syndrome, tag = (matrix @ narrow % self.p for matrix in (self.checks, self.tags))
        if weight < self.lower or syndrome.any() or (len(tag) and not tag.any()):
            raise AssertionError("the distance search found a vector that is no witness")
        with self._lock:
            if is_lighter := weight < self.upper:
                self.witness, self.upper = vector, weight
        if is_lighter and self.twin:
            self.twin[0].offer_columns(self.twin[1][np.flatnonzero(vector)])

    def offer_columns(self, columns: np.ndarray) -> None:
        """Offer the sum of some columns of a binary sector."""
        self.offer(np.bincount(columns, minlength=self.n) % 2)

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
                    f"dense algebra on {self.n:,} symbols or error mechanisms needs more than "
                    f"{MAX_GENERATOR_BYTES >> 30} GiB. Use a smaller code, or fewer rounds."
                )
            [rows] = pool.run(lambda _: self.solutions(np.arange(self.n), pool))
            if self.is_binary:
                is_odd = np.bitwise_count(rows[:, : self.span].view(np.uint64)).sum(axis=1) % 2 == 1
                tags = rows[:, self.span :]
                self.is_even = not is_odd.any()
                # So it is if there is one logical class, and it holds the vectors of odd weight.
                self.is_odd = bool(tags[is_odd].any() and (tags == tags[is_odd][0] * is_odd[:, None]).all())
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


def binary_sector(
    checks: sparse.csr_array,
    tags: sparse.csr_array,
    stabilizers: Callable[[], sparse.csr_array] | None = None,
) -> Sector:
    return Sector(2, 1, checks, tags, np.arange(checks.shape[1]), stabilizers)


def scratch(*shape: int) -> np.ndarray:
    """Zeroed working space for a kernel."""
    return np.zeros(shape, np.int64)
