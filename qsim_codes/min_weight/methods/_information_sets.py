"""Information sets: random ones for upper bounds, and Brouwer and Zimmermann's for lower bounds."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._automorphisms import orbit_labels
from qsim_codes.kernels.search._low_weight import min_weight_in_random_bases, min_weight_sum
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import MAX_BYTES, WORTH_SHARING, ThreadPool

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
WITHIN_REACH = 5.0
MOST_SCREENED_WORDS = 16
WORTH_SCREENING = 2e-3
QUICK_START = 1.5e-3
TAIL_USES = 30
MOST_TAIL_WORDS = 1 << 17
"""Sums of the last few letters are tabulated while they stay in the processor's cache."""


@dataclass
class InformationSet:
    rows: np.ndarray
    pivots: np.ndarray
    """Its symbols."""
    ranks: list[int]
    """The number of rows in each block."""
    overlap: int
    """The number of its symbols that earlier sets hold."""
    p: int
    searched: int = 0
    places: np.ndarray | None = None
    """Where each column of a binary sector is in the rows, if the set's own have been moved to the end."""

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

    def __init__(self, sector: Sector, stream: SeededStream, frozen: bool = False) -> None:
        """A ``frozen`` one predicts the first release's costs, and so takes its course."""
        self._sector, self._stream = sector, stream
        self._sets: list[InformationSet] = []
        self._effort = 0.0
        self._frozen = frozen
        self._screens = not frozen and sector.is_binary and 1 < sector.span <= MOST_SCREENED_WORDS
        self._per_sum = (2e-10 if sector.planes <= 2 else 2e-9) * (2 if self._screens else 1 + sector.span)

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

    def cost_to(self, goal: int) -> float:
        """The seconds to prove a bound. Without sets yet, those to choose them, if that is quick."""
        if not self._sets:
            return cost if (cost := self.cost()) < QUICK_START else math.inf
        return min(self._route(goal)[:2])

    def _route(self, goal: int) -> tuple[float, float, InformationSet | None]:
        """The costs of reaching a bound and of trying every vector, and the set to search first."""
        levels = [each.searched for each in self._sets]
        whole = self._levels_cost(self._sets[0], levels[0], len(self._sets[0].ranks))
        total, first = 0.0, None
        while total < whole and (first is None or self._bound(levels) < goal):
            goals = [max(level + 1, each.overlap) for each, level in zip(self._sets, levels, strict=True)]
            costs = list(map(self._levels_cost, self._sets, levels, goals))
            index = costs.index(min(costs))
            total, levels[index] = total + costs[index], goals[index]
            first = first or self._sets[index]
        return total, whole, first

    def _plan(self) -> tuple[float, InformationSet]:
        """The cost of passing the present lower bound, and the set to search first."""
        total, whole, first = self._route(self._sector.lower + 1)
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
            sets.append(InformationSet(rows, order[blocks], ranks.tolist(), overlap, sector.p))
        return sets

    def _choose_sets(self, tries: int, pool: ThreadPool) -> list[InformationSet]:
        generator = self._sector.generator(pool)
        best = self._sets
        for _ in range(tries):
            [sets] = pool.run(lambda _: self._partition(generator, pool), 1, self._set_cost() < WORTH_SHARING)
            best = min(best, sets, key=_flaws) if best else sets
        return best

    def advance(self, pool: ThreadPool) -> None:
        if not self._sets:
            self._sets = self._choose_sets(1, pool)
            if not self._frozen:
                self._improve_sets(pool)
        elif (cost := self._plan()[0]) > 20 * max(self._effort, each := 4 * self._set_cost()):
            # Before a long step, sets with less overlap would repay starting again.
            self._sets = self._choose_sets(min(int(cost / 20 / each), 200), pool)
            self._effort = cost
        else:
            self._search(self._plan()[1], pool)
        self._sector.prove(self._bound([each.searched for each in self._sets]))

    def _improve_sets(self, pool: ThreadPool) -> None:
        """If the end is in reach, a twentieth of its cost goes to sets that overlap less, before any work."""
        spent = 0.0
        while (
            20 * (spent := spent + self._set_cost())
            < (ahead := self.cost_to(self._sector.upper))
            < WITHIN_REACH
        ):
            self._effort = ahead
            first, *others = self._sets
            if sum(each.overlap for each in others[:1]) == max(0, 2 * len(first.ranks) - self._sector.n):
                break
            self._sets = self._choose_sets(1, pool)

    def _move_own_columns_last(self, chosen: InformationSet) -> None:
        """Then the first word alone rules out nearly every sum."""
        packing, columns = self._sector.packing, np.arange(self._sector.n)
        bits = packing.unpack(chosen.rows, columns)
        order = np.lexsort([-bits.sum(axis=0), np.isin(columns, chosen.pivots)])
        chosen.rows[:, : self._sector.span] = packing.pack(
            sparse.csr_array(bits[:, order]), columns, self._sector.span
        )
        chosen.places = np.argsort(order)

    def _screening(self, chosen: InformationSet, level: int) -> tuple[int, int]:
        """The words of a plane by which sums are first weighed, and the least weight of the others."""
        if chosen.places is None:
            return self._sector.span, 0
        outside = self._sector.n - len(chosen.rows)
        return 1, level if outside >= 64 else max(0, level - (64 - outside))

    def _offer(self, chosen: InformationSet, row: np.ndarray) -> None:
        if chosen.places is None:
            self._sector.offer_packed(row)
        elif row.any():
            self._sector.offer(self._sector.packing.unpack(row, chosen.places))

    def _search(self, chosen: InformationSet, pool: ThreadPool) -> None:
        sector, packing, level = self._sector, self._sector.packing, chosen.searched + 1
        cost = self._levels_cost(chosen, level - 1, level)
        if self._screens and chosen.places is None and cost > WORTH_SCREENING:
            self._move_own_columns_last(chosen)
        blocks = np.split(chosen.rows, np.cumsum(chosen.ranks)[:-1])
        values = [
            block if packing.p == 2 == len(block) + 1 else packing.combinations(block)[1:] for block in blocks
        ]
        letters, sizes = np.concatenate(values), [len(each) for each in values]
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
        screened, unscreened = self._screening(chosen, level)
        columns = np.ascontiguousarray(tails[:, : min(sector.planes, 2) * screened].T)
        ends = starts[len(blocks) - level + 1 :][:depth]
        tables = letters, next_letter, is_leading, ends, tails, columns, next_tail
        arguments = *tables, sector.lower, sector.upper, screened, unscreened

        def job(_: int) -> None:
            found = scratch(sector.row_words)
            spaces = scratch(depth + 1, sector.row_words), scratch(depth + 1), scratch(len(tails))
            min_weight_sum(*arguments, *sector.layout, *spaces, found, pool.control)
            self._offer(chosen, found)

        pool.run(job, pool.threads_for(cost), is_brief=cost < WORTH_SHARING)
        chosen.searched = level


class OneInformationSet(BrouwerZimmermann):
    """With symmetry, one information set does the work of all its images, however they overlap.

    If it holds at most a fraction f of each orbit, some image of a vector of weight w has at most f w of
    its columns in the set.
    """

    name = "one_information_set"
    TRIES = 8
    LONGEST = 1024

    def __init__(self, sector: Sector, stream: SeededStream) -> None:
        super().__init__(sector, stream)
        self._fraction = Fraction(1)

    def cost(self) -> float:
        if not len(self._sector.symmetries) or self._sector.n > self.LONGEST:
            return math.inf
        return super().cost() + (0 if self._sets else self.TRIES * self._set_cost())

    def _bound(self, levels: list[int]) -> int:
        return max(super()._bound(levels), math.ceil((levels[0] + 1) / self._fraction))

    def advance(self, pool: ThreadPool) -> None:
        if self._sets:
            self._search(self._sets[0], pool)
        else:
            generator = self._sector.generator(pool)
            [tries] = pool.run(lambda _: [self._balanced(generator, pool) for _ in range(self.TRIES)])
            self._fraction, rows, pivots = min(tries, key=lambda each: each[0])
            self._sets = [InformationSet(rows, pivots, [1] * len(rows), 0, 2)]
        self._sector.prove(self._bound([self._sets[0].searched]))

    def _balanced(self, generator: np.ndarray, pool: ThreadPool) -> tuple[Fraction, np.ndarray, np.ndarray]:
        """An information set that takes from the orbits in turn: its largest fraction, rows and columns."""
        sector, labels = self._sector, orbit_labels(self._sector.symmetries)
        sizes, shuffled = np.bincount(labels), self._stream.permutation(sector.n)
        by_orbit = shuffled[np.argsort(labels[shuffled], kind="stable")]
        places = np.arange(sector.n) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        order, rows = (
            by_orbit[np.argsort((places + 1) / np.repeat(sizes, sizes), kind="stable")],
            generator.copy(),
        )
        pivots = order[sector.pivots(rows, sector.places[order].ravel(), pool, reduced=True)]
        taken = np.bincount(labels[pivots], minlength=len(sizes))
        return max(map(Fraction, taken.tolist(), sizes.tolist())), rows, pivots


def _flaws(sets: list[InformationSet]) -> list[tuple[int, int]]:
    """Less is better. A missing set is worse than any."""
    return [(each.overlap, len(each.ranks)) for each in sets] + [(1 << 62, 0)]
