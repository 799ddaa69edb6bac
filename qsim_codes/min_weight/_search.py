"""One search for a distance: its settings, its progress, and what comes back."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from qsim_codes.errors import InputError, unknown_name
from qsim_codes.kernels._compile import running_time
from qsim_codes.kernels._cores import available_cores
from qsim_codes.min_weight._images import Image
from qsim_codes.min_weight._scheduler import METHODS, Scheduler, SearchPlan
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._threads import Progress, ThreadPool, TimeLimit
from qsim_codes.min_weight.methods._cycles import ShortestCycle
from qsim_codes.spec._arguments import Count, PositiveCount, Range, checked


@dataclass(frozen=True)
class Distance:
    """Proven bounds on a distance, in symbols.

    ``witness`` is a vector over GF(q) of weight ``upper``: a logical operator (x | z), or a codeword.
    ``theorem`` names the theorem that gave ``lower``, and is None if a finished search did.
    """

    lower: int
    upper: int
    witness: np.ndarray = field(compare=False, repr=False)
    theorem: str | None = field(default=None, compare=False, repr=False)

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return worded(self.lower, self.upper)


def worded(lower: int, upper: int) -> str:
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
        theorems: Any = True,
        *,
        effort: float = math.inf,
        target: int | None = None,
        frozen: bool = False,
    ) -> None:
        if seconds is None or (isinstance(seconds, float) and seconds == math.inf):
            self._deadline = math.inf
        else:
            self._deadline = running_time() + checked(seconds, Annotated[float, Range(0)], "seconds")
        if checked(method, str, "method") not in METHODS:
            raise unknown_name("distance method", method, METHODS)
        if method == "information_sets" and self._deadline == math.inf:
            raise InputError(
                'method="information_sets" proves no lower bound, so it never ends. Give seconds.'
            )
        theorems = checked(theorems, bool, "theorems") and method == "auto" and not frozen
        self._plan = SearchPlan(method, checked(seed, Count, "seed"), theorems, effort, target, frozen)
        self._workers = (
            available_cores() if workers is None else min(checked(workers, PositiveCount, "workers"), 1024)
        )
        self._progress = Progress(checked(progress, bool, "progress"))
        self.sectors: list[Sector] = []

    def run(
        self,
        sectors: list[Sector],
        each: bool = False,
        until: Callable[[], bool] = bool,
        images: Sequence[Image] = (),
    ) -> None:
        """Search for the least weight, and then for that of ``each`` sector, or ``until`` enough is known."""
        with self.threads() as pool, contextlib.closing(self._progress), contextlib.suppress(TimeLimit):
            # Whatever the time limit, there is no answer without a witness.
            pool.deadline = math.inf
            for sector in sectors:
                sector.is_frozen = self._plan.frozen
                if sector.witness is None:
                    self._find_first_witness(sector, pool)
                if sector.witness is None:  # It is empty.
                    sector.prove(sector.upper)
            if all(sector.witness is None for sector in sectors):
                return
            self.sectors = sectors
            sectors = [sector for sector in sectors if sector.witness is not None]
            pool.deadline = self._deadline
            pool.on_tick = lambda: self._progress.update(self._state(each), method.name)
            for method in Scheduler(
                sectors, [each for each in images if each.source in sectors], self._plan, pool
            ).steps(each):
                if until():
                    break
                pool.on_tick()
                method.advance(pool)
        lower, upper = bounds(sectors)
        if self._plan.theorems and (each or lower < (self._plan.target or upper) <= upper):
            for sector in sectors:
                if sector.lower < sector.upper:
                    sector.apply_guarantee()

    def _find_first_witness(self, sector: Sector, pool: ThreadPool) -> None:
        is_free = self._plan.method == "auto" and not self._plan.frozen
        if (
            is_free
            and ShortestCycle.suits(sector)
            and (cycle := ShortestCycle(sector)).cost() < sector.generator_cost
        ):
            cycle.advance(pool)
        else:
            sector.generator(pool)

    @contextlib.contextmanager
    def threads(self) -> Iterator[ThreadPool]:
        """Its workers, under its time limit."""
        with ThreadPool(self._workers) as pool:
            pool.deadline = self._deadline
            yield pool

    def _state(self, each: bool) -> str:
        if each:
            return "; ".join(f"d_{x} {worded(*bounds([s]))}" for x, s in zip("xz", self.sectors, strict=True))
        return f"distance {worded(*bounds(self.sectors))}"


def bounds(sectors: list[Sector]) -> tuple[int, int]:
    """A sector that is known to be empty bounds nothing, unless all are."""
    sectors = [each for each in sectors if each.lower <= each.n] or sectors
    return min(sector.lower for sector in sectors), min(sector.upper for sector in sectors)


def theorem_behind(sectors: list[Sector]) -> str | None:
    """A theorem that the common lower bound rests on, in any sector."""
    return next((sector.theorem for sector in sorted(sectors, key=lambda s: s.lower) if sector.theorem), None)
