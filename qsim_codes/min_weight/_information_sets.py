"""Information sets: random ones for upper bounds, and Brouwer and Zimmermann's for lower bounds."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.kernels.search._low_weight import min_weight_in_random_bases, min_weight_sum
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import MAX_BYTES, ThreadPool

LONGEST_ROUND = 0.1


class InformationSets:
    name = "information_sets"

    def __init__(self, sector: Sector, stream: SeededStream) -> None:
        self._sector, self._stream = sector, stream
        self.spent = 0.0
        """The predicted seconds of the rounds so far, so that the schedule does not depend on the clock."""
        height = sector.checks.shape[1] // 2 + 1
        self._per_trial = 5e-6 + 3 * sector.elimination_cost(height, 4 * sector.row_words)

    def _trials(self) -> int:
        return 1 + int(min(max(self.spent, 5e-4), LONGEST_ROUND) / self._per_trial)

    def cost(self) -> float:
        return self._sector.generator_cost + self._trials() * self._per_trial

    def advance(self, pool: ThreadPool) -> None:
        sector, cost, trials = self._sector, self.cost(), self._trials()
        generator = sector.generator(pool)
        threads = pool.threads_for(cost, generator.nbytes)
        keys = self._stream.words(threads * trials * sector.n).reshape(threads, trials, -1)

        def job(thread: int) -> None:
            orders = sector.places[np.argsort(keys[thread], axis=1)].reshape(trials, -1)
            zero, found = scratch(2, sector.row_words)
            rows, pivots = generator.copy(), scratch(len(generator))
            min_weight_in_random_bases(
                rows, orders, pivots, sector.upper, *sector.layout, zero, found, pool.control
            )
            sector.offer_packed(found)

        pool.run(job, threads)
        self.spent += cost * threads


# Lower bounds for dense codes, from information sets that overlap as little as possible.
#
# In each set, the rows with pivots in one symbol form a *block*, and their nonzero combinations are its
# *letters*. Once every sum of letters from up to w blocks has been tried, any other vector is nonzero in
# more than w of the set's symbols.

MOST_SETS = 32
TAIL_USES = 30
MOST_TAIL_WORDS = 1 << 17
"""Sums of the last few letters are tabulated while they stay in the processor's cache."""


@dataclass
class InformationSet:
    rows: np.ndarray
    ranks: list[int]
    """The number of rows in each block."""
    overlap: int
    """The number of its symbols that earlier sets hold."""
    p: int
    searched: int = 0

    @cached_property
    def sums(self) -> list[float]:
        """How many vectors, up to a factor, take letters from 0, 1, 2... blocks. Huge counts are capped."""
        counts = np.zeros(len(self.ranks) + 1)
        counts[0] = 1
        for rank in self.ranks:
            counts[1:] = np.minimum(counts[1:] + counts[:-1] * (self.p**rank - 1), 1e200)
        return (counts / (self.p - 1)).tolist()


class BrouwerZimmermann:
    name = "brouwer_zimmermann"

    def __init__(self, sector: Sector, stream: SeededStream) -> None:
        self._sector, self._stream = sector, stream
        self._sets: list[InformationSet] = []
        self._effort = 0.0
        self._per_sum = (2e-10 if sector.planes <= 2 else 2e-9) * (1 + sector.span)

    def cost(self) -> float:
        sector = self._sector
        if 24 * sector.n * sector.p**sector.planes * sector.row_words > MAX_BYTES:
            return math.inf
        if not self._sets:
            return sector.generator_cost + 3 * self._set_cost()
        return self._plan()[0]

    def _set_cost(self) -> float:
        return 2e-4 + self._sector.elimination_cost(self._sector.checks.shape[1] // 2, self._sector.row_words)

    def _levels_cost(self, chosen: InformationSet, done: int, last: int) -> float:
        return 5e-4 * (last - done) + self._per_sum * sum(chosen.sums[done + 1 : last + 1])

    def _bound(self, levels: list[int]) -> int:
        if any(level >= len(each.ranks) for each, level in zip(self._sets, levels, strict=True)):
            return self._sector.n + 1
        return sum(max(0, level + 1 - each.overlap) for each, level in zip(self._sets, levels, strict=True))

    def _plan(self) -> tuple[float, InformationSet]:
        """The cost of passing the present lower bound, and the set to search first."""
        levels = [each.searched for each in self._sets]
        whole = self._levels_cost(self._sets[0], levels[0], len(self._sets[0].ranks))
        total, first = 0.0, None
        while total < whole and (first is None or self._bound(levels) <= self._sector.lower):
            goals = [max(level + 1, each.overlap) for each, level in zip(self._sets, levels, strict=True)]
            costs = list(map(self._levels_cost, self._sets, levels, goals))
            index = costs.index(min(costs))
            total, levels[index] = total + costs[index], goals[index]
            first = first or self._sets[index]
        # Trying every vector ends the search, so it is worth as much as all the steps that remain.
        steps = self._sector.upper - self._sector.lower
        return (total, first) if first and total * steps < whole else (whole / steps, self._sets[0])

    def _partition(self, generator: np.ndarray, pool: ThreadPool) -> list[InformationSet]:
        sector = self._sector
        order, used = self._stream.permutation(sector.n), np.zeros(sector.n, np.bool_)
        sets: list[InformationSet] = []
        while not used.all() and len(sets) < min(MOST_SETS, max(1, MAX_BYTES // generator.nbytes // 2)):
            order, rows = order[np.argsort(used[order], kind="stable")], generator.copy()
            pivots = sector.pivots(rows, sector.places[order].ravel(), pool, reduced=True)
            blocks, ranks = np.unique(pivots // sector.planes, return_counts=True)
            overlap = int(used[order[blocks]].sum())
            if overlap == len(blocks):
                break
            used[order[blocks]] = True
            sets.append(InformationSet(rows, ranks.tolist(), overlap, sector.p))
        return sets

    def _choose_sets(self, tries: int, pool: ThreadPool) -> list[InformationSet]:
        generator = self._sector.generator(pool)
        best = self._sets
        for _ in range(tries):
            [sets] = pool.run(lambda _: self._partition(generator, pool))
            best = min(best, sets, key=_flaws) if best else sets
        return best

    def advance(self, pool: ThreadPool) -> None:
        if not self._sets:
            self._sets = self._choose_sets(1, pool)
        elif (cost := self._plan()[0]) > 20 * max(self._effort, each := 4 * self._set_cost()):
            # Before a long step, sets with less overlap would repay starting again.
            self._sets = self._choose_sets(min(int(cost / 20 / each), 200), pool)
            self._effort = cost
        else:
            self._search(self._plan()[1], pool)
        self._sector.prove(self._bound([each.searched for each in self._sets]))

    def _search(self, chosen: InformationSet, pool: ThreadPool) -> None:
        sector, packing, level = self._sector, self._sector.packing, chosen.searched + 1
        blocks = np.split(chosen.rows, np.cumsum(chosen.ranks)[:-1])
        tables = [
            block if packing.p == 2 == len(block) + 1 else packing.combinations(block)[1:] for block in blocks
        ]
        letters, sizes = np.concatenate(tables), [len(table) for table in tables]
        starts = np.cumsum([0, *sizes])
        next_letter = np.repeat(starts[1:], sizes)
        is_leading = np.concatenate([packing.are_leading(rank) for rank in chosen.ranks])
        tails, next_tail, depth = letters, next_letter, level - 1
        while depth:  # Longer tails mean fewer, longer vector loops.
            followers = len(tails) - next_tail
            firsts = np.cumsum(np.append(0, followers))
            if firsts[-1] * sector.row_words > MOST_TAIL_WORDS or TAIL_USES * firsts[-1] > chosen.sums[level]:
                break
            rests = np.arange(firsts[-1]) + np.repeat(next_tail - firsts[:-1], followers)
            tails = packing.add(np.repeat(letters, followers, axis=0), tails[rests])
            next_tail, depth = firsts[next_letter], depth - 1
        columns = np.ascontiguousarray(tails[:, : min(sector.planes, 2) * sector.span].T)
        ends = starts[len(blocks) - level + 1 :][:depth]
        arguments = (
            letters,
            next_letter,
            is_leading,
            ends,
            tails,
            columns,
            next_tail,
            sector.lower,
            sector.upper,
        )

        def job(_: int) -> None:
            found = scratch(sector.row_words)
            spaces = scratch(depth + 1, sector.row_words), scratch(depth + 1), scratch(len(tails))
            min_weight_sum(*arguments, *sector.layout, *spaces, found, pool.control)
            sector.offer_packed(found)

        pool.run(job, pool.threads_for(self._levels_cost(chosen, level - 1, level)))
        chosen.searched = level


def _flaws(sets: list[InformationSet]) -> list[tuple[int, int]]:
    """Less is better. A missing set is worse than any."""
    return [(each.overlap, len(each.ranks)) for each in sets] + [(1 << 62, 0)]
