"""Pieces of work. Each holds its own seed, so its result is the same in any process."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import stim

from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling.rare._faults import Faults
from qsim_codes.sampling.rare._scorer import FaultSetScorer, OutOfTime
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
    """Gives the fraction of a weight's probability that fails within a range of its sets."""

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


Piece = Sample | Listing | Replica


class RareJob:
    """One decoder facing one noisy circuit. Its pieces come with a deadline, and give None past it.

    Otherwise a result comes with the decoder's reason for giving up on a set, or None if it never did.
    """

    def __init__(
        self,
        faults: Faults,
        decoding: Decoding,
        model: stim.DetectorErrorModel,
        pickled_code: bytes,
        gate_noise: float | None = None,
    ) -> None:
        self._arguments = (faults, decoding, model, pickled_code, gate_noise)
        self.strata = Strata(faults)

    def __reduce__(self) -> tuple[Any, ...]:
        return RareJob, self._arguments  # The strata's tables are quicker built than sent.

    def prepare(self) -> Callable[[tuple[Piece, float]], Any]:
        faults, decoding, model, pickled_code, gate_noise = self._arguments
        problem = DecodingProblem(model, lambda: model, pickle.loads(pickled_code), gate_noise=gate_noise)
        strata, scorer = self.strata, FaultSetScorer(faults, decoding.compile(problem))
        splitting = Splitting(faults, strata, scorer)

        def result(piece: Piece) -> Any:
            if isinstance(piece, Listing):
                sets = strata.listed(piece.weight, piece.first, piece.last)
                return float(strata.fractions(sets[scorer.fails(sets)]).sum())
            random = np.random.default_rng(piece.seed)
            if isinstance(piece, Sample):
                return int(scorer.fails(strata.sample(piece.weight, piece.shots, random)).sum())
            return splitting.replica(piece.top, piece.shots, piece.chains, random)

        def run(order: tuple[Piece, float]) -> Any:
            (piece, scorer.deadline), scorer.gave_up = order, None
            try:
                scorer.require_time()
                return result(piece), scorer.gave_up
            except OutOfTime:
                return None

        return run
