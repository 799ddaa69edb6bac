"""Pieces of work. Each holds its own seed, so its result is the same in any process."""

import pickle
from dataclasses import dataclass
from typing import Any

import numpy as np
import stim

from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling.rare._faults import Faults
from qsim_codes.sampling.rare._judge import Judge, OutOfTime
from qsim_codes.sampling.rare._splitting import Splitting
from qsim_codes.sampling.rare._strata import Strata


@dataclass(frozen=True)
class Sample:
    """Gives the number of failures among random sets of one weight."""

    weight: int
    shots: int
    seed: int


@dataclass(frozen=True)
class Listing:
    """Gives the share of a weight's probability that fails within a range of its sets."""

    weight: int
    first: int
    last: int


@dataclass(frozen=True)
class Replica:
    """Gives one independent result of splitting."""

    top: int
    shots: int
    chains: int
    seed: int


Job = Sample | Listing | Replica


class Problem:
    """One decoder facing one noisy circuit."""

    def __init__(
        self, faults: Faults, decoding: Decoding, model: stim.DetectorErrorModel, pickled_code: bytes
    ) -> None:
        self._arguments = (faults, decoding, model, pickled_code)
        problem = DecodingProblem.from_dem(model, pickle.loads(pickled_code))
        self.strata = Strata(faults)
        self._judge = Judge(faults, decoding.compile(problem))
        self._splitting = Splitting(faults, self.strata, self._judge)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, self._arguments  # A compiled decoder does not pickle.

    def do(self, job: Job, deadline: float) -> Any:
        """The job's result, or None if the time ran out."""
        self._judge.deadline = deadline
        try:
            if isinstance(job, Listing):
                sets = self.strata.listed(job.weight, job.first, job.last)
                return float(self.strata.shares(sets[self._judge.fails(sets)]).sum())
            random = np.random.default_rng(job.seed)
            if isinstance(job, Sample):
                return int(self._judge.fails(self.strata.sample(job.weight, job.shots, random)).sum())
            return self._splitting.replica(job.top, job.shots, job.chains, random)
        except OutOfTime:
            return None
