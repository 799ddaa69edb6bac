"""Error rates, their intervals, and the words that say what they are rates of."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import sinter
from scipy.special import betainc, betaincinv

from qsim_codes.algebra.fields._field import prime_power
from qsim_codes.errors import InputError
from qsim_codes.experiments._readout import digit_bits
from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import TaskMetadata, metadata_of

# Until their importers take them from the schema.
LOGICAL_QUBITS, WRONG_QUBITS = schema.LOGICAL_QUBITS, schema.WRONG_QUBITS
WRONG_QUBITS_SQUARED, EXACT_SCALE = schema.WRONG_QUBITS_SQUARED, schema.EXACT_SCALE
SOURCE, OBSERVABLES, KEY_BITS, P_KEYS = schema.SOURCE, schema.OBSERVABLES, schema.KEY_BITS, schema.P_KEYS
as_number = schema.as_number

HOW_TO_GIVE_ROUNDS = "Use --experiment memory, or put rounds=R in the circuit file's name."


def is_ours(metadata: dict[str, Any]) -> bool:
    return TaskMetadata(metadata).is_ours


def is_exact(stats: sinter.TaskStats) -> bool:
    return metadata_of(stats).get("experiment") == "exact" and stats.shots % EXACT_SCALE == 0


def first_number(metadata: dict[str, Any], keys: Iterable[str]) -> float | None:
    return TaskMetadata(metadata).number(*keys)


def numeric_keys(stats: Iterable[sinter.TaskStats]) -> list[str]:
    every = map(metadata_of, stats)
    return sorted({key for own in every for key in own if first_number(own, [key]) is not None})


def rounds_of(metadata: dict[str, Any]) -> float | None:
    return TaskMetadata(metadata).rounds


def observables_per_qubit(metadata: dict[str, Any]) -> int:
    return TaskMetadata(metadata).observables_per_qubit


def bits_per_digit(metadata: dict[str, Any]) -> int:
    """The observables that hold one value of a logical qudit of prime dimension."""
    return 1 if SOURCE in metadata else digit_bits(prime_power(metadata.get("q", 2))[0])


def kept_shots(stats: sinter.TaskStats) -> int:
    return stats.shots - stats.discards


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
    qubits, wrong = stats.custom_counts[LOGICAL_QUBITS], stats.custom_counts[WRONG_QUBITS]
    if not qubits:
        raise InputError(
            f"the {stats.decoder} rows do not count logical qubits; only `qsim-codes run` does that."
        )
    if wrong in (0, qubits):
        return Rate(wrong / qubits, shots * wrong // qubits, shots)
    # Qubits of one shot fail together, so they count for fewer trials (Korn and Graubard, 1998).
    value = wrong / qubits
    variance = (stats.custom_counts[WRONG_QUBITS_SQUARED] - wrong**2 / shots) / qubits**2
    trials = qubits if variance <= 0 else min(qubits, value * (1 - value) / variance)
    hits = max(1, round(value * trials))
    return Rate(value, hits, round(hits / value))


def interval(hits: int, trials: int, confidence: float = 0.95) -> tuple[float, float]:
    """The Clopper-Pearson interval."""
    low = _beta_quantile(hits, trials - hits + 1, (1 - confidence) / 2) if hits else 0.0
    high = _beta_quantile(hits + 1, trials - hits, (1 + confidence) / 2) if hits < trials else 1.0
    return low, high


def _beta_quantile(a: int, b: int, share: float) -> float:
    """scipy's inverse, if it inverts. In 1.17 it is far off at a = 1000, b > 1e8; in 1.15 it can be nan."""
    found = float(betaincinv(a, b, share))
    if abs(betainc(a, b, found) - share) < 1e-4 * min(share, 1 - share):
        return found
    low, high = 0.0, 1.0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if betainc(a, b, middle) < share else (low, middle)
    return middle


def noise_placement(stats: Iterable[sinter.TaskStats]) -> str:
    """Where the rows' noise acts, or nothing for rows that do not say."""
    places = set()
    for metadata in map(metadata_of, stats):
        if SOURCE in metadata:
            places.add("the circuit's own noise")
        elif metadata.get("experiment") in ("channel", "teleport", "exact"):
            places.add("channel noise" + " and gate noise" * bool(metadata.get("gate_noise")))
        elif metadata.get("experiment") == "memory":
            places.add(
                "phenomenological noise" if metadata.get("noise") == "phenomenological" else "circuit noise"
            )
    return ", ".join(sorted(places))
