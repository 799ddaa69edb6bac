"""The custom counts that sort a task's kept shots, and their failures, by the decoder's confidence."""

import numpy as np
import sinter

from qsim_codes.errors import InputError
from qsim_codes.results import _schema as schema
from qsim_codes.results._rates import kept_shots

# In tenths: where each stretch begins and ends, and the width of its bins. Stored rows depend on them.
_STRETCHES = [
    (0, 100, 1),
    (100, 200, 2),
    (200, 500, 5),
    (500, 1000, 10),
    (1000, 2000, 20),
    (2000, 10_001, 100),
]
_EDGES = np.concatenate([*(np.arange(*stretch) / 10 for stretch in _STRETCHES), [np.inf]])
_ROUNDING = 1e-6  # So that equal confidences on an edge stay together, however they were summed.


def histogram_counts(confidence: np.ndarray, failed: np.ndarray) -> dict[str, int]:
    """A key names the lower edge of its bin. A shot that was given up on goes to the lowest.

    >>> histogram_counts(np.array([0.27, 0.2, 61.5]), np.array([True, False, False]))
    {'confidence_0.2': 2, 'confidence_61': 1, 'confidence_0.2_failed': 1}
    """
    bins = np.searchsorted(_EDGES, np.maximum(confidence, 0) + _ROUNDING, side="right") - 1
    return {
        schema.confidence_key(_EDGES[at], of_failures): int(counts[at])
        for of_failures, counts in ((False, np.bincount(bins)), (True, np.bincount(bins[failed])))
        for at in np.flatnonzero(counts)
    }


def histogram_of(stats: sinter.TaskStats) -> list[tuple[float, int, int]]:
    """The lower edge, the shots and the failures of each bin that has shots, from the least confident."""
    bins: dict[float, list[int]] = {}
    for key in filter(None, map(schema.CONFIDENCE_BIN.fullmatch, stats.custom_counts)):
        bins.setdefault(float(key[1]), [0, 0])[bool(key[2])] += stats.custom_counts[key[0]]
    shots, failures = (sum(counts[column] for counts in bins.values()) for column in (0, 1))
    is_sound = all(0 <= failed <= count for count, failed in bins.values())
    if not is_sound or (shots, failures) != (kept_shots(stats), stats.errors):
        raise InputError(
            f"the counts by confidence of task {stats.strong_id[:12]} do not add up: they hold {shots:,} "
            f"shots and {failures:,} failures, and its rows {kept_shots(stats):,} kept shots and "
            f"{stats.errors:,} errors. Restore the rows' custom_counts, or sample the task in a new folder."
        )
    return [(edge, count, failed) for edge, (count, failed) in sorted(bins.items()) if count]
