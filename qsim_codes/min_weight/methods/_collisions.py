"""Upper bounds for binary sectors, by Stern's algorithm."""

import math

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.kernels.search._collisions import MOST_PAIRED, collide, make_systematic
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import MAX_BYTES, ThreadPool
from qsim_codes.min_weight.methods._information_sets import LONGEST_ROUND


class Collisions:
    name = "information_sets"

    def __init__(self, sector: Sector, stream: SeededStream) -> None:
        self._sector, self._stream = sector, stream
        self.spent = 0.0
        checks = sector.checks.shape[0]
        self._span = sector.packing.words(checks)
        words = self._span + sector.packing.words(sector.tags.shape[0])
        self._bytes = 8 * words * sector.n
        free = max(sector.n - checks, sector.n // 4, 1)
        per_move = free * (3e-9 + 3e-10 * words)
        per_search = 2e-6 + (free + min(free // 2, MOST_PAIRED) ** 2 / 2) * (1.2e-8 + 1e-9 * words)
        # A few exchanges would make each trial much like the last, and many would outweigh the search.
        self._moves = 1 + int(min(per_search / per_move / 2, checks / 2))
        self._per_trial = per_search + self._moves * per_move
        self._start_cost = 3e-4 + checks * per_move / 2

    def _trials(self) -> int:
        return 1 + int(max(min(max(self.spent, 5e-4), LONGEST_ROUND), self._start_cost) / self._per_trial)

    def cost(self) -> float:
        return self._start_cost + self._trials() * self._per_trial if self._bytes <= MAX_BYTES else math.inf

    def advance(self, pool: ThreadPool) -> None:
        sector, cost, trials = self._sector, self.cost(), self._trials()
        columns = np.hstack([sector.packed_checks, sector.packed_tags])
        threads = pool.threads_for(cost, self._bytes)
        orders = [self._stream.permutation(sector.n) for _ in range(threads)]
        seeds = self._stream.words(threads)

        def job(thread: int) -> None:
            free, basis, best = orders[thread], scratch(64 * self._span), sector.upper
            table = np.vstack([columns[free], scratch(1, columns.shape[1])])
            rows = make_systematic(table[:-1], free, basis, self._span, pool.control)
            table[rows], found = 0, scratch(best)
            settings = sector.checks.shape[0], trials if rows else 0, self._moves, best, seeds[[thread]]
            if (
                size := collide(table[: rows + 1], free[:rows], basis, *settings, found, pool.control)
            ) < best:
                sector.offer_columns(found[:size])

        pool.run(job, threads)
        self.spent += cost * threads
