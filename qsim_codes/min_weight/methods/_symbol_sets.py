"""Lower bounds for large symbols: rank shows whether a set of symbols holds a solution at all."""

import math
from functools import cached_property

import numpy as np

from qsim_codes.kernels.search._symbol_sets import walk_symbol_sets
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import MAX_BYTES, ThreadPool


class SymbolSets:
    name = "symbol_sets"

    def __init__(self, sector: Sector) -> None:
        self._sector = sector
        self._span = sector.packing.words(sector.checks.shape[0])
        self._words = self._span + sector.packing.words(sector.tags.shape[0])

    def cost(self) -> float:
        return self._cost(self._limit())

    def cost_of_sets(self, sets: int, size: int) -> float:
        sector = self._sector
        if 8 * sector.n * sector.planes * self._words > MAX_BYTES:
            return math.inf
        per_row = 3e-9 + self._words * (3e-10 if sector.p == 2 else 3e-9 * math.log2(sector.p))
        return 5e-4 + min(sets, 10**200) * sector.planes**2 * size * per_row

    def _cost(self, limit: int) -> float:
        return self.cost_of_sets(math.comb(self._sector.n + 1, limit), limit)

    def _limit(self) -> int:
        """Large sets cover the small ones, and past half the length there are fewer of them."""
        lower, last = self._sector.lower, self._sector.upper - 1
        return last if lower + last > self._sector.n else lower

    @cached_property
    def _rows(self) -> np.ndarray:
        return np.hstack([self._sector.packed_checks, self._sector.packed_tags])

    def _walk(self, limit: int, census: np.ndarray, pool: ThreadPool) -> np.ndarray:
        sector = self._sector
        height, chosen = limit * sector.planes + 1, scratch(limit)
        shared = 0 if sector.n > 500 else min(limit // 3, 2 if sector.n > 40 else 4)
        spaces = scratch(height, self._words), scratch(height), scratch(limit), chosen, census
        shape = sector.planes, self._span, limit, shared, sector.packing.form
        return chosen[: walk_symbol_sets(self._rows, *shape, *spaces, pool.control)]

    def advance(self, pool: ThreadPool) -> None:
        sector, limit = self._sector, self._limit()
        sets = pool.run(lambda _: self._walk(limit, scratch(0, 0), pool), pool.threads_for(self._cost(limit)))
        if len(found := max(sets, key=len)):
            sector.offer_best(pool.run(lambda _: sector.solutions(found, pool))[0])
        else:
            sector.prove(limit + 1)

    def census(self, pool: ThreadPool) -> np.ndarray:
        """How many sets of symbols there are of each size (a row) and rank (a column)."""
        sector = self._sector

        def job(_: int) -> np.ndarray:
            counts = scratch(sector.n + 1, sector.n * sector.planes + 1)
            self._walk(sector.n, counts, pool)
            return counts

        counts = np.sum(pool.run(job, pool.workers), axis=0)
        counts[0, 0] = 1
        return counts
