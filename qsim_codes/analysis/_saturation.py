"""Memories so long or noisy that a shot fails as often as a random guess, and their rates per round."""

import math
from collections.abc import Callable
from typing import Any

import sinter

from qsim_codes.errors import InputError
from qsim_codes.results._rates import (
    HOW_TO_GIVE_ROUNDS,
    OBSERVABLES,
    first_number,
    interval,
    kept_shots,
    metadata_of,
    observables_per_qubit,
    rate_of,
    rounds_of,
)


def guessing_rate(observables: float) -> float:
    """How often a random guess of the observables is wrong."""
    return 1 - 0.5**observables


def reaches_guessing(rate: float, high: float, observables: float) -> bool:
    """Whether a rate cannot be told from a guess's. A wide interval around a low rate is only few shots."""
    return high >= guessing_rate(observables) and 2 * rate > guessing_rate(observables)


def observables_of(metadata: dict[str, Any], per_qubit: bool = False) -> float:
    return (
        observables_per_qubit(metadata) if per_qubit else max(1, first_number(metadata, [OBSERVABLES]) or 1)
    )


def is_saturated(stats: sinter.TaskStats, per_qubit: bool = False, observables: float | None = None) -> bool:
    """Whether a row of several rounds has lost all trace of its rate per round, but for a lower bound."""
    if (rounds_of(metadata_of(stats)) or 1) == 1 or not kept_shots(stats):
        return False
    rate = rate_of(stats, per_qubit)
    high = interval(rate.hits, rate.trials)[1]
    return reaches_guessing(rate.value, high, observables or observables_of(metadata_of(stats), per_qubit))


def to_per_round(stats: sinter.TaskStats, per_qubit: bool) -> Callable[[float], float]:
    """From a rate per shot to one per round, if each round flips each observable independently."""
    if (rounds := rounds_of(metadata_of(stats))) is None:
        raise InputError(
            f"the row with metadata {stats.json_metadata!s:.100} has no number of rounds, so it has no "
            f"rate per round. {HOW_TO_GIVE_ROUNDS}"
        )
    values = observables_of(metadata_of(stats), per_qubit)

    def convert(rate: float) -> float:
        if rounds > 1 and rate >= guessing_rate(values):  # sinter would mirror it, to nearly 1.
            return guessing_rate(values)
        return sinter.shot_error_rate_to_piece_error_rate(float(rate), pieces=rounds, values=values)

    return convert


def least_per_round(stats: sinter.TaskStats, per_qubit: bool) -> float:
    """A saturated row's lower bound. Failures beyond a guess's are chance, and must not raise it."""
    rate = rate_of(stats, per_qubit)
    hits = min(
        rate.hits, math.floor(rate.trials * guessing_rate(observables_of(metadata_of(stats), per_qubit)))
    )
    return to_per_round(stats, per_qubit)(interval(hits, rate.trials)[0])
