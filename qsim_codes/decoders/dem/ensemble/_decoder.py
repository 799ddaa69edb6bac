"""The ensemble decoder, and what it spends on a shot at each effort."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import ONE, as_words
from qsim_codes.decoders.dem.ensemble._members import Members
from qsim_codes.decoders.dem.ensemble._rewiring import rewire
from qsim_codes.kernels.bp._arrays import SOFT_UNIT
from qsim_codes.kernels.ensemble._arrays import NO_RIVAL, Propagation, SearchLimits, Solutions, new_solutions
from qsim_codes.spec._arguments import Count, Range

_LEADER_BYTES = 1 << 25


class _Round(NamedTuple):
    """More members. The search ends after them if the gap and the share of votes for the leader are these."""

    members: int
    gap: float = 0
    share: float = 0


class _Effort(NamedTuple):
    """A shot is answered at once if all ``screens`` converge and agree. Others go through the ``rounds``."""

    screens: tuple[Propagation, ...]
    rounds: tuple[_Round, ...]
    kicks: int
    columns_per_kick: int
    summed_below: float = 0
    sweeps: int = 0


_SUM_PRODUCT = Propagation(iterations=8, soft=True, scaling=0, noise=0)
_MIN_SUM = Propagation(iterations=12, soft=False, scaling=round(0.95 * ONE), noise=2 * SOFT_UNIT)
# Short and damped, since on a graph with short cycles sure beliefs rank the mechanisms worse.
_RANKING = Propagation(iterations=6, soft=True, scaling=round(0.85 * ONE), noise=4 * SOFT_UNIT)
_EFFORTS = {
    1: _Effort((_MIN_SUM,), (_Round(1),), 10, 16),
    2: _Effort((_SUM_PRODUCT, _MIN_SUM), (_Round(2, 5, 1), _Round(4, 0, 0.7), _Round(10)), 50, 16, 2.5, 200),
    3: _Effort((), (_Round(3, 12, 1), _Round(9, 6, 0.8), _Round(16, 4, 0.7), _Round(32)), 100, 4, 4, 1000),
}


@decoders.register
def ensemble(effort: Annotated[int, Range(1, 3)] = 2, seed: Count = 0) -> sinter.Decoder:
    """Belief propagation, then a search for the likeliest logical class where a shot is in doubt."""
    return _Ensemble(effort, seed)


@dataclass(frozen=True, repr=False)
class _Ensemble(BuiltInDecoder):
    effort: int
    seed: int

    capabilities = Capabilities(confidence=True)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        decode = _Escalation(problem.model, _EFFORTS[self.effort], self.seed, problem.wants_confidence)
        return Compiled.of_model(problem, decode)


class _Escalation:
    def __init__(self, model: ErrorModel, effort: _Effort, seed: int, wants_confidence: bool) -> None:
        rewired = rewire(model, seed)
        self._effort, self._wants_confidence = effort, wants_confidence
        self._mechanisms, self._members = rewired.mechanisms, Members(rewired, seed)
        likely = (
            rewired.likely_errors[:, : model.num_detectors],
            rewired.likely_errors[:, model.num_detectors :],
        )
        self._likely = [gf2.multiplying(gf2.mod2(half.T)) for half in likely if rewired.likely_errors.nnz]
        checks = len(self._mechanisms.graph.checks.starts)
        # A search costs more iterations on a larger model, so there it pays to wait longer for convergence.
        self._screens = [
            screen._replace(iterations=round(screen.iterations * min(max(checks / 512, 1), 4)))
            for screen in effort.screens
            if rewired.parts_decide
        ]
        self._limits = SearchLimits(128, 24, 128 + 5 * checks // 2, effort.kicks, effort.columns_per_kick)
        self._step = max(1, _LEADER_BYTES // (8 * checks))
        self._output_bytes = (model.num_observables + 7) // 8

    def __call__(self, shots: np.ndarray) -> DecodeResult:
        words = as_words(shots ^ self._likely[0](shots) if self._likely else shots)
        predictions, in_doubt = self._screen(words)
        confidence = np.zeros(len(shots)) if self._wants_confidence else None
        searched = np.arange(len(shots)) if self._wants_confidence else np.flatnonzero(in_doubt)
        for start in range(0, len(searched), self._step):
            some = searched[start : start + self._step]
            distinct, places = np.unique(words[some], axis=0, return_inverse=True)
            found, gaps = (answers[places.ravel()] for answers in self._search(distinct))
            predictions[some[in_doubt[some]]] = found[in_doubt[some]]
            if confidence is not None:  # The search may doubt an answer that the screens gave.
                confidence[some] = np.where((predictions[some] == found).all(axis=1), gaps, 0)
        if self._likely:
            predictions ^= self._likely[1](shots)
        return DecodeResult(predictions, confidence=confidence)

    def _screen(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The predictions of belief propagation, and a mask of the shots on which they are in doubt."""
        predictions, in_doubt = np.zeros((len(words), self._output_bytes), np.uint8), words.any(axis=1)
        agreed = np.flatnonzero(in_doubt)
        for member, settings in enumerate(self._screens):
            converged, found = self._members.propagate(words, agreed, member, settings)
            if member == 0:
                predictions[agreed] = found
            agreed = agreed[converged & (found == predictions[agreed]).all(axis=1)]
        in_doubt[agreed] = not self._screens
        return predictions, in_doubt

    def _search(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each shot's packed prediction, and the gap to its likeliest rival."""
        effort, leaders = self._effort, new_solutions(2 * len(words), self._mechanisms)
        shots, votes = np.arange(len(words)), np.zeros((len(words), 0), np.int64)
        for stage in effort.rounds:
            if not len(shots):
                break
            members = range(votes.shape[1], votes.shape[1] + stage.members)
            votes = np.hstack(
                [votes, self._members.search(words, shots, members, _RANKING, self._limits, leaders)]
            )
            share = (votes == leaders.labels[2 * shots, None]).mean(axis=1)
            goes_on = (_gaps(leaders)[shots] < stage.gap) | (share < stage.share)
            shots, votes = shots[goes_on], votes[goes_on]
        gaps = _gaps(leaders)
        close = np.flatnonzero(gaps < effort.summed_below)
        wider = SearchLimits(*(2 * limit for limit in self._limits[:4]), effort.columns_per_kick // 2)
        gaps[close] += self._members.degeneracy(words, close, _RANKING, wider, effort.sweeps, leaders)
        return self._members.outputs(leaders, 2 * np.arange(len(words)) + (gaps < 0)), np.abs(gaps)


def _gaps(leaders: Solutions) -> np.ndarray:
    best, rival = leaders.weights.reshape(-1, 2).T
    return np.where(rival == NO_RIVAL, np.inf, (rival - best) / SOFT_UNIT)
