"""Regular bipartite graphs, and how well they mix."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra.graphs._expanders import second_singular_value
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import short_digest


class BipartiteGraph:
    """n vertices on each side, all of one degree. Row i of ``neighbours`` lists left vertex i's.

    >>> round(BipartiteGraph([[0, 1], [1, 2], [2, 0]]).second_singular_value, 6)
    0.5
    """

    def __init__(self, neighbours: Any) -> None:
        try:
            rows = np.array(neighbours)
        except ValueError:
            rows = np.zeros(0)
        if rows.ndim != 2 or not rows.size or rows.dtype.kind not in "iu":
            raise InputError("neighbours must list equally many right vertices for each left vertex.")
        if rows.min() < 0 or rows.max() >= len(rows):
            raise InputError(f"with {len(rows)} left vertices, the right ones are 0 to {len(rows) - 1}.")
        self._neighbours = rows.astype(np.int64)
        degrees = np.bincount(self._neighbours.ravel(), minlength=self.n)
        for vertex in np.flatnonzero(degrees != self.degree)[:1]:
            raise InputError(
                f"right vertex {vertex} has {degrees[vertex]} edges, but every left one has {self.degree}."
            )

    @property
    def n(self) -> int:
        return len(self._neighbours)

    @property
    def degree(self) -> int:
        return self._neighbours.shape[1]

    @property
    def neighbours(self) -> np.ndarray:
        return self._neighbours.copy()

    @cached_property
    def second_singular_value(self) -> float:
        """Of the adjacency matrix over the degree: 0 for the complete graph, 1 for a disconnected one."""
        edges = (np.repeat(np.arange(self.n), self.degree), self._neighbours.ravel())
        matrix = sparse.csr_array((np.ones(self._neighbours.size), edges), (self.n, self.n))
        degrees = np.full(self.n, self.degree)
        value = second_singular_value(matrix, degrees, degrees, tolerance=1e-7)
        return 0.0 if value < 1e-7 else min(value, 1.0)

    def edge_places(self) -> np.ndarray:
        """For each left vertex's edges, their numbers when the edges are listed by right vertex."""
        order = np.argsort(self._neighbours.ravel(), kind="stable")
        return np.argsort(order).reshape(self._neighbours.shape)

    def __content_digest__(self) -> str:
        numbers = np.append(self._neighbours, self.degree).astype("<i8")
        return short_digest(numbers.tobytes())

    def __repr__(self) -> str:
        return f"<bipartite graph: {self.n} vertices per side, degree {self.degree}>"
