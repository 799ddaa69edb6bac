"""The terms of a failure rate, from what has been measured so far, and their 95% intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import stdtrit

from qsim_codes.results._rates import interval
from qsim_codes.sampling.rare._job import Listing, Piece, Sample
from qsim_codes.sampling.rare._strata import Strata

_MISS = 0.025  # On each side.
_ROUNDING = 1e-9
_FEWEST_REPLICAS = 4


@dataclass(frozen=True)
class Part:
    """The probability of failing with a number of faults among ``weights``. The tail has its least weight."""

    weights: tuple[int, ...]
    kind: Literal["exact", "estimate", "bound"]
    method: Literal["enumeration", "sampling", "splitting", "tail"]
    rate: float
    low: float
    high: float
    decodes: int

    @property
    def width(self) -> float:
        return self.high - self.low


def sampled(weight: int, mass: float, failures: int, shots: int) -> Part:
    """With the Clopper-Pearson interval."""
    low, high = interval(failures, shots, 1 - 2 * _MISS)
    rate = mass * failures / max(shots, 1)
    return Part(
        (weight,), "estimate" if failures else "bound", "sampling", rate, mass * low, mass * high, shots
    )


def split(weights: list[int], replicas: np.ndarray, chains: int, decodes: int) -> Part | None:
    """With Student's interval over the replicas, which are rows of a rate for each weight."""
    unit, count = float(replicas.sum(axis=1).mean()), len(replicas)
    if not unit:
        return None
    fractions = replicas[:, weights].sum(axis=1) / unit
    mean = float(fractions.mean())
    margin = float(stdtrit(count - 1, 1 - _MISS) * fractions.std(ddof=1)) / math.sqrt(count)
    # Replicas are skewed upwards, so the upper end is taken on a log scale.
    high = mean * math.exp(margin / mean) if mean else 0.0
    high -= math.log(_MISS) / (count * chains)  # A fraction of the failures that every chain could miss.
    low = max(0.0, mean - margin)
    return Part(tuple(weights), "estimate", "splitting", unit * mean, unit * low, unit * high, decodes)


def total(parts: Sequence[Part]) -> tuple[float, float, float]:
    """The rate and its interval. Estimates' errors add in quadrature, and bounds add whole."""
    rate = math.fsum(part.rate for part in parts)
    below = math.hypot(*(part.rate - part.low for part in parts))
    above = math.hypot(*(part.high - part.rate for part in parts if part.kind == "estimate"))
    above += sum(part.high for part in parts if part.kind == "bound")
    low, high = (rate - below) * (1 - _ROUNDING), (rate + above) * (1 + _ROUNDING)
    return min(1.0, rate), max(0.0, low), min(1.0, high)


@dataclass
class Stratum:
    weight: int
    mass: float
    count: float
    shots: int = 0
    failures: int = 0
    listed: int = 0
    failing_fraction: float = 0.0
    is_split: bool = False

    @property
    def is_exact(self) -> bool:
        return self.listed == self.count

    @property
    def fraction(self) -> float:
        return self.failing_fraction if self.is_exact else self.failures / max(self.shots, 1)

    def part(self) -> Part:
        if not self.is_exact:
            return sampled(self.weight, self.mass, self.failures, self.shots)
        rate = self.mass * self.failing_fraction
        return Part((self.weight,), "exact", "enumeration", rate, rate, rate, self.listed)


class Tally:
    def __init__(self, strata: Strata) -> None:
        self._strata = strata
        self.opened: list[Stratum] = []
        self.replicas: list[np.ndarray] = []
        self.decodes = 0
        self.gave_up: str | None = None  # The decoder's first reason.
        self._splitting_decodes = 0
        self._chains = 0

    def open_next(self) -> Stratum:
        weight = len(self.opened)
        self.opened.append(Stratum(weight, self._strata.mass(weight), self._strata.count(weight)))
        return self.opened[-1]

    def record(self, piece: Piece, result: Any, gave_up: str | None = None) -> None:
        self.gave_up = gave_up if self.gave_up is None else self.gave_up
        if isinstance(piece, Sample):
            decodes = piece.shots
            self.opened[piece.weight].shots += decodes
            self.opened[piece.weight].failures += result
        elif isinstance(piece, Listing):
            decodes = piece.last - piece.first
            self.opened[piece.weight].listed += decodes
            self.opened[piece.weight].failing_fraction += result
        else:
            rates, decodes = result
            self.replicas.append(rates)
            self._splitting_decodes += decodes
            self._chains = piece.chains
        self.decodes += decodes

    def direct_parts(self) -> list[Part]:
        """The parts as they stand without splitting."""
        found = [stratum.part() for stratum in self.opened]
        if tail := self._strata.tail(len(found)):
            found.append(Part((len(found),), "bound", "tail", 0.0, 0.0, tail, 0))
        return found

    def parts(self) -> list[Part]:
        direct = self.direct_parts()
        weights = [stratum.weight for stratum in self.opened if stratum.is_split and not stratum.is_exact]
        if not weights or len(self.replicas) < _FEWEST_REPLICAS:
            return direct
        pooled = split(weights, np.array(self.replicas), self._chains, self._splitting_decodes)
        _, low, high = total([direct[weight] for weight in weights])
        if pooled is None or low > 2 * pooled.high or pooled.low > 2 * high:
            return direct  # The direct samples show that the chains did not mix.
        kept = [part for part in direct if part.weights[0] not in weights]
        return sorted([*kept, pooled], key=lambda part: part.weights)


@dataclass(frozen=True)
class RareRate:
    """The probability that a shot has any observable wrong, with its 95% interval.

    ``parts`` are its terms by number of faults, each exact, an estimate or a bound. ``ceiling`` is
    the interval's upper end without splitting, so it holds whether or not the chains mixed.
    ``counts`` says which logical errors the rate counts, and ``caveats`` what else qualifies it.
    """

    p: float | None
    rate: float
    low: float
    high: float
    ceiling: float
    parts: tuple[Part, ...]
    metadata: dict[str, Any]
    counts: str = ""
    caveats: tuple[str, ...] = ()
