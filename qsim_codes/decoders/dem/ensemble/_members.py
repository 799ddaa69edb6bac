"""Running an ensemble's kernels over a batch, with the buffers that they need."""

from collections.abc import Callable, Iterator

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.decoders.dem.bp._solvers import odd_words
from qsim_codes.decoders.dem.ensemble._rewiring import Rewired
from qsim_codes.kernels.bp._arrays import SOFT_UNIT
from qsim_codes.kernels.ensemble._arrays import (
    MemberRuns,
    MemberSettings,
    SearchLimits,
    Solutions,
    new_solutions,
)

_BELIEF_BYTES = 1 << 24
_MOST_MEMBERS = 1024


class Members:
    """Members are numbered. Member 0 has the model's priors, and each other its own perturbation of them."""

    def __init__(self, rewired: Rewired, seed: int) -> None:
        self._sectors, self._mechanisms = rewired.sectors, rewired.mechanisms
        self._states = kernels.new_part_lanes(self._sectors[0]), kernels.new_part_lanes(self._sectors[1])
        self._multipliers = np.append(np.int16(0), odd_words(SeededStream(seed, 2), _MOST_MEMBERS))
        marginals = np.concatenate([sector.marginals for sector in self._sectors])
        self._parts = len(marginals) + 1
        self._limit = int(np.clip(2 * int(marginals.max(initial=0)), 32 * SOFT_UNIT, 128 * SOFT_UNIT))
        self._output_bytes = (len(self._mechanisms.graph.outputs.starts) + 6) // 8
        self._tableau = kernels.new_tableau(self._mechanisms, 1 << 16)
        self._chains, self._cycles = kernels.new_chains(self._tableau), kernels.new_cycle_pool(self._tableau)

    def propagate(
        self, words: np.ndarray, shots: np.ndarray, member: int, settings: MemberSettings
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whether belief propagation converges on these rows of ``words``, and its packed predictions."""
        runs = self._run(words, shots, range(member, member + 1), settings, ranks=False)
        return runs.converged, runs.predictions

    def search(
        self,
        words: np.ndarray,
        shots: np.ndarray,
        members: range,
        settings: MemberSettings,
        limits: SearchLimits,
        leaders: Solutions,
    ) -> np.ndarray:
        """Improve the shots' two leading solutions. Returns the class that each member finds on each."""
        pool, votes = (
            new_solutions(2 * len(members) + 2, self._mechanisms),
            np.zeros((len(shots), len(members)), np.int64),
        )
        for some, beliefs in self._beliefs(words, shots, members, settings):
            self._with_room(
                kernels.search_classes, limits, words, shots[some], beliefs, (pool, leaders), votes[some]
            )
        return votes

    def degeneracy(
        self,
        words: np.ndarray,
        shots: np.ndarray,
        settings: MemberSettings,
        limits: SearchLimits,
        sweeps: int,
        leaders: Solutions,
    ) -> np.ndarray:
        """The log of how many times as degenerate the leading class is as the rival."""
        visits = np.zeros((len(shots), 2), np.int64)
        for some, beliefs in self._beliefs(words, shots, range(1), settings):
            arguments = (self._cycles, sweeps, leaders)
            self._with_room(
                kernels.count_visits, limits, words, shots[some], beliefs, arguments, visits[some]
            )
        return np.log((visits[:, 0] + 1) / (visits[:, 1] + 1))

    def outputs(self, solutions: Solutions, chosen: np.ndarray) -> np.ndarray:
        predictions = np.zeros((len(chosen), self._output_bytes), np.uint8)
        kernels.add_outputs(self._mechanisms.graph.outputs_by_column, solutions, chosen, predictions)
        return predictions

    def _run(
        self, words: np.ndarray, shots: np.ndarray, members: range, settings: MemberSettings, ranks: bool
    ) -> MemberRuns:
        count = len(shots) * len(members)
        runs = MemberRuns(
            words,
            np.repeat(shots, len(members)),
            np.tile(self._multipliers[members.start : members.stop], len(shots)),
            np.zeros(count, np.bool_),
            np.zeros((0 if ranks else count, self._output_bytes), np.uint8),
            np.zeros((count if ranks else 0, self._parts), np.int16),
        )
        kernels.run_members(self._sectors, self._states, settings, self._limit, runs)
        return runs

    def _beliefs(
        self, words: np.ndarray, shots: np.ndarray, members: range, settings: MemberSettings
    ) -> Iterator[tuple[slice, np.ndarray]]:
        step = max(1, max(kernels.LANES, _BELIEF_BYTES // (2 * self._parts)) // len(members))
        for start in range(0, len(shots), step):
            some = slice(start, start + step)
            beliefs = self._run(words, shots[some], members, settings, ranks=True).beliefs
            yield some, beliefs.reshape(-1, len(members), self._parts)

    def _with_room(
        self,
        kernel: Callable[..., int],
        limits: SearchLimits,
        words: np.ndarray,
        shots: np.ndarray,
        beliefs: np.ndarray,
        arguments: tuple[object, ...],
        results: np.ndarray,
    ) -> None:
        """A tableau of all mechanisms could take gigabytes and is seldom needed, so it grows on demand."""
        done = 0
        while True:
            state = (self._mechanisms, self._tableau, self._chains, limits)
            done += kernel(*state, words, shots[done:], beliefs[done:], *arguments, results[done:])
            if done == len(shots):
                return
            self._tableau = kernels.enlarged_tableau(self._tableau)
