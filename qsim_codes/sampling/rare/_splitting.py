"""Splitting: carrying a population of failing fault sets down a ladder of error rates.

A rung multiplies the odds of every fault by one scale; the decoder stays that of the real noise. This
is sequential Monte Carlo on a ladder fixed in advance, so a replica's estimate is unbiased however
badly its chains mix, and replicas can be averaged. Bad mixing makes them scattered and skewed.
"""

import math

import numpy as np
from scipy.special import logsumexp

from qsim_codes import kernels
from qsim_codes.sampling.rare._faults import Faults
from qsim_codes.sampling.rare._scorer import FaultSetScorer
from qsim_codes.sampling.rare._strata import Strata

_SPACING = 0.5  # Of the rungs' log scales, in units of one over the spread of the weight.
_STEPS_PER_FAULT = 6


class Splitting:
    def __init__(self, faults: Faults, strata: Strata, scorer: FaultSetScorer) -> None:
        self._strata, self._scorer = strata, scorer
        by_fault = faults.symptoms[:, : faults.num_detectors].tocsr()
        by_detector = by_fault.tocsc()
        indices = (by_fault.indptr, by_fault.indices, by_detector.indptr, by_detector.indices)
        self._graph = (
            faults.sites,
            np.append(0, np.cumsum(faults.odds)),
            *(array.astype(np.int64) for array in indices),
            np.append(0, np.cumsum(faults.odds[by_detector.indices])),
        )

    def replica(
        self, top: int, shots: int, chains: int, random: np.random.Generator
    ) -> tuple[np.ndarray, int]:
        """For each weight up to ``top``, the probability of having it and failing. Also the decodes spent.

        The population comes from the failures among ``shots`` direct samples on the highest rung.
        """
        weights = np.arange(top + 1)
        log_masses = np.array([self._strata.log_mass(weight) for weight in range(top + 1)])
        level = max(0.0, log_masses[-2] - log_masses[-1])  # Here the top weight is the likeliest.
        tilted = log_masses + level * weights
        sets = self._failures(random.multinomial(shots, np.exp(tilted - logsumexp(tilted))), random)
        if not len(sets):
            return np.zeros(top + 1), shots
        log_total, decodes = logsumexp(tilted) + math.log(len(sets) / shots), shots
        while True:
            spread = math.sqrt(1 + min(top, math.exp(level + math.log(self._strata.mean_weight))))
            drop = min(level, _SPACING / spread)
            level -= drop
            gains = np.exp(-drop * (sets >= 0).sum(axis=1))
            log_total += math.log(gains.mean())
            sets = sets[_resampled(gains, chains, random)]
            visits = np.zeros(top + 1)
            for _ in range(_STEPS_PER_FAULT * top):
                decodes += self._step(sets, math.exp(level), random)
                if not level:
                    visits += np.bincount((sets >= 0).sum(axis=1), minlength=top + 1)
            if not level:
                return math.exp(log_total) * visits / visits.sum(), decodes

    def _failures(self, shots_by_weight: np.ndarray, random: np.random.Generator) -> np.ndarray:
        found = []
        for weight, shots in enumerate(shots_by_weight.tolist()):
            sets = self._strata.sample(weight, shots, random)
            padding = ((0, 0), (0, len(shots_by_weight) - 1 - weight))
            found.append(np.pad(sets[self._scorer.fails(sets)], padding, constant_values=-1))
        return np.concatenate(found)

    def _step(self, sets: np.ndarray, scale: float, random: np.random.Generator) -> int:
        """Move each chain in place. Only the moves that the noise accepts are decoded."""
        draws = random.random((len(sets), kernels.MOVE_DRAWS))
        moved, trials = kernels.propose_moves(sets, draws, scale, *self._graph)
        failed = self._scorer.fails(trials)
        sets[moved[failed]] = trials[failed]
        return len(trials)


def _resampled(gains: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Systematic resampling: indices that each appear in proportion to their gain."""
    totals = np.cumsum(gains)
    return np.searchsorted(totals[:-1], (random.random() + np.arange(count)) * totals[-1] / count, "right")
