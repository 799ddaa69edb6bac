"""Everything that a sweep says about its threshold."""

import itertools
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sinter

from qsim_codes.studies._stats_file import given_stats
from qsim_codes.studies.thresholds._below import PseudoThreshold, Suppression, pseudo_thresholds, suppressions
from qsim_codes.studies.thresholds._crossing import contest, why_no_crossing, widest_contest
from qsim_codes.studies.thresholds._scaling import Scaling, bootstrap_interval, fit
from qsim_codes.studies.thresholds._sweeps import Sweep, sweeps


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """One decoder's threshold in one setting. If the curves do not cross, ``reason`` says so instead.

    ``low`` and ``high`` are a 95% interval for the sampling error. They do not cover the drift with
    size, which ``crossings`` shows: (smaller size, larger size, p) for neighbours that clearly cross.
    If no scaling form fits at all, ``nu`` is None, and they are the values of p around the crossing.
    """

    decoder: str
    threshold: float | None = None
    low: float | None = None
    high: float | None = None
    reason: str | None = None
    setting: dict[str, Any]
    size_key: str
    sizes: list[float]
    nu: float | None = None
    chi_squared: float | None = None
    degrees_of_freedom: int | None = None
    p_value: float | None = None
    fitted_range: tuple[float, float] | None = None
    crossings: list[tuple[float, float, float]] = field(default_factory=list)
    pseudo_thresholds: list[PseudoThreshold] = field(default_factory=list)
    suppression: list[Suppression] = field(default_factory=list)


@dataclass(frozen=True)
class Analysis:
    result: Threshold
    sweep: Sweep
    scaling: Scaling | None


def threshold(
    stats: Iterable[sinter.TaskStats] | str | os.PathLike[str],
    *,
    size_key: str | None = None,
    noise_key: str | None = None,
) -> list[Threshold]:
    """Fit finite-size scaling to statistics, or to those in a CSV file, for each decoder and setting.

    The size is the metadata's d, distance, L or n, and the noise its p or error_rate, unless named.
    """
    return [analysis.result for analysis in analyses(stats, size_key, noise_key)]


def analyses(
    stats: Iterable[sinter.TaskStats] | str | os.PathLike[str],
    size_key: str | None = None,
    noise_key: str | None = None,
) -> list[Analysis]:
    return [_analyse(sweep) for sweep in sweeps(given_stats(stats), size_key, noise_key)]


def _analyse(sweep: Sweep) -> Analysis:
    sizes = np.unique(sweep.sizes).tolist()
    facts: dict[str, Any] = {
        "decoder": sweep.decoder,
        "setting": sweep.setting,
        "size_key": sweep.size_key,
        "sizes": sizes,
        "pseudo_thresholds": list(pseudo_thresholds(sweep)),
        "suppression": list(suppressions(sweep)),
    }
    if reason := why_no_crossing(sweep):
        return Analysis(Threshold(**facts, reason=reason), sweep, None)
    clearest = widest_contest(sweep)
    crossing, bracket = clearest.crossing(), clearest.bracket()
    assert crossing is not None
    assert bracket is not None
    found = fit(sweep, crossing)
    if found.is_pinned:
        return Analysis(Threshold(**facts, threshold=crossing, low=bracket[0], high=bracket[1]), sweep, None)
    low, high = bootstrap_interval(sweep, found)
    pairs = [(*pair, contest(sweep, *pair).crossing()) for pair in itertools.pairwise(sizes)]
    result = Threshold(
        **facts,
        threshold=found.threshold,
        low=low,
        high=high,
        nu=found.nu,
        chi_squared=found.chi_squared,
        degrees_of_freedom=found.degrees_of_freedom,
        p_value=found.p_value,
        fitted_range=(float(sweep.ps[found.used].min()), float(sweep.ps[found.used].max())),
        crossings=[(smaller, larger, p) for smaller, larger, p in pairs if p is not None],
    )
    return Analysis(result, sweep, found)
