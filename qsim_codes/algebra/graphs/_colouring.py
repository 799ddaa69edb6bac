"""Colouring the edges of a bipartite graph, and the vertices of any graph."""

import itertools

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix


def edge_colours(matrix: Matrix) -> np.ndarray:
    """A colour for each entry, distinct along rows and columns, from as many as the largest degree.

    >>> edge_colours(gf2.mod2([[1, 1], [1, 1]])).tolist()
    [1, 0, 0, 1]
    """
    height = matrix.shape[0]
    edges = list(zip(gf2.entry_rows(matrix).tolist(), (height + matrix.indices).tolist(), strict=True))
    neighbours: list[dict[int, int]] = [{} for _ in range(sum(matrix.shape))]  # By the edge's colour.
    for row, column in edges:
        wanted, spare = _least_missing(neighbours[row]), _least_missing(neighbours[column])
        # Swapping the two colours along their path from the column frees `wanted` there. The graph
        # is bipartite, so the path cannot reach the row (Konig's theorem).
        path, colour = [column], wanted
        while colour in neighbours[path[-1]]:
            path.append(neighbours[path[-1]][colour])
            colour = wanted + spare - colour
        for vertex in path:
            around = neighbours[vertex]
            around |= {wanted + spare - old: around.pop(old) for old in {wanted, spare} & around.keys()}
        neighbours[row][wanted], neighbours[column][wanted] = column, row
    colours = {(row, end): colour for row in range(height) for colour, end in neighbours[row].items()}
    return np.array([colours[edge] for edge in edges], np.int64)


def vertex_colours(adjacency: Matrix) -> np.ndarray:
    """A greedy colouring of the vertices, in order, in which neighbours differ."""
    colours = [-1] * adjacency.shape[0]
    for vertex, neighbours in enumerate(gf2.supports(adjacency)):
        colours[vertex] = _least_missing({colours[other] for other in neighbours})
    return np.array(colours, np.int64)


def _least_missing(used: set[int] | dict[int, int]) -> int:
    return next(colour for colour in itertools.count() if colour not in used)
