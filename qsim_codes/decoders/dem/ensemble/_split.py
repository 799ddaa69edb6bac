"""Splitting the detectors in two, so that most mechanisms are the sum of a mechanism on each side.

In a CSS code the sides are the X and the Z checks. Any split leaves the ensemble correct, and a good one
makes it quicker and more accurate. So unlike ``sectors``, this also splits deformed codes and several blocks.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.circuits import _tags as tags

_REFINING_WORK = 1 << 21


def split_detectors(symptoms: Matrix, detector_tags: list[str]) -> np.ndarray:
    """A mask of one side. ``symptoms`` has a row of detectors for each mechanism."""
    kinds = np.array([tags.fields(tag).get(tags.CHECK, "") for tag in detector_tags], np.str_)
    if np.isin(kinds[np.unique(symptoms.indices)], ("X", "Z")).all():
        return kinds == "Z"
    component = _indivisible_components(symptoms)
    sides = _sides(symptoms, component)
    if len(sides) * symptoms.nnz <= _REFINING_WORK:
        sides = _refined(symptoms, component, sides)
    return sides[component]


def _indivisible_components(symptoms: Matrix) -> np.ndarray:
    """From the lightest on, a mechanism joins its detectors unless each of its pieces is a mechanism too."""
    count, weights = symptoms.shape[1], gf2.row_weights(symptoms)
    keys, component = SeededStream(0).words(count), np.arange(count)
    known = np.unique(np.add.reduceat(keys[symptoms.indices], symptoms.indptr[:-1][weights > 0]))
    for weight in np.unique(weights[weights > 1]):
        detectors = symptoms[weights == weight].indices.reshape(-1, weight)
        detectors = np.take_along_axis(detectors, np.argsort(component[detectors], axis=1), axis=1)
        starts = np.flatnonzero(np.diff(component[detectors], axis=1, prepend=-1))
        pieces = np.add.reduceat(keys[detectors].ravel(), starts)
        is_known = known[np.searchsorted(known, pieces) % len(known)] == pieces
        joined = component[detectors[np.unique(starts[~is_known] // weight)]]
        links = (np.repeat(joined[:, 0], weight), joined.ravel())
        graph = sparse.coo_array((np.ones(joined.size), links), (count, count))
        component = connected_components(graph, directed=False)[1][component]
    return component


def _sides(symptoms: Matrix, component: np.ndarray) -> np.ndarray:
    """Each component in turn, from the largest, goes opposite those with which it shares most mechanisms.

    They count by their sizes. A sector whose detectors can each fire alone is in pieces, which stay together.
    """
    sizes = np.bincount(component)
    entries = (np.ones(symptoms.nnz), (gf2.entry_rows(symptoms), component[symptoms.indices]))
    touched = sparse.csr_array(entries, (symptoms.shape[0], len(sizes))).sign()
    shared, side = (touched.T @ touched).tocsr(), np.zeros(len(sizes))
    for index in np.argsort(-sizes, kind="stable"):
        row = slice(*shared.indptr[index : index + 2])
        side[index] = sizes[index] * (-1 if shared.data[row] @ side[shared.indices[row]] > 0 else 1)
    return side > 0


def _refined(symptoms: Matrix, component: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Move components across while that leaves fewer distinct parts. Small codes have many to misplace."""
    keys, matrix = SeededStream(0).words(len(component)), symptoms.astype(np.uint64)

    def parts(sides: np.ndarray) -> int:
        return sum(len(np.unique(matrix @ (keys * (sides[component] == side)))) for side in (False, True))

    fewest, has_moved = parts(sides), True
    while has_moved:
        has_moved = False
        for index in range(len(sides)):
            moved = sides ^ (np.arange(len(sides)) == index)
            if (count := parts(moved)) < fewest:
                fewest, sides, has_moved = count, moved, True
    return sides
