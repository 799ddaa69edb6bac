"""One search for a distance: which method runs next, and what comes back."""

import contextlib
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Annotated, Any, Protocol

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.errors import InputError, unknown_name
from qsim_codes.kernels._cores import available_cores
from qsim_codes.min_weight._clusters import Clusters
from qsim_codes.min_weight._information_sets import BrouwerZimmermann, InformationSets
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._symbol_sets import SymbolSets
from qsim_codes.min_weight._threads import Progress, ThreadPool, TimeLimit
from qsim_codes.spec._arguments import Count, PositiveCount, Range, checked

METHODS = ("auto", BrouwerZimmermann.name, Clusters.name, SymbolSets.name, InformationSets.name)
GUESSING_FRACTION = 0.05
"""Before a step of proof, upper bounds get this fraction of its cost."""
PATIENCE = 4
HOPELESS = 3
"""A step is not begun if it should take this many times the time that is left."""


@dataclass(frozen=True)
class Distance:
    """Proven bounds on a distance, in symbols.

    ``witness`` is a vector over GF(q) of weight ``upper``: a logical operator (x | z), or a codeword.
    """

    lower: int
    upper: int
    witness: np.ndarray = field(compare=False, repr=False)

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return _worded(self.lower, self.upper)


def _worded(lower: int, upper: int) -> str:
    return str(upper) if lower == upper else f"at least {lower}, at most {upper}"


class DistanceSearch:
    """One search, with checked settings. Its clock starts at once, and its bounds outlive Ctrl-C."""

    def __init__(
        self,
        seconds: Any = None,
        method: Any = "auto",
        seed: Any = 0,
        workers: Any = None,
        progress: Any = False,
    ) -> None:
        if seconds is None or (isinstance(seconds, float) and seconds == math.inf):
            self._deadline = math.inf
        else:
            self._deadline = time.monotonic() + checked(seconds, Annotated[float, Range(0)], "seconds")
        self._method = checked(method, str, "method")
        if self._method not in METHODS:
            raise unknown_name("distance method", self._method, METHODS)
        if self._method == "information_sets" and self._deadline == math.inf:
            raise InputError(
                'method="information_sets" proves no lower bound, so it never ends. Give seconds.'
            )
        self._seed = checked(seed, Count, "seed")
        self._workers = (
            available_cores() if workers is None else min(checked(workers, PositiveCount, "workers"), 1024)
        )
        self._progress = Progress(checked(progress, bool, "progress"))
        self.sectors: list[Sector] = []

    def run(self, sectors: list[Sector], each: bool = False, until: Callable[[], bool] = bool) -> None:
        """Search for the least weight, and then for that of ``each`` sector, or ``until`` enough is known."""
        with (
            ThreadPool(self._workers) as pool,
            contextlib.closing(self._progress),
            contextlib.suppress(TimeLimit),
        ):
            # Whatever the time limit, there is no answer without a witness.
            for sector in sectors:
                if sector.witness is None:
                    sector.generator(pool)
                if sector.witness is None:  # It is empty.
                    sector.prove(sector.upper)
            if all(sector.witness is None for sector in sectors):
                return
            self.sectors = sectors
            pool.deadline = self._deadline
            pool.on_tick = lambda: self._progress.update(self._state(each), method.name)
            for method in _Scheduler(sectors, self._method, self._seed, pool).steps(each):
                if until():
                    break
                pool.on_tick()
                method.advance(pool)

    def _state(self, each: bool) -> str:
        if each:
            return "; ".join(
                f"d_{x} {_worded(*bounds([s]))}" for x, s in zip("xz", self.sectors, strict=True)
            )
        return f"distance {_worded(*bounds(self.sectors))}"


def bounds(sectors: list[Sector]) -> tuple[int, int]:
    return min(sector.lower for sector in sectors), min(sector.upper for sector in sectors)


class Method(Protocol):
    name: str

    def cost(self) -> float: ...

    def advance(self, pool: ThreadPool) -> None: ...


class _Scheduler:
    def __init__(self, sectors: list[Sector], method: str, seed: int, pool: ThreadPool) -> None:
        self._sectors, self._method, self._pool = sectors, method, pool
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
            while self._pool.seconds_left > 0:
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
            available = self._pool.seconds_left * self._pool.workers
            # A step that may well be the last leaves no later chance to improve the upper bound.
            budget = max(GUESSING_FRACTION * cost, available / 8 if cost > available / 4 else 0)
            if cost > HOPELESS * available or guesser.spent + guesser.cost() < budget:
                return guesser
        self._spent[prover] += cost
        return prover if cost < math.inf else None
