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
        words = sector.packing.words(checks) + sector.packing.words(sector.tags.shape[0])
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
            settings = trials, self._moves, sector.upper, seeds[[thread]], pool.control
            [found], _ = light_solutions(columns, sector.checks.shape[0], orders[thread], *settings)
            if found[0] >= 0:
                sector.offer_columns(found[found >= 0])

        pool.run(job, threads)
        self.spent += cost * threads


def light_solutions(
    columns: np.ndarray,
    checks: int,
    order: np.ndarray,
    trials: int,
    moves: int,
    bound: int,
    random: np.ndarray,
    control: np.ndarray,
    *,
    slack: int = 0,
    most: int = 0,
) -> tuple[np.ndarray, int]:
    """Solutions below a bound, among ``columns`` that are packed rows: a syndrome, and then a tag.

    The first row holds the columns of the lightest, padded with -1. Up to ``most`` others follow, which
    exceed it by less than ``slack`` or were found before it. The count is that of all such finds.
    """
    span = (checks + 63) >> 6
    basis, table = scratch(64 * span), np.vstack([columns[order], scratch(1, columns.shape[1])])
    rows = make_systematic(table[:-1], order, basis, span, control)
    table[rows], found = 0, np.full((most + 1, bound), -1)
    settings = checks, trials if rows else 0, moves, bound, slack, random
    _, count = collide(table[: rows + 1], order[:rows], basis, *settings, found, control)
    return found[: count + 1], count
