"""Which method runs next. Each states the seconds that it needs to raise the lower bound."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Protocol

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.errors import InputError
from qsim_codes.min_weight._clusters import Clusters
from qsim_codes.min_weight._information_sets import BrouwerZimmermann, InformationSets
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._symbol_sets import SymbolSets
from qsim_codes.min_weight._threads import Crew

METHODS = ("auto", BrouwerZimmermann.name, Clusters.name, SymbolSets.name, InformationSets.name)
GUESSING_SHARE = 0.05
"""Before a step of proof, upper bounds get this share of its cost."""
PATIENCE = 4
HOPELESS = 3
"""A step is not begun if it should take this many times the time that is left."""


class Method(Protocol):
    name: str

    def cost(self) -> float: ...

    def advance(self, crew: Crew) -> None: ...


class Search:
    def __init__(self, sectors: list[Sector], method: str, seed: int, crew: Crew) -> None:
        self._sectors, self._method, self._crew = sectors, method, crew
        self._spent: dict[Method, float] = defaultdict(float)
        stream = SeededStream(seed)
        self._guessers = {sector: InformationSets(sector, stream) for sector in sectors}
        self._provers: dict[Sector, list[Method]] = {
            sector: [Clusters(sector), BrouwerZimmermann(sector, stream), SymbolSets(sector)]
            for sector in sectors
        }

    def steps(self, each: bool = False) -> Iterator[Method]:
        """The methods to advance until the least weight is known, and then that of ``each`` sector."""
        for overall in (True, False) if each else (True,):
            while self._crew.seconds_left > 0:
                least = min(sector.upper for sector in self._sectors)
                unsettled = [s for s in self._sectors if s.lower < (least if overall else s.upper)]
                if not unsettled or (method := self._next(unsettled)) is None:
                    break
                yield method

    def _next(self, unsettled: list[Sector]) -> Method | None:
        sector = min(unsettled, key=lambda sector: sector.lower)
        guesser = min((self._guessers[sector] for sector in unsettled), key=lambda method: method.spent)
        if self._method != "auto":
            methods: list[Method] = [guesser, *self._provers[sector]]
            [forced] = (method for method in methods if method.name == self._method)
            if forced.cost() == math.inf:
                raise InputError(
                    f"method={self._method!r} needs too much memory for this code, whose symbols take "
                    f'{sector.p}^{sector.planes} values. Use method="auto".'
                )
            return forced
        # Past steps count too, or a long run of cheap ones would shut out a method that is dear to start.
        costs = {method: method.cost() for method in self._provers[sector]}
        prover = min(costs, key=lambda method: costs[method] + self._spent[method] / PATIENCE)
        cost = costs[prover]
        if guesser.cost() < math.inf:
            available = self._crew.seconds_left * self._crew.workers
            # A step that may well be the last leaves no later chance to improve the upper bound.
            budget = max(GUESSING_SHARE * cost, available / 8 if cost > available / 4 else 0)
            if cost > HOPELESS * available or guesser.spent + guesser.cost() < budget:
                return guesser
        self._spent[prover] += cost
        return prover if cost < math.inf else None
