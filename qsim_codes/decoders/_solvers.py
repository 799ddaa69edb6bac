"""Driving the belief-propagation kernels over a batch of shots, with ordered statistics behind them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.decoders._belief import as_words, message_limit
from qsim_codes.kernels._layout import Batch, Legs, Problem

_STUCK_BYTES = 1 << 20
_NEARLY_EVEN = 64
_ONE = 2**15  # The kernels' fixed point for scalings and memory strengths.


@dataclass(frozen=True)
class RelaySettings:
    gamma0: float
    first_iterations: int
    legs: int
    leg_iterations: int
    gammas: tuple[float, float]
    solutions: int
    scaling: float
    seed: int = 0

    def as_legs(self, columns: int) -> Legs:
        def odd_words(stream: int, count: int) -> np.ndarray:
            return (SeededStream(self.seed, stream).words(count) >> np.uint64(48) | np.uint64(1)).astype(
                np.int16
            )

        first, low, high = (round(gamma * _ONE) for gamma in (self.gamma0, *self.gammas))
        counts = (self.first_iterations, self.leg_iterations, self.solutions)
        return Legs(*counts, first, low, high - low, odd_words(0, self.legs), odd_words(1, columns))


class Solver:
    """The buffers for one problem. Shots that do not converge go to OSD, unless ``order`` is None."""

    def __init__(self, problem: Problem, propagate: Callable[[Batch], int], order: int | None) -> None:
        self._problem, self._propagate = problem, propagate
        self._order = None if order is None else min(order, len(problem.priors))
        room = 0 if order is None else kernels.LANES + _STUCK_BYTES // (2 * len(problem.priors) + 8)
        self._rank = np.full(1, -1)
        self._stuck_shots = np.empty(room, np.int64)
        self._stuck_posteriors = np.empty((room, len(problem.priors)), np.int16)
        no_syndrome = np.zeros((1, (len(problem.check_of_input) + 7) // 8), np.uint8)
        self(no_syndrome)  # Compile now, and not in a timed batch.

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        problem, words = self._problem, as_words(shots)
        predictions = np.zeros((len(shots), (len(problem.outputs.starts) + 6) // 8), np.uint8)
        batch = Batch(words, predictions, np.zeros(4, np.int64), self._stuck_shots, self._stuck_posteriors)
        while batch.cursor[0] < len(shots) or batch.cursor[1]:
            stuck = self._propagate(batch)
            if self._order is not None:
                kernels.ordered_statistics(problem, self._order, batch, stuck, self._rank)
        return predictions


def min_sum_solver(problem: Problem, iterations: int, scaling: float, order: int | None) -> Solver:
    settings = (iterations, round(scaling * _ONE), message_limit(problem))
    return Solver(
        problem, functools.partial(kernels.min_sum, problem, kernels.new_lanes(problem), *settings), order
    )


def relay_solver(problem: Problem, settings: RelaySettings, order: int | None) -> Solver:
    # Memory acts on the gap between posterior and prior, and with priors of 0 there is never one.
    problem = problem._replace(
        hint_priors=np.where(problem.hint_priors == 0, _NEARLY_EVEN, problem.hint_priors)
    )
    state = (kernels.new_lanes(problem), kernels.new_runners(problem), settings.as_legs(len(problem.priors)))
    numbers = (round(settings.scaling * _ONE), message_limit(problem))
    return Solver(problem, functools.partial(kernels.relay, problem, *state, *numbers), order)
