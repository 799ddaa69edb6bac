"""Relay-BP."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import sinter

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import (
    ONE,
    Iterations,
    PropagatingDecoder,
    Scaling,
    Solver,
    as_graph,
    odd_words,
)
from qsim_codes.errors import InputError
from qsim_codes.kernels.bp._arrays import Legs
from qsim_codes.spec._arguments import Count, Range

Gamma = Annotated[float, Range(-0.99, 0.99)]
_NEARLY_EVEN = 64


@decoders.register
def relay(
    gamma0: Gamma = 0.1,
    first_iterations: Iterations = 20,
    legs: Annotated[int, Range(0, 30_000)] = 40,
    leg_iterations: Iterations = 15,
    gammas: Sequence[Gamma] = (-0.24, 0.66),
    solutions: Annotated[int, Range(1, 30_000)] = 1,
    scaling: Scaling = 0.9,
    osd_order: Count | None = None,
    seed: Count = 0,
) -> sinter.Decoder:
    """Relay-BP (Mueller and others, 2025): min-sum with memory, restarted with random memory strengths.

    A first leg has strength ``gamma0``. Up to ``legs`` more each draw a strength for every mechanism
    from the interval ``gammas``, and start from the beliefs of the leg before. Decoding stops at
    ``solutions`` solutions, and the likeliest wins. A shot with none keeps its last guess, or goes
    to ordered statistics if ``osd_order`` is given.
    """
    if len(gammas) != 2 or gammas[0] > gammas[1]:
        raise InputError(
            f"relay: gammas must be an interval [low, high], such as [-0.24, 0.66], not {gammas}."
        )
    interval = (gammas[0], gammas[1])
    return _Relay(
        RelaySettings(gamma0, first_iterations, legs, leg_iterations, interval, solutions, scaling, seed),
        osd_order,
    )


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
        multipliers = odd_words(SeededStream(self.seed, 0), self.legs)
        seeds = odd_words(SeededStream(self.seed, 1), columns)
        first, low, high = (round(gamma * ONE) for gamma in (self.gamma0, *self.gammas))
        counts = (self.first_iterations, self.leg_iterations, self.solutions)
        return Legs(*counts, first, low, high - low, multipliers, seeds)


@dataclass(frozen=True, repr=False)
class _Relay(PropagatingDecoder):
    settings: RelaySettings
    osd_order: int | None

    def solver(self, model: ErrorModel) -> Solver:
        graph = as_graph(model)
        # Memory acts on the gap between posterior and prior, and with priors of 0 there is never one.
        graph.herald_priors[graph.herald_priors == 0] = _NEARLY_EVEN
        return Solver(graph, self.settings.as_legs(len(graph.priors)), self.settings.scaling, self.osd_order)
