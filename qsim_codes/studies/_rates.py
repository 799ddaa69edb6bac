"""Error rates, their intervals, and the words that say what they are rates of."""

from collections.abc import Iterable
from typing import Any

import sinter
from scipy.special import betaincinv

EXPERIMENTS = {"channel": "channel noise"}


def metadata_of(stats: sinter.TaskStats) -> dict[str, Any]:
    return stats.json_metadata if isinstance(stats.json_metadata, dict) else {}


def kept_shots(stats: sinter.TaskStats) -> int:
    return stats.shots - stats.discards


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
