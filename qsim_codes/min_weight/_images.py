"""Searching a sector through an image: a binary sector with a solution as light as each of its own."""

import abc
import math
from functools import cached_property

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.min_weight._sector import Sector, binary_sector
from qsim_codes.min_weight._symmetry import SymmetrySearch
from qsim_codes.min_weight._threads import ThreadPool
from qsim_codes.min_weight.methods._branching import BranchAndBound
from qsim_codes.min_weight.methods._collisions import Collisions


class Image(abc.ABC):
    """Its lower bounds hold for the source. Its witnesses are clues to the source's."""

    bounds_source = True
    """If not, it is only a part of the source, which is searched for witnesses alone."""

    def __init__(self, source: Sector) -> None:
        self.source = source
        self._lifted: np.ndarray | None = None

    @cached_property
    def sector(self) -> Sector:
        return self._build()

    @property
    def is_built(self) -> bool:
        return "sector" in vars(self)

    @property
    def building_cost(self) -> float:
        return 0 if self.is_built else 3e-3 + 3e-7 * self.source.checks.nnz

    @property
    def is_worth_proving(self) -> bool:
        if not self.is_built:
            return True
        if self.bounds_source:
            return self.sector.upper > self.source.lower
        return self.sector.lower < min(self.sector.upper, self.source.upper)

    def report(self, pool: ThreadPool) -> None:
        """Pass on to the source what is known of the image."""
        if self.sector.witness is not None and self.sector.witness is not self._lifted:
            self._lifted = self.sector.witness
            if self.sector.upper < self.source.upper:
                self._lift(self.sector.witness, pool)
        if self.bounds_source:
            self.source.prove(self.sector.lower)

    @abc.abstractmethod
    def _build(self) -> Sector: ...

    @abc.abstractmethod
    def _lift(self, witness: np.ndarray, pool: ThreadPool) -> None: ...


class Letters(Image):
    """A column for each of X, Z and Y, where a symbol is two bits. Its least weight is the source's."""

    def _build(self) -> Sector:
        source = self.source
        spelling = gf2.kron(gf2.eye(source.n), [[1, 0, 1], [0, 1, 1]])
        checks, tags = (gf2.product(rows, spelling) for rows in (source.checks, source.tags))
        values = sparse.coo_array(source.stabilizers @ sparse.kron(gf2.eye(source.n), [[1], [2]], "csr"))
        values.eliminate_zeros()
        spelt = gf2.from_entries(
            values.row, 3 * values.col + values.data - 1, (values.shape[0], 3 * source.n)
        )
        stabilizers = gf2.vstack([spelt, gf2.kron(gf2.eye(source.n), [[1, 1, 1]])])
        # Without tags the three letters of a symbol would pass for a solution, so each bit is a tag.
        return binary_sector(checks, tags if tags.shape[0] else spelling, lambda: stabilizers)

    def _lift(self, witness: np.ndarray, pool: ThreadPool) -> None:
        letters = witness.reshape(-1, 3)
        self.source.offer((letters[:, :2] ^ letters[:, 2:]).ravel())


class ImageProver:
    name = BranchAndBound.name

    def __init__(self, image: Image) -> None:
        self._image = image

    @cached_property
    def _methods(self) -> tuple[BranchAndBound, SymmetrySearch]:
        return BranchAndBound(self._image.sector), SymmetrySearch(self._image.sector, [])

    def cost(self) -> float:
        image = self._image
        if not image.is_worth_proving:
            return math.inf
        if not image.is_built:
            return image.building_cost
        prover, symmetry = self._methods
        cost = prover.cost(image.source.lower if image.bounds_source else 0)
        return symmetry.cost() if cost < math.inf and symmetry.is_due(prover.cost()) else cost

    def advance(self, pool: ThreadPool) -> None:
        if not self._image.sector.n:
            return
        prover, symmetry = self._methods
        if prover.cost() < math.inf:
            (symmetry if symmetry.is_due(prover.cost()) else prover).advance(pool)
            self._image.report(pool)


class ImageGuesser:
    name = Collisions.name

    def __init__(self, image: Image, stream: SeededStream) -> None:
        self._image, self._stream = image, stream
        self.spent = 0.0

    @cached_property
    def _guesser(self) -> Collisions:
        return Collisions(self._image.sector, self._stream)

    def cost(self) -> float:
        if not self._image.is_worth_proving:
            return math.inf
        return self._guesser.cost() if self._image.is_built else self._image.building_cost

    def advance(self, pool: ThreadPool) -> None:
        self.spent += self.cost()
        if self._image.sector.n and self._guesser.cost() < math.inf:
            self._guesser.advance(pool)
            self._image.report(pool)
