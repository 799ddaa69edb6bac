"""Class weights by truncated contraction, and what is done when one of them is not positive."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsim_codes.decoders.tensor_network._truncated import TruncatedSweep

# Below this probability, single precision loses errors of weight two against no error.
_LEAST_IN_SINGLE_PRECISION = 3e-4
_RETRY_FACTORS = (2, 4)
# A negative weight shows the size of the truncation error. It is harmless this far, in logs, below another.
_BELOW_SECOND, _BELOW_FIRST = 2, 5
_TRIAL_SHOTS = 8


class TruncationTrial(NamedTuple):
    """The share of the errors that outweighed their whole class, and the mean share of the norm dropped."""

    lost: float
    dropped: float


class Approximation:
    def __init__(self, first: TruncatedSweep) -> None:
        weights, self._first = first.sweep.weights, first
        is_coarse = weights[weights > 0].min() >= _LEAST_IN_SINGLE_PRECISION
        self._dtype: type[np.floating] = np.float32 if is_coarse else np.float64

    @cached_property
    def _retries(self) -> list[TruncatedSweep]:
        larger = [TruncatedSweep(self._first.sweep, self._first.chi * factor) for factor in _RETRY_FACTORS]
        return [each for each in larger if each.fits] or [self._first]

    def trial(self, weights: np.ndarray) -> TruncationTrial:
        """How truncation does on a few seeded errors, drawn from each site's own probabilities."""
        draws = np.random.default_rng(0).random((_TRIAL_SHOTS, len(weights), 1))
        patterns = (draws >= weights.cumsum(axis=1)[:, :3]).sum(axis=2)
        errors = np.stack([patterns & 1, patterns >> 1], axis=2).reshape(_TRIAL_SHOTS, -1).astype(np.uint8)
        logs, _, dropped = (each[:, 0] for each in self._first.contract(errors, self._dtype))
        least = np.log(weights[np.arange(len(weights)), patterns]).sum(axis=1)
        return TruncationTrial((logs < least - 1).mean(), dropped.mean())

    def __call__(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log weight of each class beside each error, and the shots whose best class stays in doubt."""
        logs, signs, _ = self._first.contract(errors, self._dtype)
        for retry in self._retries:
            if (again := _in_doubt(logs, signs, 2, _BELOW_SECOND)).any():
                logs[again], signs[again], _ = retry.contract(errors[again], np.float64)
        unknown = _in_doubt(logs, signs, 1, _BELOW_FIRST) & _in_doubt(logs, signs, 2, _BELOW_SECOND)
        return np.where(unknown[:, None], 0, logs), unknown


def _in_doubt(logs: np.ndarray, signs: np.ndarray, rank: int, margin: float) -> np.ndarray:
    """The shots with a weight that is lost, or negative and near the positive one of this rank.

    Every class has some error, so no true weight is 0.
    """
    positive = np.sort(np.where(signs > 0, logs, -np.inf), axis=1)[:, -rank]
    negative = np.where(signs < 0, logs, -np.inf).max(axis=1)
    return ~np.isfinite(logs).all(axis=1) | (negative > positive - margin)
