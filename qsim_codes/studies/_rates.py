"""Error rates, their intervals, and the words that say what they are rates of."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import sinter
from scipy.special import betaincinv

from qsim_codes.errors import InputError

# Custom counts, each summed over the shots that were kept.
LOGICAL_QUBITS = "logical_qubits"
WRONG_QUBITS = "wrong_logical_qubits"
WRONG_QUBITS_SQUARED = "wrong_logical_qubits_squared"

EXPERIMENTS = {"channel": "channel noise"}


def metadata_of(stats: sinter.TaskStats) -> dict[str, Any]:
    return stats.json_metadata if isinstance(stats.json_metadata, dict) else {}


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


def rate_name(per_qubit: bool) -> str:
    return "logical error rate per shot " + ("and logical qubit" if per_qubit else "(whole block)")


def interval(hits: int, trials: int) -> tuple[float, float]:
    """The 95% Clopper-Pearson interval."""
    low = betaincinv(hits, trials - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return float(low), float(high)


def noise_placement(stats: Iterable[sinter.TaskStats]) -> str:
    """Where the rows' noise acts, or nothing for rows that do not say."""
    places = set()
    for metadata in map(metadata_of, stats):
        if place := EXPERIMENTS.get(str(metadata.get("experiment"))):
            places.add(place + " and gate noise" * bool(metadata.get("gate_noise")))
    return ", ".join(sorted(places))
