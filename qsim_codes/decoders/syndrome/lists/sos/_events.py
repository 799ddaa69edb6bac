"""The variables of the program: the values that each vertex's edges may take in a word within the radius."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from qsim_codes.decoders.syndrome.lists.sos._half import CssHalf
from qsim_codes.errors import GaveUp

MAX_EVENTS = 4000


def require_within(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise GaveUp(
            f"sos: the program for this syndrome is too large: it needs {size:,} {what}, past the limit of "
            f"{limit:,}. Lower the radius or the degree, or use list or ael."
        )


@dataclass(frozen=True)
class Events:
    """Event i says that the edges of ``vertices[i]`` hold what row i of ``words`` has there.

    The vertices ascend: the inner blocks, and then the symbols. ``hits`` are the symbols, not erased, that
    an event makes nonzero. ``fits[i, j]`` is false only if no word within the radius has both events.
    """

    vertices: np.ndarray
    words: np.ndarray
    hits: np.ndarray
    fits: np.ndarray
    blocks: int

    @property
    def is_right(self) -> np.ndarray:
        return self.vertices >= self.blocks

    @property
    def is_open(self) -> np.ndarray:
        """Whether the event's vertex has another. If not, the event is certain."""
        return np.bincount(self.vertices)[self.vertices] > 1

    def only(self, kept: np.ndarray) -> "Events":
        fits = self.fits[np.ix_(kept, kept)]
        return Events(self.vertices[kept], self.words[kept], self.hits[kept], fits, self.blocks)


def events_of(half: CssHalf, syndromes: np.ndarray, erased: np.ndarray, radius: int) -> Events | None:
    """For the inner syndromes, a row per block. None if that shows that no word is within the radius."""
    owners = half.places // half.symbol_size
    values = []
    for symbols, syndrome in zip(owners, syndromes, strict=True):
        coset = half.inner_coset(syndrome)
        on_symbol = symbols[:, None] == np.unique(symbols[~erased[symbols]])
        values.append(coset[((coset != 0) @ on_symbol).sum(axis=1) <= radius])
    places = list(half.places)
    left = _consistent(_tabulated(half, places, values, erased, radius), len(places))
    if left is None:
        return None

    # A symbol's values are the products of what its blocks still allow, so they are never all listed.
    values = [left.words[left.vertices == block][:, own] for block, own in enumerate(places)]
    factors = []
    for symbol in range(half.n):
        shared = [
            (block, owners[block] == symbol) for block in np.flatnonzero((owners == symbol).any(axis=1))
        ]
        places.append(np.concatenate([half.places[block, part] for block, part in shared]))
        factors.append([np.unique(values[block][:, part], axis=0) for block, part in shared])
    count = len(left.vertices) + sum(math.prod(map(len, parts)) for parts in factors)
    require_within(count, MAX_EVENTS, "local values")
    values += [np.array([np.concatenate(row) for row in itertools.product(*parts)]) for parts in factors]
    return _consistent(_tabulated(half, places, values, erased, radius), len(places))


def _tabulated(
    half: CssHalf, places: list[np.ndarray], values: list[np.ndarray], erased: np.ndarray, radius: int
) -> Events:
    """Two events fit if they agree on the edges that they share, and hit few enough symbols together."""
    vertices = np.repeat(np.arange(len(values)), [len(rows) for rows in values])
    require_within(len(vertices), MAX_EVENTS, "local values")
    words = np.zeros((len(vertices), half.places.size), np.int32)
    covers = np.zeros((len(values), half.places.size), np.bool_)
    for vertex, (own, rows) in enumerate(zip(places, values, strict=True)):
        words[np.ix_(vertices == vertex, own)], covers[vertex, own] = rows, True
    hits = half.hit(words) & ~erased
    counted = hits.astype(np.float32)
    weights = counted.sum(axis=1)
    fits = weights[:, None] + weights - counted @ counted.T <= radius
    for qudit in range(words.shape[1]):
        on_it = np.flatnonzero(covers[vertices, qudit])
        fits[np.ix_(on_it, on_it)] &= words[on_it, qudit, None] == words[on_it, qudit]
    return Events(vertices, words, hits, fits, len(half.places))


def _consistent(events: Events, vertices: int) -> Events | None:
    """Drop, until none is left, the events and pairs that fit no value of some vertex.

    A word within the radius has a value at every vertex, and those all fit, so it loses nothing.
    """
    while len(np.unique(events.vertices)) == vertices:
        starts = np.searchsorted(events.vertices, np.arange(vertices))
        alive = np.asarray(np.logical_or.reduceat(events.fits, starts, axis=1).all(axis=1))
        if not alive.all():
            events = events.only(alive)
            continue
        before = np.count_nonzero(events.fits)
        for own in np.split(np.arange(len(alive)), starts[1:]):
            if len(own) > 1:
                through = events.fits[own].astype(np.float32)
                np.logical_and(events.fits, through.T @ through, out=events.fits)
        if np.count_nonzero(events.fits) == before:
            return events
    return None
