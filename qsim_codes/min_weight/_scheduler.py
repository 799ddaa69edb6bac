"""Which method runs next. It goes by predicted costs, so one thread and one seed always take one course."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.errors import InputError
from qsim_codes.min_weight._images import Image, ImageGuesser, ImageProver, Letters
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._symmetry import InvariantSolutions, SymmetrySearch
from qsim_codes.min_weight._threads import ThreadPool
from qsim_codes.min_weight.methods._branching import BranchAndBound
from qsim_codes.min_weight.methods._clusters import Clusters
from qsim_codes.min_weight.methods._collisions import Collisions
from qsim_codes.min_weight.methods._cycles import ShortestCycle
from qsim_codes.min_weight.methods._information_sets import (
    BrouwerZimmermann,
    InformationSets,
    OneInformationSet,
)
from qsim_codes.min_weight.methods._symbol_sets import SymbolSets

METHODS = (
    "auto",
    *(each.name for each in (BrouwerZimmermann, BranchAndBound, Clusters, ShortestCycle, SymbolSets)),
    InformationSets.name,
)
GUESSING_FRACTION = 0.05
"""Before a step of proof, upper bounds get this fraction of its cost."""
SCOUTING_FRACTION = 0.2
PATIENCE = 4
OPENING_SECONDS = 5e-3
LONGEST_OPENED = 128
RIVALS_FRACTION = 0.1
"""Once a method is known to end the search at some cost, the others get only this fraction of it."""
HOPELESS = 3
"""A step is not begun if it should take this many times the time that is left."""
THEOREM_COST = 0.2
"""A search that takes less than this is preferred to a theorem, since it depends on the matrices alone."""
MOST_LETTERED_SYMBOLS = 20_000


class Method(Protocol):
    name: str

    def cost(self) -> float: ...

    def advance(self, pool: ThreadPool) -> None: ...


class Guesser(Method, Protocol):
    spent: float


@dataclass(frozen=True)
class SearchPlan:
    """``effort`` limits the predicted seconds. With a ``target``, it is enough to reach it or to fall short.

    A ``frozen`` plan keeps to the first release's methods, for a witness on which stored results depend.
    """

    method: str = "auto"
    seed: int = 0
    theorems: bool = True
    effort: float = math.inf
    target: int | None = None
    frozen: bool = False


class TheoremStep:
    name = "theorem"

    def __init__(self, sector: Sector) -> None:
        self._sector = sector

    def cost(self) -> float:
        return THEOREM_COST if self._sector.guarantee else math.inf

    def advance(self, _: ThreadPool) -> None:
        self._sector.apply_guarantee()


class Scheduler:
    def __init__(
        self, sectors: list[Sector], images: list[Image], plan: SearchPlan, pool: ThreadPool
    ) -> None:
        self._sectors, self._plan, self._pool = sectors, plan, pool
        self._effort = plan.effort
        self._spent: dict[Method, float] = defaultdict(float)
        stream = SeededStream(plan.seed)
        self._guessers: dict[Sector, list[Guesser]] = {s: [InformationSets(s, stream)] for s in sectors}
        self._provers: dict[Sector, list[Method]] = {
            sector: [Clusters(sector), BrouwerZimmermann(sector, stream, plan.frozen), SymbolSets(sector)]
            for sector in sectors
        }
        self._openers: dict[Sector, Method] = {}
        """A prover that is quick to start, for the sectors that it settles before another has its tables."""
        self._symmetries = {} if plan.frozen else {s: SymmetrySearch(s, sectors) for s in sectors}
        for sector in () if plan.frozen else sectors:
            provers = self._provers[sector]
            if sector.is_binary:
                self._guessers[sector] = [Collisions(sector, stream), InvariantSolutions(sector, stream)]
                provers[2:] = [branching := BranchAndBound(sector), OneInformationSet(sector, stream)]
                if plan.method == "auto" and branching.outdoes_clusters:
                    self._openers[sector] = provers[0]
                    # At a high rate an information set is most of the columns, so it saves nothing.
                    provers[:] = [branching] if 3 * sector.checks.shape[0] < sector.n else provers[1:]
                provers += [SymbolSets(sector)] * (plan.method == SymbolSets.name)
            elif sector.p == sector.planes == 2 and sector.n <= MOST_LETTERED_SYMBOLS:
                provers.append(ImageProver(Letters(sector)))
            if ShortestCycle.suits(sector):
                provers.append(ShortestCycle(sector))
            if plan.theorems:
                provers.append(TheoremStep(sector))
        self._stand_ins: dict[Sector, list[Method]] = defaultdict(list)
        """Provers on smaller images, which go first until they have given all that they can."""
        self._scouts: dict[Sector, list[Method]] = defaultdict(list)
        """Provers on parts of a sector, which miss no witness there."""
        for image in images:
            if image.bounds_source:
                self._stand_ins[image.source].append(ImageProver(image))
            else:
                self._guessers[image.source].append(ImageGuesser(image, stream))
                self._scouts[image.source].append(ImageProver(image))

    def steps(self, each: bool = False) -> Iterator[Method]:
        """The methods to advance until the least weight is known, and then that of ``each`` sector."""
        target = self._plan.target
        for overall in (True, False) if each else (True,):
            while self._pool.seconds_left > 0:
                least = min(sector.upper for sector in self._sectors)
                if target is not None and least < target:
                    return
                goal = least if target is None else target
                unsettled = [s for s in self._sectors if s.lower < (goal if overall else s.upper)]
                if not unsettled or (method := self._next(unsettled, goal if overall else None)) is None:
                    break
                if self._effort < math.inf:
                    self._effort -= method.cost()
                    if self._effort < 0:
                        return
                yield method

    def _next(self, unsettled: list[Sector], goal: int | None) -> Method | None:
        sector = min(unsettled, key=lambda sector: sector.lower)
        # Twins share their witnesses, so one of them is enough to search.
        searched = [s for s in unsettled if s is sector or not (sector.twin and sector.twin[0] is s)]
        guessers = (method for s in searched for method in self._guessers[s])
        guesser = min(guessers, key=lambda method: (method.cost() == math.inf, method.spent))
        if self._plan.method != "auto":
            prover = self._forced(sector, guesser)
            return self._symmetry_before(prover.cost(), sector) or prover
        if (opener := self._openers.get(sector)) and sector.n <= LONGEST_OPENED:
            if opener.cost() < OPENING_SECONDS:
                return opener
            del self._openers[sector]
        # Past steps count too, or a long run of cheap ones would shut out a method that is dear to start.
        costs = {method: method.cost() for method in self._stand_ins[sector]}
        if min(costs.values(), default=math.inf) == math.inf:
            costs = {method: method.cost() for method in self._provers[sector]}
        prover = min(costs, key=lambda method: costs[method] + self._spent[method] / PATIENCE)
        if prover in self._provers[sector] and not self._plan.frozen:
            prover = self._or_finisher(prover, costs, goal or sector.upper)
        cost = costs[prover]
        if prover in self._provers[sector] and (symmetry := self._symmetry_before(cost, sector)):
            return symmetry
        available = self._pool.seconds_left * self._pool.workers
        for scout in self._scouts[sector]:
            if scout.cost() < SCOUTING_FRACTION * min(cost, HOPELESS * available, self._effort):
                return scout
        if guesser.cost() < math.inf:
            # A step that may well be the last leaves no later chance to improve the upper bound.
            budget = max(GUESSING_FRACTION * cost, available / 8 if cost > available / 4 else 0)
            is_hopeless = cost > min(HOPELESS * available, self._effort)
            spent = sum(method.spent for s in searched for method in self._guessers[s]) / len(searched)
            if is_hopeless or (guesser.spent if self._plan.frozen else spent) + guesser.cost() < budget:
                return guesser
        self._spent[prover] += cost
        return prover if cost < math.inf else None

    def _or_finisher(self, prover: Method, costs: dict[Method, float], goal: int) -> Method:
        """The cheapest next step is wasted if another method will pass the same weight on its way."""
        totals = {
            method: method.cost_to(goal)
            for method, cost in costs.items()
            if cost < math.inf and isinstance(method, BrouwerZimmermann | BranchAndBound)
        }
        if not totals or isinstance(prover, TheoremStep | ShortestCycle):
            return prover
        finisher = min(totals, key=totals.__getitem__)
        rivals = costs[prover] + sum(self._spent[method] for method in costs if method is not finisher)
        return finisher if rivals > RIVALS_FRACTION * totals[finisher] else prover

    def _symmetry_before(self, cost: float, sector: Sector) -> Method | None:
        symmetry = self._symmetries.get(sector)
        is_used = self._plan.method in ("auto", BranchAndBound.name) and not ShortestCycle.suits(sector)
        return symmetry if symmetry and is_used and symmetry.is_due(cost) else None

    def _forced(self, sector: Sector, guesser: Method) -> Method:
        name = self._plan.method
        forced = next((method for method in (guesser, *self._provers[sector]) if method.name == name), None)
        if forced and forced.cost() < math.inf:
            return forced
        reasons = {
            BranchAndBound.name: "needs symbols of one qubit, each of which is in at most 63 checks",
            ShortestCycle.name: "needs a binary or CSS code in which each error upsets at most two checks",
        }
        too_large = (
            f"needs too much memory for this code, whose symbols take {sector.p}^{sector.planes} values"
        )
        raise InputError(f'method={name!r} {reasons.get(name, too_large)}. Use method="auto".')
