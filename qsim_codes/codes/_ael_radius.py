"""The radius that inner lists and outer list recovery guarantee on a given graph."""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra._bipartite import BipartiteGraph
from qsim_codes.algebra._list_decoding import ListDecoder
from qsim_codes.algebra._list_plans import johnson_bound, most_codewords


class Spread:
    """How the errors on some right vertices can fall on the inner blocks."""

    def __init__(self, graph: BipartiteGraph, blocks: int) -> None:
        self.n, self.degree, self.blocks = graph.n, graph.degree, blocks
        self.length = graph.n * graph.degree // blocks
        ends = np.repeat(np.arange(blocks), self.length), graph.neighbours.ravel()
        edges = sparse.csr_array((np.ones(len(ends[0]), np.int64), ends), (blocks, graph.n))
        shared = sparse.coo_array(edges.T @ edges)
        self.parallel = int(edges.max())
        self._pairs_within = int(shared.diagonal().max()) - graph.degree
        self._pairs_between = int(shared.data[shared.row != shared.col].max(initial=0))
        self._second = graph.second_singular_value + 1e-6  # It is measured to 1e-7.

    def spoiled(self, symbols: int, hits: int) -> int:
        """The most blocks that have ``hits`` edges or more into any set of that many symbols."""
        count = np.arange(1, self.blocks + 1)
        left, right = count / self.blocks, symbols / self.n
        # The expander mixing lemma, of which Lemma 5.2 of Bergamaschi, Golowich and Gunn is a weakening.
        mixed = left * right + self._second * np.sqrt(left * (1 - left) * right * (1 - right))
        pairs = symbols * self._pairs_within + symbols * (symbols - 1) * self._pairs_between
        possible = (
            (count * hits <= self.n * self.degree * mixed + 1e-6)
            & (count * hits <= symbols * np.minimum(self.degree, self.parallel * count))
            & (count * hits * (hits - 1) <= pairs)
        )
        return int(np.append(possible, False).argmin())


class Guarantee(NamedTuple):
    """Inner lists at ``inner_radius`` hold at most ``candidates``, and serve errors on ``radius`` symbols."""

    radius: int
    inner_radius: int
    candidates: int


def guarantees(
    spread: Spread, distance: int, reach: int, outer: Sequence[ListDecoder]
) -> Iterator[Guarantee]:
    """For each inner radius that gives one, from the inner distance and how far inner lists can be found.

    Every radius is below the code's distance: a logical operator spoils more blocks than recovery allows.
    """
    for inner_radius in range(min(distance - 1, reach) + 1):
        length = spread.length
        candidates = johnson_bound(length, length - inner_radius, length - distance) or math.inf
        candidates = (
            1 if 2 * inner_radius < distance else int(min(candidates, math.comb(length, inner_radius)))
        )
        if candidates == 1:
            misses = min(side.radius() for side in outer)
        else:
            misses = spread.blocks - max(side.agreement(spread.blocks * candidates) for side in outer)
        if misses < 0:
            return
        past = bisect.bisect(range(spread.n + 1), misses, key=lambda t: spread.spoiled(t, inner_radius + 1))
        yield Guarantee(past - 1, inner_radius, candidates)


def recovery_bound(side: ListDecoder, candidates: int, misses: int) -> int:
    """The most codewords that miss at most so many lists, of that many candidates each."""
    if candidates == 1:
        return side.list_bound(misses)
    return most_codewords(side._shape, side.length, candidates, side.length - misses)
