"""What has been measured so far, and the parts of the rate that follow from it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qsim_codes.studies.rare import _parts as parts
from qsim_codes.studies.rare._jobs import Job, Listing, Sample
from qsim_codes.studies.rare._parts import Part
from qsim_codes.studies.rare._strata import Strata

_FEWEST_REPLICAS = 4


@dataclass
class Stratum:
    weight: int
    mass: float
    count: float
    shots: int = 0
    failures: int = 0
    listed: int = 0
    failing_share: float = 0.0
    is_split: bool = False

    @property
    def is_exact(self) -> bool:
        return self.listed == self.count

    @property
    def fraction(self) -> float:
        return self.failing_share if self.is_exact else self.failures / max(self.shots, 1)

    def part(self) -> Part:
        if not self.is_exact:
            return parts.sampled(self.weight, self.mass, self.failures, self.shots)
        rate = self.mass * self.failing_share
        return Part((self.weight,), "exact", "enumeration", rate, rate, rate, self.listed)


class Tally:
    def __init__(self, strata: Strata) -> None:
        self._strata = strata
        self.opened: list[Stratum] = []
        self.replicas: list[np.ndarray] = []
        self.decodes = 0
        self._splitting_decodes = 0
        self._chains = 0

    def open_next(self) -> Stratum:
        weight = len(self.opened)
        self.opened.append(Stratum(weight, self._strata.mass(weight), self._strata.count(weight)))
        return self.opened[-1]

    def record(self, job: Job, result: Any) -> None:
        if isinstance(job, Sample):
            decodes = job.shots
            self.opened[job.weight].shots += decodes
            self.opened[job.weight].failures += result
        elif isinstance(job, Listing):
            decodes = job.last - job.first
            self.opened[job.weight].listed += decodes
            self.opened[job.weight].failing_share += result
        else:
            rates, decodes = result
            self.replicas.append(rates)
            self._splitting_decodes += decodes
            self._chains = job.chains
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
        split = parts.split(weights, np.array(self.replicas), self._chains, self._splitting_decodes)
        _, low, high = parts.total([direct[weight] for weight in weights])
        if split is None or low > 2 * split.high or split.low > 2 * high:
            return direct  # The direct samples show that the chains did not mix.
        kept = [part for part in direct if part.weights[0] not in weights]
        return sorted([*kept, split], key=lambda part: part.weights)
