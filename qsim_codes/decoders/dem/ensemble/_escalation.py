"""Giving a shot more work only while it is in doubt."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import as_words
from qsim_codes.decoders.dem.ensemble._efforts import RANKING, Effort
from qsim_codes.decoders.dem.ensemble._members import Members
from qsim_codes.decoders.dem.ensemble._rewiring import rewire
from qsim_codes.kernels.bp._arrays import SOFT_UNIT
from qsim_codes.kernels.ensemble._arrays import NO_RIVAL, Solutions, new_solutions

_LEADER_BYTES = 1 << 25


class Escalation:
    """Decodes batches of one model. Every step treats each shot by itself."""

    def __init__(self, model: ErrorModel, effort: Effort, seed: int, wants_confidence: bool) -> None:
        rewired = rewire(model, seed)
        self._effort, self._wants_confidence = effort, wants_confidence
        self._mechanisms, self._members = rewired.mechanisms, Members(rewired, seed)
        self._single_faults = rewired.single_faults
        likely = (
            rewired.likely_errors[:, : model.num_detectors],
            rewired.likely_errors[:, model.num_detectors :],
        )
        self._likely = [gf2.multiplying(gf2.mod2(half.T)) for half in likely if rewired.likely_errors.nnz]
        checks = len(self._mechanisms.graph.checks.starts)
        self._screens = effort.screens_for(checks) if rewired.parts_decide else []
        self._limits, self._wider = effort.limits(checks), effort.limits(checks, times=2)
        self._step = max(1, _LEADER_BYTES // (8 * checks))
        self._output_bytes = (model.num_observables + 7) // 8
        self._compile(as_words(np.zeros((1, (model.num_detectors + 7) // 8), np.uint8)))

    def _compile(self, no_events: np.ndarray) -> None:
        """Now, and not in a timed batch."""
        self._search(no_events)
        if self._effort.sweeps:
            leaders = new_solutions(2, self._mechanisms)
            self._members.degeneracy(no_events, np.arange(1), RANKING, self._limits, 1, leaders)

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
        predictions = np.zeros((len(words), self._output_bytes), np.uint8)
        in_doubt = np.asarray(words.any(axis=1))
        agreed = np.flatnonzero(in_doubt)
        for member, settings in enumerate(self._screens):
            converged, found = self._members.propagate(words, agreed, member, settings)
            if member == 0:
                predictions[agreed] = found
            agreed = agreed[converged & (found == predictions[agreed]).all(axis=1)]
        if self._screens:
            in_doubt[agreed] = self._single_faults.contradict(words[agreed], predictions[agreed])
        return predictions, in_doubt

    def _search(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each shot's packed prediction, and the gap to its likeliest rival."""
        effort, leaders = self._effort, new_solutions(2 * len(words), self._mechanisms)
        shots, votes = np.arange(len(words)), np.zeros((len(words), 0), np.int64)
        for stage in effort.stages:
            if not len(shots):
                break
            members = range(votes.shape[1], votes.shape[1] + stage.members)
            votes = np.hstack(
                [votes, self._members.search(words, shots, members, RANKING, self._limits, leaders)]
            )
            share = (votes == leaders.labels[2 * shots, None]).mean(axis=1)
            goes_on = (_gaps(leaders)[shots] < stage.gap) | (share < stage.share)
            shots, votes = shots[goes_on], votes[goes_on]
        gaps = _gaps(leaders)
        close = np.flatnonzero(gaps < effort.summed_below)
        gaps[close] += self._members.degeneracy(words, close, RANKING, self._wider, effort.sweeps, leaders)
        return self._members.outputs(leaders, 2 * np.arange(len(words)) + (gaps < 0)), np.abs(gaps)


def _gaps(leaders: Solutions) -> np.ndarray:
    best, rival = leaders.weights.reshape(-1, 2).T
    return np.where(rival == NO_RIVAL, np.inf, (rival - best) / SOFT_UNIT)
