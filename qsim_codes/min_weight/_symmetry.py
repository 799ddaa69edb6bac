"""Symmetries of a binary sector, and dualities between two, found from the matrices and verified."""

import math

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._automorphisms import (
    TannerGraph,
    automorphisms,
    isomorphism,
    orbit_labels,
    random_product,
)
from qsim_codes.min_weight._sector import Sector, binary_sector
from qsim_codes.min_weight._threads import MAX_BYTES, ThreadPool
from qsim_codes.min_weight.methods._collisions import Collisions

SECONDS_PER_VISIT = 2e-9
WORTH_SEEKING = 4
"""Symmetries are sought before a step that should take this many times as long as finding them."""
LONGEST_SEARCH = 3.0


def carries_solutions(first: Sector, second: Sector, images: np.ndarray) -> bool:
    """Whether moving each column to its image takes the first sector's solutions onto the second's."""
    is_permutation = np.array_equal(np.sort(images), np.arange(second.n))
    if not is_permutation or (first.tags.shape[0] == 0) != (second.tags.shape[0] == 0):
        return False
    ours, theirs = (gf2.vstack([each.checks, each.tags]) for each in (first, second))
    return _span_alike(first.checks, second.checks[:, images]) and _span_alike(ours, theirs[:, images])


def _span_alike(first: gf2.Matrix, second: gf2.Matrix) -> bool:
    independent = gf2.independent_rows(gf2.vstack([first, second]))
    return bool((independent < first.shape[0]).all()) and len(independent) == gf2.rank(second)


def _graph_of(sector: Sector) -> TannerGraph:
    return TannerGraph(sparse.vstack([sector.checks, 2 * sector.stabilizers], format="csr"))


class SymmetrySearch:
    """Gives a sector its ``symmetries``, and a ``twin`` if one of the ``others`` is the same problem."""

    name = "symmetry"

    def __init__(self, sector: Sector, others: list[Sector]) -> None:
        self._sector, self._others = sector, others
        height = sector.checks.shape[0] + sector.tags.shape[0]
        self._cost = 5e-3 + 2e-6 * sector.checks.nnz + sector.elimination_cost(height, sector.span)
        if not sector.is_binary or 16 * height * sector.span > MAX_BYTES:
            self._cost = math.inf

    def cost(self) -> float:
        return self._cost

    def is_due(self, next_cost: float) -> bool:
        return next_cost > WORTH_SEEKING * self._cost

    def advance(self, _: ThreadPool) -> None:
        sector, graph = self._sector, _graph_of(self._sector)
        work = 4 * self._cost / SECONDS_PER_VISIT
        group = automorphisms(graph, work)
        is_sound = np.array([carries_solutions(sector, sector, each) for each in group.generators], np.bool_)
        sector.symmetries = group.generators[is_sound]
        for other in self._others:
            if sector.twin or other.twin or other is sector or other.checks.shape != sector.checks.shape:
                continue
            images = isomorphism(graph, _graph_of(other), work)
            if images is not None and carries_solutions(sector, other, images):
                sector.pair_with(other, images)
        self._cost = math.inf if group.is_complete or self._cost > LONGEST_SEARCH / 32 else 8 * self._cost


class InvariantSolutions:
    """Upper bounds from the solutions that a symmetry leaves as they are: a far smaller problem."""

    name = "information_sets"

    def __init__(self, sector: Sector, stream: SeededStream) -> None:
        self._sector, self._stream = sector, stream
        self.spent = 0.0

    def cost(self) -> float:
        return 0.01 + 1e-6 * self._sector.checks.nnz if len(self._sector.symmetries) else math.inf

    def advance(self, pool: ThreadPool) -> None:
        sector = self._sector
        labels = orbit_labels(self._random_symmetry()[None])
        cycles = gf2.from_entries(np.arange(sector.n), labels, (sector.n, labels.max() + 1))
        checks = gf2.product(sector.checks, cycles)
        smaller = binary_sector(checks[gf2.distinct_rows(checks)[0]], gf2.product(sector.tags, cycles))
        guesser = Collisions(smaller, self._stream)
        # A search that has gone on for long tries each symmetry for longer.
        while guesser.cost() < math.inf and guesser.spent < max(1e-3, self.spent / 16):
            guesser.advance(pool)
            if smaller.witness is None:
                break
            sector.offer(smaller.witness[labels])
        self.spent += 4 * (self.cost() + guesser.spent)  # Most sectors gain nothing, so it gets less time.

    def _random_symmetry(self) -> np.ndarray:
        """A power of a random product of the generators. Powers of small order are the most useful."""
        element = random_product(self._sector.symmetries, self._stream)
        longest = int(np.bincount(orbit_labels(element[None])).max())
        divisors = [each for each in range(1, longest) if longest % each == 0] or [1]
        power = np.arange(len(element))
        for _ in range(divisors[self._stream.below(len(divisors), 1, 1)[0, 0]]):
            power = element[power]
        return power
