"""Permutations of a matrix's columns that carry its rows onto its rows, or onto another matrix's.

Colour refinement proposes them, and each is checked entry by entry. The search is limited by work, so
every machine finds the same ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qsim_codes import kernels
from qsim_codes.algebra._seeded import SeededStream

_VISITS_PER_CALL = 20_000
"""The fixed cost of a refinement, in visits to an edge."""


class _OutOfWork(Exception):
    pass


class TannerGraph:
    """A vertex for each column and each distinct row, with the entries as labels on the edges.

    Rows of different kinds are told apart by giving them different entries.
    """

    def __init__(self, matrix: sparse.csr_array) -> None:
        matrix = sparse.csr_array(matrix, dtype=np.int64)
        matrix.sort_indices()
        ends = zip(matrix.indptr[:-1].tolist(), matrix.indptr[1:].tolist(), strict=True)
        rows = {
            (matrix.indices[start:end].tobytes(), matrix.data[start:end].tobytes()): row
            for row, (start, end) in enumerate(ends)
        }
        self.matrix, self.width = matrix[sorted(rows.values())], matrix.shape[1]
        edges = sparse.block_array([[None, self.matrix.T], [self.matrix, None]], format="csr")
        labels = (edges.data.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(7)) | np.uint64(1)
        self._edges = edges.indptr.astype(np.uint32), edges.indices.astype(np.uint32), labels
        self.visits = 0

    def refined(self, colours: np.ndarray | None = None, marked: int = 0) -> np.ndarray:
        """The coarsest stable colouring, or that below ``colours`` in which a column is ``marked``."""
        if colours is None:
            colours = (np.arange(sum(self.matrix.shape)) < self.width).astype(np.uint64)
        else:
            colours = colours.copy()
            colours[marked] ^= np.uint64(1)
        passes = kernels.refine(*self._edges, colours)
        self.visits += _VISITS_PER_CALL + passes * (len(self._edges[1]) + 8 * len(colours))
        return colours

    def is_carried_onto(self, other: "TannerGraph", images: np.ndarray) -> bool:
        """Whether this bijection of the vertices takes each entry to an equal entry of the other matrix."""
        columns, rows = images[: self.width], images[self.width :] - self.width
        if self.matrix.shape != other.matrix.shape or columns.max() >= self.width:
            return False
        return not (other.matrix[rows][:, columns] != self.matrix).nnz


class _Path:
    """Columns of one graph, marked in turn until every vertex has a colour of its own."""

    def __init__(self, graph: TannerGraph, work: float) -> None:
        self._graph, self._work = graph, work
        self.colourings, self.marked = [graph.refined()], []
        while True:
            colours = self.colourings[-1][: graph.width]
            _, firsts, sizes = np.unique(colours, return_index=True, return_counts=True)
            if sizes.max() == 1:
                break
            self._require_work(graph)
            self.marked.append(int(firsts[sizes.argmax()]))
            self.colourings.append(graph.refined(self.colourings[-1], self.marked[-1]))

    def _require_work(self, graph: TannerGraph) -> None:
        if graph.visits > self._work:
            raise _OutOfWork

    def rivals(self, colours: np.ndarray, level: int) -> list[int]:
        """The columns that could stand in for the one marked at this level."""
        wanted = self.colourings[level][self.marked[level]]
        return np.flatnonzero(colours[: self._graph.width] == wanted).tolist()

    def matched(self, other: TannerGraph, colours: np.ndarray, level: int) -> np.ndarray | None:
        """The columns' images under an isomorphism that takes this level's colouring to ``colours``."""
        branches = [(level, iter([colours]))]
        while branches:
            self._require_work(other)
            level, colourings = branches[-1]
            if (colouring := next(colourings, None)) is None:
                branches.pop()
            elif colouring.sum() != self.colourings[level].sum():
                continue
            elif level < len(self.marked):
                rivals = self.rivals(colouring, level)
                branches.append((level + 1, map(other.refined, [colouring] * len(rivals), rivals)))
            else:
                images = np.empty(len(colouring), np.int64)
                images[np.argsort(self.colourings[level])] = np.argsort(colouring)
                if self._graph.is_carried_onto(other, images):
                    return images[: other.width]
        return None


@dataclass(frozen=True)
class ColumnGroup:
    """Each generator is a row, which holds the image of each column.

    If the search is not complete, ``order`` is a lower bound on that of the group which they generate.
    """

    generators: np.ndarray
    order: int
    is_complete: bool


def orbit_labels(generators: np.ndarray) -> np.ndarray:
    """For each column, the number of its orbit. Orbits are numbered in the order of their first columns."""
    count, width = generators.shape
    moves = np.ones(generators.size, np.bool_), (np.tile(np.arange(width), count), generators.ravel())
    return connected_components(sparse.coo_array(moves, (width, width)), directed=False)[1]


def random_product(generators: np.ndarray, stream: SeededStream) -> np.ndarray:
    """An element of the group, from a random run of multiplications by a generator and of squarings."""
    element = np.arange(generators.shape[1])
    for index in stream.below(len(generators) + 1, 1, 8 + 4 * len(generators))[0]:
        element = generators[index][element] if index < len(generators) else element[element]
    return element


def automorphisms(graph: TannerGraph, work: float) -> ColumnGroup:
    """The symmetries found within ``work`` visits to an edge."""
    generators, order = np.zeros((0, graph.width), np.int64), 1
    labels = np.arange(graph.width)
    try:
        path = _Path(graph, work)
        for level, marked in reversed(list(enumerate(path.marked))):
            colours, tried = path.colourings[level], [marked]
            for rival in path.rivals(colours, level):
                if labels[rival] in labels[tried]:
                    continue
                images = path.matched(graph, graph.refined(colours, rival), level + 1)
                if images is None:
                    tried.append(rival)
                else:
                    generators = np.vstack([generators, images])
                    labels = orbit_labels(generators)
            order *= int((labels == labels[marked]).sum())
    except _OutOfWork:
        return ColumnGroup(generators, order, False)
    return ColumnGroup(generators, order, True)


def isomorphism(first: TannerGraph, second: TannerGraph, work: float) -> np.ndarray | None:
    """For each column of the first its image in the second, or None if ``work`` finds no isomorphism."""
    if first.matrix.shape != second.matrix.shape:
        return None
    try:
        first.visits = second.visits = 0
        return _Path(first, work).matched(second, second.refined(), 0)
    except _OutOfWork:
        return None
