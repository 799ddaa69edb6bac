"""Many solutions of the least known weight. Work limits the search, so every machine finds the same."""

from typing import NamedTuple

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._threads import ThreadPool
from qsim_codes.min_weight.methods._cycles import ShortestCycle
from qsim_codes.min_weight.methods._information_sets import InformationSets

_MOST = 512
_FINDS_OF_EACH = 8
"""Once the average solution has turned up this often, few are left to find."""


class LightSolutions(NamedTuple):
    """Distinct solutions of one weight, and whether the effort ran out while new ones might still come."""

    weight: int
    vectors: list[np.ndarray]
    is_cut: bool


def sample_solutions(sector: Sector, weight: int, effort: float) -> LightSolutions:
    """Those of this weight, or of a lower one if any turns up. ``effort`` is in predicted seconds."""
    found = {} if sector.witness is None or sector.upper > weight else {_key(sector.witness): sector.witness}
    own = Sector(sector.p, sector.planes, sector.checks, sector.tags, sector.columns)
    stream, finds, is_graph = SeededStream(0), 0, ShortestCycle.suits(sector)
    with ThreadPool(1) as pool:
        while len(found) < _MOST and finds < _FINDS_OF_EACH * (len(found) + 4):
            order = np.arange(len(sector.columns))
            if is_graph:  # The shortest cycle depends on nothing but the order of the edges and vertices.
                order, rows = stream.permutation(sector.n), stream.permutation(sector.checks.shape[0])
                own = Sector(2, 1, sector.checks[rows][:, order], sector.tags[:, order], order)
            own.witness, own.upper = None, weight + 1
            method = ShortestCycle(own) if is_graph else InformationSets(own, stream)
            if (effort := effort - method.cost()) < 0:
                return LightSolutions(weight, list(found.values()), is_cut=True)
            method.advance(pool)
            if own.witness is not None and own.planes > 1:
                _redraw_on_support(own, stream, pool)
            if own.upper < weight:
                weight, found, finds = own.upper, {}, 0
            if own.witness is not None:
                vector, finds = own.witness[np.argsort(order)], finds + 1
                found[_key(vector)] = vector
            elif is_graph:  # That search is exact.
                break
    return LightSolutions(weight, list(found.values()), is_cut=False)


def _redraw_on_support(sector: Sector, stream: SeededStream, pool: ThreadPool) -> None:
    """Wide symbols can hold several solutions, of which elimination would always give the same."""
    assert sector.witness is not None
    symbols = np.flatnonzero(sector.witness.reshape(sector.n, -1).any(axis=1))
    [rows] = pool.run(lambda _: sector.solutions(symbols, pool))
    basis = np.array([sector.packing.unpack(row, sector.places.ravel()) for row in rows], np.int64)
    vector = stream.below(sector.p, 1, len(basis))[0] @ basis % sector.p
    if (sector.tags @ vector % sector.p if sector.tags.shape[0] else vector).any():
        sector.upper += 1
        sector.offer(vector)


def _key(vector: np.ndarray) -> bytes:
    return vector.astype(np.int32).tobytes()
