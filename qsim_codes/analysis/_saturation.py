"""Rates per round, and memory experiments so long or noisy that a shot fails as often as a random guess."""

import math
from collections.abc import Callable

import sinter

from qsim_codes.errors import InputError
from qsim_codes.results._rates import HOW_TO_GIVE_ROUNDS, interval, kept_shots, rate_of
from qsim_codes.results._schema import OBSERVABLES, TaskMetadata, metadata_of


def guessing_rate(observables: float) -> float:
    """How often a random guess of the observables is wrong."""
    return 1 - 0.5**observables


def reaches_guessing(rate: float, high: float, observables: float) -> bool:
    """Whether a rate cannot be told from a guess's. A wide interval around a low rate is only few shots."""
    return high >= guessing_rate(observables) and 2 * rate > guessing_rate(observables)


def observables_of(metadata: TaskMetadata, per_qubit: bool = False) -> float:
    return metadata.observables_per_qubit if per_qubit else max(1, metadata.number(OBSERVABLES) or 1)


def is_saturated(stats: sinter.TaskStats, per_qubit: bool = False, observables: float | None = None) -> bool:
    """Whether a row of several rounds gives only a lower bound on its rate per round."""
    if (metadata_of(stats).rounds or 1) == 1 or not kept_shots(stats):
        return False
    rate = rate_of(stats, per_qubit)
    high = interval(rate.hits, rate.trials)[1]
    return reaches_guessing(rate.value, high, observables or observables_of(metadata_of(stats), per_qubit))


def to_per_round(stats: sinter.TaskStats, per_qubit: bool) -> Callable[[float], float]:
    """From a rate per shot to one per round, if each round flips each observable independently."""
    if (rounds := metadata_of(stats).rounds) is None:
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
    """A saturated row's lower bound. Failures beyond a guess's are sampling noise, and must not raise it."""
    rate, guess = rate_of(stats, per_qubit), guessing_rate(observables_of(metadata_of(stats), per_qubit))
    hits = min(rate.hits, math.floor(rate.trials * guess))
    return to_per_round(stats, per_qubit)(interval(hits, rate.trials)[0])
