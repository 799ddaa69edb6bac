"""Forney's generalized minimum distance decoding: reliabilities, for a decoder that takes only erasures."""

from collections.abc import Iterator

import numpy as np

from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import LinearMap
from qsim_codes.decoders.syndrome._base import SyndromeDecoder

_LEAST_POSTERIOR = 1e-37
_LOST = 1e-3
"""The cost of changing a symbol of which nothing is known. Above 0, so that ties go to lower weights."""


class GmdDecoder:
    """Erases ever more of the least reliable symbols, and keeps the likeliest error that has the syndrome."""

    def __init__(self, code: StabilizerCode, correct: SyndromeDecoder, syndromes_of: LinearMap) -> None:
        self._code, self._correct, self._syndromes_of = code, correct, syndromes_of

    def __call__(self, syndromes: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
        costs = self._costs(posteriors)
        ranks = np.argsort(np.argsort(costs, axis=1, kind="stable"), axis=1)
        best, least = np.zeros(posteriors.shape, np.int32), np.full(len(costs), np.inf)
        unsettled = np.asarray(syndromes.any(axis=1))
        for counts in self._erasure_counts((costs <= _LOST).sum(axis=1)):
            shots = np.flatnonzero(unsettled & (counts >= 0))
            if not len(shots):
                continue
            errors = self._correct(syndromes[shots], (ranks < counts[:, None])[shots])
            changed = symbol_supports(errors, self._code.symbol_size)
            totals = costs[shots].sum(axis=1, where=changed)
            better = (totals < least[shots]) & (self._syndromes_of(errors) == syndromes[shots]).all(axis=1)
            shots = shots[better]
            best[shots], least[shots] = errors[better], totals[better]
            unsettled[shots] = least[shots] > self._least_rival(costs[shots], changed[better])
        return best

    def _costs(self, posteriors: np.ndarray) -> np.ndarray:
        """The log odds against each symbol's having one given error."""
        code = self._code
        by_symbol = posteriors.reshape(len(posteriors), 2, code.n, code.symbol_size)
        worst = by_symbol.max(axis=(1, 3)).astype(np.float64)
        wrong = np.maximum(worst / (1 - 1 / code.q), _LEAST_POSTERIOR)
        with np.errstate(divide="ignore"):
            odds = np.log(np.where(wrong < 1 - 1e-6, 1 / wrong - 1, 0))
        return np.maximum(np.logaddexp(0, odds + 2 * code.symbol_size * np.log(code.q)), _LOST)

    def _erasure_counts(self, lost: np.ndarray) -> Iterator[np.ndarray]:
        """How many symbols each shot erases in each trial, or -1 where that repeats the first trial."""
        code = self._code
        yield lost
        if code.known_distance:  # An error costs two erasures, so the counts between add nothing.
            counts = {0, *range(code.known_distance - 1, 0, -2)}
        else:
            counts = set(range(int(code.n - code.k) // 2 + 1))
        for count in sorted(counts):
            yield np.where(lost == count, -1, count)

    def _least_rival(self, costs: np.ndarray, changed: np.ndarray) -> np.ndarray:
        """An error of another class must change enough other symbols to make up the distance."""
        needed = (self._code.known_distance or 1) - changed.sum(axis=1)
        cheapest = np.sort(np.where(changed, np.inf, costs), axis=1)
        return cheapest.sum(axis=1, where=np.arange(self._code.n) < needed[:, None])
