"""The settings that the ldpc package's decoders have in common."""

import abc
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from qsim_codes.decoders._base import Decode
from qsim_codes.decoders._peers import PeerDecoder, PeerProblem

Schedule = Literal["parallel", "serial"]


@dataclass(frozen=True, repr=False)
class LdpcDecoder(PeerDecoder):
    module = package = "ldpc"

    iterations: int
    order: int
    scaling: float
    schedule: Schedule

    @abc.abstractmethod
    def _build(self, checks: Any, order: int, **options: Any) -> Any:
        """ldpc's decoder object, given the options of its belief propagation."""

    def _solver(self, problem: PeerProblem) -> Decode:
        decoder = self._build(
            problem.checks,
            min(self.order, problem.free_columns),  # ldpc does not check this bound.
            error_channel=problem.priors.tolist(),
            max_iter=self.iterations,
            bp_method="minimum_sum",
            ms_scaling_factor=self.scaling,
            schedule=self.schedule,
        )
        observables = problem.observables
        return lambda syndromes: np.array([observables @ decoder.decode(row) & 1 for row in syndromes])
