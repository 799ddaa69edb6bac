"""The left-right Cayley complex in its quadripartite form, with the local codes of a Tanner code."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._groups import Group

# Class 2i + j holds the vertices (g, ij). Those with equal i share rows, and with equal j columns.
CHECKED_CLASSES = {"X": (0, 3), "Z": (1, 2)}


def corners_of(group: Group, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For each square (g, a, b), in that order, its vertex in each class: g, ag, gb and agb."""
    g, a, b = np.arange(group.order)[:, None, None], left[:, None], right
    moved = group.multiply(a, g)
    corners = np.broadcast_arrays(g, moved, group.multiply(g, b), group.multiply(moved, b))
    return np.stack(corners, axis=-1).astype(np.int32).reshape(group.order, -1, 4)


def is_connected(corners: np.ndarray) -> bool:
    order = len(corners)
    first = np.repeat(np.arange(order), corners[0].size)
    others = (corners + order * np.arange(4)).ravel()
    edges = sparse.coo_array((np.ones(len(first), np.bool_), (first, others)), (4 * order, 4 * order))
    return sparse.csgraph.connected_components(edges, directed=False, return_labels=False) == 1


@dataclass(frozen=True, eq=False)
class TannerComplex:
    """A square has the same place (a, b) in the local view of each of its four corners.

    ``bases`` holds, for X and for Z, the two local bases whose products are the checks of a vertex.
    """

    corners: np.ndarray
    bases: dict[str, tuple[np.ndarray, np.ndarray]]

    def views(self) -> np.ndarray:
        """The square at each class, vertex and place."""
        order, places, _ = self.corners.shape
        views = np.empty((4, order, places), np.int32)
        squares = np.arange(order * places).reshape(order, places, 1)
        views[np.arange(4), self.corners, np.arange(places)[:, None]] = squares
        return views

    def local_checks(self, kind: str) -> np.ndarray:
        return np.kron(*self.bases[kind])

    def checks(self, kind: str) -> gf2.Matrix:
        """By class, then vertex, then local check."""
        local, views = self.local_checks(kind), self.views()[list(CHECKED_CLASSES[kind])]
        views = views.reshape(-1, views.shape[2])
        rows, places = np.nonzero(local)
        shape = (len(views) * len(local), views.size // 2)
        return gf2.from_entries(np.arange(len(views))[:, None] * len(local) + rows, views[:, places], shape)
