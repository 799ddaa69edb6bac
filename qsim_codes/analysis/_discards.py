"""The failure rate that is left when the least confident shots are discarded."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass

import sinter

from qsim_codes.analysis._caveats import row_caveats, sentences
from qsim_codes.analysis._comparisons import setting_order
from qsim_codes.errors import InputError
from qsim_codes.results._histogram import histogram_of
from qsim_codes.results._rates import interval, kept_shots
from qsim_codes.results._schema import metadata_of
from qsim_codes.results._stats_file import add_to, given_stats
from qsim_codes.spec._arguments import Probability, checked


@dataclass(frozen=True)
class DiscardPoint:
    """What is left of a task's shots once those with a confidence below ``threshold`` are discarded.

    ``discarded`` is their fraction of the shots that the task had kept. ``rate`` is ``failures`` over
    ``kept``, and ``low`` to ``high`` is its 95% interval. ``gain`` is the rate with nothing discarded over
    ``rate``, within ``gain_low`` to ``gain_high``. It is infinite if no failure is left, and NaN if there
    was none to begin with.
    """

    threshold: float
    discarded: float
    kept: int
    failures: float
    rate: float
    low: float
    high: float
    gain: float
    gain_low: float
    gain_high: float


@dataclass(frozen=True)
class DiscardCurve:
    """A task's failure rate against the fraction discarded. The first of its ``points`` discards nothing.

    ``caveats`` are sentences that qualify the rates.
    """

    stats: sinter.TaskStats
    points: tuple[DiscardPoint, ...]
    caveats: tuple[str, ...] = ()

    def at(self, fraction: float) -> DiscardPoint:
        """The point that discards the most shots, but no more than ``fraction`` of them.

        Shots in one bin of confidence go or stay together, so it may discard far fewer.
        """
        fraction = checked(fraction, Probability, "fraction")
        return [point for point in self.points if point.discarded <= fraction][-1]

    def interpolated(self, fraction: float) -> DiscardPoint:
        """What to expect of discarding just ``fraction``, with the last shots drawn at random from one bin.

        ``threshold`` is that bin's lower edge. ``failures`` is a mean, and need not be a whole number.
        """
        before, total = self.at(fraction), self.points[0].kept
        after = next((point for point in self.points if point.kept < before.kept), None)
        kept_after, left_after = (after.kept, after.failures) if after else (0, 0)
        kept = max(1, min(before.kept, total - round(fraction * total)))
        left = left_after + (before.failures - left_after) * (kept - kept_after) / (before.kept - kept_after)
        return _point(self.stats, before.threshold, kept, left)


def discard_curves(stats: Iterable[sinter.TaskStats] | str | os.PathLike[str]) -> list[DiscardCurve]:
    """Failures against the fraction discarded, for each task of a study with ``confidence``.

    Args:
        stats: Statistics, or the path of a sinter CSV file or of a run's folder.

    Returns:
        A curve for each task that recorded confidences and kept a shot. Other rows are passed over.
    """
    if not (rows := with_confidence(given_stats(stats))):
        raise InputError("the statistics hold no shots with a confidence. Run the study with --confidence.")
    return [DiscardCurve(row, _points(row), tuple(sentences(row_caveats(row)))) for row in rows]


def with_confidence(stats: Iterable[sinter.TaskStats]) -> list[sinter.TaskStats]:
    totals: dict[str, sinter.TaskStats] = {}
    add_to(totals, (row for row in stats if metadata_of(row).has_confidence))
    return sorted(filter(kept_shots, totals.values()), key=lambda row: (setting_order([row]), row.decoder))


def _points(row: sinter.TaskStats) -> tuple[DiscardPoint, ...]:
    points: list[DiscardPoint] = []
    kept, left = kept_shots(row), row.errors
    for edge, shots, failed in histogram_of(row):
        points.append(_point(row, edge if points else 0.0, kept, left))
        kept, left = kept - shots, left - failed
    return tuple(points)


def _point(row: sinter.TaskStats, threshold: float, kept: int, left: float) -> DiscardPoint:
    total, gains = kept_shots(row), [1.0 if row.errors else math.nan] * 3
    if row.errors and kept < total:
        # The failures that are left are a binomial sample of them all, so only their share is uncertain.
        low, high = _outward_interval(left, row.errors)
        gains = [kept / total / share if share else math.inf for share in (left / row.errors, high, low)]
    rates = left / kept, *_outward_interval(left, kept)
    return DiscardPoint(threshold, (total - kept) / total, kept, left, *rates, *gains)


def _outward_interval(hits: float, trials: int) -> tuple[float, float]:
    return interval(math.floor(hits), trials)[0], interval(min(math.ceil(hits), trials), trials)[1]
