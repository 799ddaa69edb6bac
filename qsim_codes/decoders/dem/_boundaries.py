"""A matching graph's boundary, split so that the logical class of a matching can be forced.

If no cycle away from the boundary flips an observable, a matching's class depends only on its syndrome and
on how often it ends on each side of the boundary. A side then becomes a node, whose detection event fixes
that parity. See Gidney, Newman, Brooks and Jones, "Yoked surface codes", arXiv:2312.04522.
"""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.errors import InputError

MOST_MATCHINGS = 32
_MOST_OBSERVABLES = 62  # A word holds the observables of an edge.
_REMEDY = "Use ensemble, or on a small model lookup."


class Sides(NamedTuple):
    """Each connected part of the graph keeps one side as its boundary, and has a node for every other.

    ``free`` is the model with the sides as its observables, and ``forced`` with them as its last detectors.
    ``flips`` has a row for each observable: the detectors and sides whose parity it is.
    ``changes`` has a row for each way in which one part can change the class: the sides that it toggles.
    """

    free: ErrorModel
    forced: ErrorModel
    flips: gf2.Matrix
    changes: np.ndarray


def sides_of(model: ErrorModel) -> Sides:
    """Every part of the model must flip one or two detectors."""
    count, observables = model.num_detectors, model.num_observables
    if observables > _MOST_OBSERVABLES:
        raise _too_many(observables)
    ends, labels = model.parts[:, :count], model.parts[:, count:] @ (1 << np.arange(observables))
    first, last = ends.indices[ends.indptr[:-1]], ends.indices[ends.indptr[1:] - 1]
    is_inner = first != last
    components, potentials = _potentials(count, first[is_inner], last[is_inner], labels[is_inner])
    labels = labels ^ potentials[first] ^ potentials[last] * is_inner
    if odd := int(np.bitwise_or.reduce(labels[is_inner])):
        raise InputError(
            "matching has a confidence only if logical errors run from boundary to boundary, but here a "
            f"closed loop of errors flips L{next(gf2.members(odd))}, as on a torus. {_REMEDY}"
        )
    outer = np.flatnonzero(~is_inner)
    kinds, kind_of = np.unique(
        np.column_stack([components[first[outer]], labels[outer]]), axis=0, return_inverse=True
    )
    is_node = np.diff(kinds[:, 0], prepend=-1) == 0
    stays = np.zeros(count, np.int64)
    stays[kinds[~is_node, 0]] = kinds[~is_node, 1]
    # Shifting a part's potentials makes the side that stays a boundary flip nothing.
    owners, side_labels = kinds[is_node, 0], kinds[is_node, 1] ^ stays[kinds[is_node, 0]]
    words = np.append(potentials ^ stays[components], side_labels)
    meets = is_node[kind_of.ravel()]
    nodes = (np.cumsum(is_node) - 1)[kind_of.ravel()]
    parts = gf2.hstack([ends, gf2.from_entries(outer[meets], nodes[meets], (len(labels), len(owners)))])
    heralds = [tags.HERALD * (tags.HERALD in tags.fields(tag)) for tag in model.tags[:count]]
    free = dataclasses.replace(model, parts=parts, tags=heralds + [""] * len(owners))
    return Sides(
        free,
        dataclasses.replace(free, num_detectors=count + len(owners)),
        gf2.mod2(words >> np.arange(observables)[:, None] & 1),
        _changes(owners, side_labels, observables),
    )


def _potentials(
    count: int, first: np.ndarray, last: np.ndarray, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's connected part, and the observables that a path to it from that part's root flips."""
    graph = sparse.csr_array((np.ones(len(first)), (first, last)), shape=(count + 1, count + 1))
    components = sparse.csgraph.connected_components(graph, directed=False)[1][:count]
    roots = np.unique(components, return_index=True)[1]
    graph += sparse.csr_array((np.ones(len(roots)), (np.full(len(roots), count), roots)), shape=graph.shape)
    order, parents = sparse.csgraph.breadth_first_order(graph, count, directed=False)
    pairs = zip(np.minimum(first, last).tolist(), np.maximum(first, last).tolist(), strict=True)
    label_of, potentials = dict(zip(pairs, labels.tolist(), strict=True)), [0] * (count + 1)
    for node, parent in zip(order[1:].tolist(), parents[order[1:]].tolist(), strict=True):
        potentials[node] = potentials[parent] ^ label_of.get((min(node, parent), max(node, parent)), 0)
    return components, np.array(potentials[:count], np.int64)


def _changes(owners: np.ndarray, labels: np.ndarray, observables: int) -> np.ndarray:
    """The runner-up differs from the best matching in one part alone, since the parts' weights add."""
    groups = [np.flatnonzero(owners == owner) for owner in np.unique(owners)]
    if sum(2 ** len(group) - 1 for group in groups) > MOST_MATCHINGS:
        raise _too_many(observables)
    rows = []
    for group in groups:
        for pattern in range(1, 1 << len(group)):
            toggled = group[list(gf2.members(pattern))]
            if np.bitwise_xor.reduce(labels[toggled]):
                rows.append(np.isin(np.arange(len(owners)), toggled))
    return np.array(rows, np.uint8).reshape(len(rows), len(owners))


def _too_many(observables: int) -> InputError:
    return InputError(
        f"matching finds a confidence by matching each shot again in the other logical classes, and this "
        f"model's {observables:,} observables would take more than the limit of {MOST_MATCHINGS}. {_REMEDY}"
    )
