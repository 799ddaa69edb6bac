"""One search for a distance, over the sectors that may hold it."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from qsim_codes.errors import InputError, unknown_name
from qsim_codes.kernels._cores import available_cores
from qsim_codes.min_weight._methods import METHODS, Search
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._threads import Crew, OutOfTime, Progress
from qsim_codes.spec._arguments import Count, PositiveCount, Range, checked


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


class Inquiry:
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
        with Crew(self._workers) as crew, contextlib.closing(self._progress), contextlib.suppress(OutOfTime):
            # Whatever the time limit, there is no answer without a witness.
            for sector in sectors:
                if sector.witness is None:
                    sector.generator(crew)
                if sector.witness is None:  # It is empty.
                    sector.prove(sector.upper)
            if all(sector.witness is None for sector in sectors):
                return
            self.sectors = sectors
            crew.deadline = self._deadline
            crew.on_tick = lambda: self._progress.update(self._state(each), method.name)
            for method in Search(sectors, self._method, self._seed, crew).steps(each):
                if until():
                    break
                crew.on_tick()
                method.advance(crew)

    def _state(self, each: bool) -> str:
        if each:
            return "; ".join(
                f"d_{x} {_worded(*bounds([s]))}" for x, s in zip("xz", self.sectors, strict=True)
            )
        return f"distance {_worded(*bounds(self.sectors))}"


def bounds(sectors: list[Sector]) -> tuple[int, int]:
    return min(sector.lower for sector in sectors), min(sector.upper for sector in sectors)
