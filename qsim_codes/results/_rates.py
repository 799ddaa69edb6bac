"""Error rates and their confidence intervals."""

from collections.abc import Iterable
from typing import NamedTuple

import sinter
from scipy.special import betainc, betaincinv

from qsim_codes.algebra.fields._field import prime_power
from qsim_codes.errors import InputError
from qsim_codes.experiments._readout import digit_bits
from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import TaskMetadata, metadata_of

HOW_TO_GIVE_ROUNDS = "Use --experiment memory, or put rounds=R in the circuit file's name."


def is_exact(stats: sinter.TaskStats) -> bool:
    return stats.shots % schema.EXACT_SCALE == 0 and metadata_of(stats).get(schema.EXPERIMENT) == schema.EXACT


def numeric_keys(stats: Iterable[sinter.TaskStats]) -> list[str]:
    return sorted({key for own in map(metadata_of, stats) for key in own if own.number(key) is not None})


def bits_per_digit(metadata: TaskMetadata) -> int:
    """The observables that hold one value of a logical qudit of prime dimension."""
    return 1 if metadata.is_circuit else digit_bits(prime_power(metadata.get(schema.Q, 2))[0])


def kept_shots(stats: sinter.TaskStats) -> int:
    return stats.shots - stats.discards


def decoded_shots(stats: sinter.TaskStats) -> int:
    """Those that post-selection on detectors let through to the decoder."""
    return stats.shots - stats.custom_counts[schema.POSTSELECTED]


class Rate(NamedTuple):
    """A rate, and independent trials that would pin it down as well as the shots do."""

    value: float
    hits: int
    trials: int


def rate_of(stats: sinter.TaskStats, per_qubit: bool = False) -> Rate:
    """The rate of failed shots, or of wrong logical qubits. There must be kept shots."""
    shots = kept_shots(stats)
    if not per_qubit:
        return Rate(stats.errors / shots, stats.errors, shots)
    qubits, wrong = stats.custom_counts[schema.LOGICAL_QUBITS], stats.custom_counts[schema.WRONG_QUBITS]
    if not qubits:
        raise InputError(
            f"the {stats.decoder} rows do not count logical qubits; only `qsim-codes run` does that."
        )
    if wrong in (0, qubits):
        return Rate(wrong / qubits, shots * wrong // qubits, shots)
    # Qubits of one shot fail together, so they count for fewer trials (Korn and Graubard, 1998).
    value = wrong / qubits
    variance = (stats.custom_counts[schema.WRONG_QUBITS_SQUARED] - wrong**2 / shots) / qubits**2
    trials = qubits if variance <= 0 else min(qubits, value * (1 - value) / variance)
    hits = max(1, round(value * trials))
    return Rate(value, hits, round(hits / value))


def interval(hits: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The Clopper-Pearson interval."""
    low = _beta_quantile(hits, trials - hits + 1, (1 - confidence) / 2) if hits else 0.0
    high = _beta_quantile(hits + 1, trials - hits, (1 + confidence) / 2) if hits < trials else 1.0
    return low, high


def _beta_quantile(a: int, b: int, probability: float) -> float:
    """scipy's inverse, if it inverts. In 1.17 it is far off at a = 1000, b > 1e8; in 1.15 it can be nan."""
    found = float(betaincinv(a, b, probability))
    if abs(betainc(a, b, found) - probability) < 1e-4 * min(probability, 1 - probability):
        return found
    low, high = 0.0, 1.0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if betainc(a, b, middle) < probability else (low, middle)
    return middle
