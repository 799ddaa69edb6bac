"""Distances, weight enumerators and purity, as users ask for them."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np

from qsim_codes.codes._classical import AdditiveCode
from qsim_codes.codes._sectors import classical_sector, quantum_sector, quantum_sectors
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError, _unknown_name
from qsim_codes.kernels._cores import available_cores
from qsim_codes.min_weight._enumerators import enumerators
from qsim_codes.min_weight._enumerators import macwilliams as macwilliams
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
            raise _unknown_name("distance method", self._method, METHODS)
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


def result(code: StabilizerCode | AdditiveCode, sectors: list[Sector]) -> Distance:
    best = min(sectors, key=lambda sector: sector.upper)
    assert best.witness is not None
    if isinstance(code, AdditiveCode):
        witness = code._field.from_digits(best.witness)
    else:
        digits = np.zeros((1, 2 * code._num_qubits), np.int32)
        digits[0, best.columns] = best.witness
        witness = code._contracted(digits)[0]
    witness.flags.writeable = False
    return Distance(*bounds(sectors), witness)


def no_operator(code: StabilizerCode, pauli: str | None = None) -> InputError:
    kind = f"made of {pauli} alone" if pauli else "on the sender's qudits alone"
    remedy = " Leave out pauli." if pauli else ""
    what = "logical operator" if code.k else "logical qudit and no stabilizer"
    return InputError(f"{code.name} has no {what} {kind}, so it has no such distance.{remedy}")


def code_distance(
    code: StabilizerCode, pauli: Any, seconds: Any, method: Any, seed: Any, workers: Any, progress: Any
) -> Distance:
    pauli = None if pauli is None else checked(pauli, Literal["X", "Z"], "pauli")
    inquiry = Inquiry(seconds, method, seed, workers, progress)
    inquiry.run([quantum_sector(code, pauli)] if pauli else quantum_sectors(code))
    if not inquiry.sectors:
        raise no_operator(code, pauli)
    return result(code, inquiry.sectors)


def classical_distance(
    code: AdditiveCode, seconds: Any, method: Any, seed: Any, workers: Any, progress: Any
) -> Distance:
    inquiry = Inquiry(seconds, method, seed, workers, progress)
    inquiry.run([classical_sector(code)])
    if not inquiry.sectors:
        raise InputError(f"{code._name} holds only the zero word, so it has no distance.")
    return result(code, inquiry.sectors)


def weight_enumerators(code: StabilizerCode | AdditiveCode) -> tuple[list[int], list[int]]:
    """How many stabilizers have each weight from 0 to n, and how many elements of the normalizer.

    For a classical code, the words of the code and those of its dual. Weights count symbols.

    >>> weight_enumerators(StabilizerCode.from_paulis(["XXXX", "ZZZZ"]))
    ([1, 0, 0, 0, 3], [1, 0, 18, 24, 21])
    """
    with Crew(available_cores()) as crew:
        if isinstance(code, AdditiveCode):
            return enumerators(classical_sector(code), crew)
        normalizer, stabilizer = enumerators(quantum_sector(_quantum(code), "XZ", logical=False), crew)
    return stabilizer, normalizer


def is_pure(code: StabilizerCode) -> bool:
    """Whether no stabilizer but the identity is lighter than the distance. It has no time limit.

    >>> is_pure(StabilizerCode.from_paulis(["XXXX", "ZZZZ"]))
    True
    """
    if not _quantum(code).k:
        return True
    commuting, logical = quantum_sectors(code, logical=False), quantum_sectors(code)
    Inquiry().run(commuting)
    least, upper = bounds(commuting)
    for sector in logical:
        sector.prove(least)
    Inquiry().run(logical, until=lambda: bounds(logical)[0] > least)
    if least < upper or bounds(logical)[0] <= least < bounds(logical)[1]:
        raise InputError(f"{code.name} is too large for any method to decide whether it is pure.")
    return bounds(logical)[1] == least


def _quantum(code: Any) -> StabilizerCode:
    if not isinstance(code, StabilizerCode):
        raise InputError(f"code must be a code such as qsim_codes.code('steane'), not {type(code).__name__}.")
    return code
