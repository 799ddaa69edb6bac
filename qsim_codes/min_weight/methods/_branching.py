"""Lower bounds for sparse binary checks, by branch and bound with the sector's symmetries and stabilizers."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.graphs._automorphisms import orbit_labels
from qsim_codes.kernels.search._branching import MAX_COLUMN_WEIGHT, WEIGHT, Adjacency, Tree, branch_and_bound
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import ThreadPool
from qsim_codes.min_weight.methods._quotas import Quotas, as_adjacency, images_of, padded_sets

SPLITTING_SHARE = 0.15
"""A search is split into passes as far as their tables take no more than this share of its cost."""
CATCHING_UP_SECONDS = 0.5
LONGEST_LEAP = 4
WORTH_LEARNING = 0.01
SHORT_STABILIZER = 4
MAX_SHORT_STABILIZERS = 1 << 19


class _Pass(NamedTuple):
    """A search from the first column of each of some orbits, followed by the ``forced`` columns."""

    orbits: list[np.ndarray]
    forced: list[int]
    tables: tuple[tuple[Adjacency, Adjacency, Adjacency], np.ndarray]


class BranchAndBound:
    """Rules out one weight after another, and predicts the work for the next from the last two."""

    name = "branch_and_bound"

    def __init__(self, sector: Sector) -> None:
        self._sector = sector
        self._column_weights = sector.column_weights
        self._widest = int(gf2.row_weights(sector.checks).max(initial=1))
        visits = self._column_weights.max() * sector.checks.nnz / max(1, sector.checks.shape[0])
        self._per_node = 2e-8 + 3e-9 * float(visits) + 2e-11 * sector.n
        self._fixed_cost = 3e-4 + 1e-7 * sector.checks.nnz
        self._searched, self._growth = 0, max(1.0, self._widest / 2)
        self._nodes_per_root = {0: 1.0}
        self._splits: list[int] = []
        self._short: Matrix | None = None
        self._single: tuple[object, list[_Pass]] = None, []
        self._orbits_found = 0, list(np.arange(sector.n)[:, None])

    @property
    def _orbits(self) -> list[np.ndarray]:
        """Those of the heaviest columns come first, since banning them tightens the bounds most."""
        if self._orbits_found[0] != len(generators := self._sector.symmetries):
            labels = orbit_labels(generators)
            orbits = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
            orbits.sort(key=lambda orbit: (-self._column_weights[orbit[0]], -len(orbit)))
            self._orbits_found = len(generators), orbits
        return self._orbits_found[1]

    @property
    def _effective_roots(self) -> float:
        return 1 + (len(self._orbits) - 1) / 2

    @property
    def outdoes_clusters(self) -> bool:
        """Dense checks leave its bound little to say, and on very many columns its copies cost too much."""
        sector = self._sector
        is_sparse = 5 * sector.checks.nnz <= sector.n * sector.checks.shape[0]
        return is_sparse and sector.n <= 50_000 and self.cost() < math.inf

    def cost(self, goal: int = 0) -> float:
        """The seconds for the next step towards ruling out a weight, by default the least that is open."""
        if self._column_weights.max() > MAX_COLUMN_WEIGHT:
            return math.inf
        return self._cost(self._next_limit(max(goal, self._sector.lower)))

    def cost_to(self, goal: int) -> float:
        """The seconds to prove a bound, which the last weight to be ruled out dominates."""
        last = goal - 1 if self._sector.rounded(goal - 1) < goal else goal - 2
        return 3 * self._fixed_cost + self._cost(max(last, self._searched + 1))

    def _next_limit(self, goal: int) -> int:
        """Weights that are already ruled out are searched while that is cheap, to learn the growth."""
        limit = self._sector.rounded(self._searched + 1)
        while (further := self._sector.rounded(limit + 1)) < self._sector.upper and self._is_slight(further):
            limit = further
        return limit if self._cost(limit) < CATCHING_UP_SECONDS else self._sector.rounded(max(limit, goal))

    def _is_slight(self, limit: int) -> bool:
        """A search that costs little more than its tables is not worth a step for each lower weight."""
        return limit <= self._searched + LONGEST_LEAP and self._cost(limit) < 4 * self._fixed_cost

    def _cost(self, limit: int) -> float:
        exponent = min((limit - self._searched) * math.log(self._growth), 500)
        nodes = self._effective_roots * self._nodes_per_root[self._searched] * math.exp(exponent)
        return self._fixed_cost + self._per_node * nodes

    def advance(self, pool: ThreadPool) -> None:
        sector = self._sector
        sector.prove(max(sector.lower, self._searched + 1))  # The weights' parity may have become known.
        if sector.lower == sector.upper:
            return
        limit = self._next_limit(sector.lower)
        cost = self._cost(limit)
        learnt = self._learn_short_stabilizers(cost, pool)
        splits = self._affordable_splits(cost)
        nodes = 1
        for each in self._passes(splits) if splits else self._single_pass():
            found, visited = self._search(each, limit, cost, pool)
            nodes += visited
            if len(found):
                sector.offer_columns(found[0][found[0] >= 0])
                return
        per_root = nodes / self._effective_roots
        measured = (per_root / self._nodes_per_root[self._searched]) ** (1 / (limit - self._searched))
        # The first weights are pruned so hard that their growth says little.
        floor = self._growth if learnt or splits != self._splits else 1.2
        self._growth = max(floor, min(measured, self._widest), math.sqrt(self._widest) if limit < 5 else 1)
        self._searched, self._nodes_per_root[limit], self._splits = limit, per_root, splits
        sector.prove(limit + 1)

    def solutions(self, most: int, pool: ThreadPool) -> np.ndarray:
        """The solutions of the least weight that start at a root, or over ``most`` of them.

        Each is a row of columns, with its root first and nothing from the orbits before the root's.
        """
        return self._search(self._pass_without_ties(), self._sector.lower, math.inf, pool, most + 1)[0]

    def _pass_without_ties(self) -> _Pass:
        quotas = Quotas.of_stabilizers(self._stabilizers, None)
        return _Pass(self._orbits, [], quotas.tables(self._sector.checks.shape[0]))

    @property
    def _stabilizers(self) -> Matrix:
        return self._sector.stabilizers if self._short is None else self._short

    def _learn_short_stabilizers(self, cost: float, pool: ThreadPool) -> bool:
        """An error model names no stabilizers, but it has many of three or four mechanisms."""
        sector = self._sector
        if self._short is not None or sector.stabilizers.nnz or not sector.tags.shape[0]:
            return False
        if self._searched < SHORT_STABILIZER or cost < WORTH_LEARNING:
            return False
        most = MAX_SHORT_STABILIZERS * len(self._orbits) // sector.n + 1
        found, _ = self._search(self._pass_without_ties(), SHORT_STABILIZER, 0, pool, most, tagged=False)
        sizes = (found >= 0).sum(axis=1)
        self._short = gf2.vstack(
            [
                padded_sets(
                    images_of(found[sizes == size, :size], sector.symmetries, MAX_SHORT_STABILIZERS), sector.n
                )
                for size in range(1, SHORT_STABILIZER + 1)
            ]
        )
        return True

    def _affordable_splits(self, cost: float) -> list[int]:
        """For each of the first roots, by how many more columns its search is split into passes."""
        if not len(self._sector.symmetries):
            return []
        per_split = self._widest * (2e-3 + 2e-7 * self._stabilizers.nnz)
        count, roots = int(min(SPLITTING_SHARE * cost / per_split, 1e6)), len(self._orbits)
        if 4 * count < roots:
            return []
        deeper = min(max(0, count - roots) // 2, roots)
        return [2] * deeper + [1] * (min(count, roots) - deeper)

    def _single_pass(self) -> list[_Pass]:
        """It is kept until more symmetries or stabilizers are known."""
        if self._single[0] != (state := (len(self._sector.symmetries), self._short is None)):
            self._single = state, list(self._passes([]))
        return self._single[1]

    def _passes(self, splits: list[int]) -> Iterator[_Pass]:
        """Each pass shows that no minimum-weight solution holds some columns, which later passes can use."""
        sector, orbits = self._sector, self._orbits
        known = Quotas(gf2.zeros(0, sector.n), scratch(0))
        for orbit, depth in zip(orbits, splits, strict=False):
            yield from self._split([orbit[0]], known, depth)
            known += Quotas(padded_sets(orbit[None], sector.n), scratch(1))
        if rest := orbits[len(splits) :]:
            yield self._pass(rest, [], known)

    def _split(self, start: list[int], known: Quotas, splits: int) -> Iterator[_Pass]:
        checks = self._sector.checks
        unsatisfied = checks[checks @ np.bincount(start, minlength=checks.shape[1]) % 2 == 1]
        if not (splits and unsatisfied.shape[0]):
            yield self._pass([np.array(start[:1])], start[1:], known)
            return
        held = known.sets @ np.bincount(start, minlength=checks.shape[1])
        banned = {*start, *known.sets[held >= known.most].indices.tolist()}
        columns = min((set(row) - banned for row in gf2.supports(unsatisfied)), key=len)
        for index, column in enumerate(sorted(columns, key=lambda each: (-self._column_weights[each], each))):
            # The first branch is the largest, since it gains nothing from the others.
            yield from self._split([*start, column], known, max(0, splits - 1 - index))
            known += Quotas.ruling_out([*start, column], self._sector.symmetries)

    def _pass(self, orbits: list[np.ndarray], forced: list[int], known: Quotas) -> _Pass:
        """Ties between equal solutions go to the columns that the pass starts from, so it misses none."""
        leading = np.concatenate([*orbits, forced]).astype(np.int64)
        ranks = np.arange(self._sector.n)
        ranks[leading] = np.arange(-len(leading), 0)
        quotas = Quotas.of_stabilizers(self._stabilizers, ranks)
        quotas = quotas + known if len(known.most) else quotas
        return _Pass(orbits, forced, quotas.tables(self._sector.checks.shape[0]))

    @cached_property
    def _incidence(self) -> tuple[Adjacency, Adjacency]:
        return as_adjacency(self._sector.checks.T.tocsr()), as_adjacency(self._sector.checks)

    def _search(
        self, each: _Pass, limit: int, cost: float, pool: ThreadPool, most: int = 1, tagged: bool = True
    ) -> tuple[np.ndarray, int]:
        sector = self._sector
        tables, start = each.tables
        weights = self._column_weights[start[: sector.n] == 0]
        lightest, heaviest = int(weights.min(initial=MAX_COLUMN_WEIGHT)), int(weights.max(initial=1))
        starts = np.cumsum([0, *map(len, each.orbits)], dtype=np.uint32)
        orbits = Adjacency(starts, np.concatenate(each.orbits).astype(np.uint32))
        forced = np.array(each.forced, np.uint32)
        tree = Tree(*self._incidence, *tables, orbits, forced, sector.packed_tags, lightest, heaviest)
        threads = pool.threads_for(cost)
        depth = math.log(2000 / min(2000, len(each.orbits)), max(2, self._widest / 2))
        shared = min(limit // 2, len(forced) + math.ceil(depth)) if threads > 1 else 0

        def job(_: int) -> tuple[np.ndarray, int]:
            states, found = np.tile(start, (limit + 1, 1)), np.empty((most, limit), np.int32)
            unsatisfied = np.empty((limit + 1, limit * heaviest + 1), np.uint32)
            candidates = np.empty((limit + 1, self._widest), np.uint32)
            spaces = states, unsatisfied, candidates, scratch(WEIGHT + 1, limit + 1), found
            count, nodes = branch_and_bound(tree, limit, shared, tagged, *spaces, pool.control)
            return found[:count], nodes

        found, nodes = zip(*pool.run(job, threads), strict=True)
        return np.concatenate(found), sum(nodes)
