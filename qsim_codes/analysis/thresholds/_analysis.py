"""Everything that a sweep says about its threshold."""

import itertools
import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sinter

from qsim_codes.analysis._basis import counted_errors, misses_errors
from qsim_codes.analysis._caveats import Caveat, sentences
from qsim_codes.analysis.thresholds._below import (
    PseudoThreshold,
    Suppression,
    pseudo_thresholds,
    suppressions,
)
from qsim_codes.analysis.thresholds._crossing import crossing_test, why_no_crossing, widest_crossing_test
from qsim_codes.analysis.thresholds._obstacles import (
    saturated_rows,
    splitting_keys,
    sweep_caveats,
    why_one_size,
)
from qsim_codes.analysis.thresholds._scaling import Scaling, bootstrap_interval, fit
from qsim_codes.analysis.thresholds._sweeps import Sweep, sweeps
from qsim_codes.results._schema import metadata_of
from qsim_codes.results._stats_file import given_stats

_ONE_BASIS = Caveat(
    "the pseudo-thresholds flatter the code",
    "they set the failures of one basis against every error of a bare qubit. Basis XZ counts all failures.",
)


@dataclass(frozen=True, kw_only=True)
class Threshold:
    """One decoder's threshold in one setting. If the curves do not cross, ``reason`` says so instead.

    ``low`` and ``high`` are a 95% interval for the sampling error. They do not cover the drift with
    size, which ``crossings`` shows: (smaller size, larger size, p) for neighbours that clearly cross.
    If no scaling form fits at all, ``nu`` is None, and they are the values of p around the crossing.

    ``counts`` says which errors fail a shot, and ``caveats`` are sentences that qualify every figure.
    ``saturated`` has the (size, p) of the rows that were left out. ``size_followers`` are the metadata keys
    that were found to follow the size, and ``split_by`` those that keep a lone size from the others.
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
    counts: str = ""
    caveats: list[str] = field(default_factory=list)
    saturated: list[tuple[float, float]] = field(default_factory=list)
    size_followers: list[str] = field(default_factory=list)
    split_by: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Analysis:
    result: Threshold
    sweep: Sweep
    """Every row, whether or not it is saturated."""
    fitted: Sweep
    scaling: Scaling | None


def threshold(
    stats: Iterable[sinter.TaskStats] | str | os.PathLike[str],
    *,
    size_key: str | None = None,
    noise_key: str | None = None,
    ignore_keys: str | Collection[str] = (),
) -> list[Threshold]:
    """Fit finite-size scaling to statistics, for each decoder and setting.

    Args:
        stats: Statistics, or the path of a sinter CSV file or of a run's folder.
        size_key: The size in the metadata. By default it is ``d``, ``distance``, ``L`` or ``n``.
        noise_key: The strength of the noise. By default it is ``p`` or ``error_rate``.
        ignore_keys: Metadata keys that must not separate rows.

    Returns:
        A result for each decoder, family and setting, and for each method that ``auto`` chose.
    """
    return [analysis.result for analysis in analyses(stats, size_key, noise_key, ignore_keys)]


def analyses(
    stats: Iterable[sinter.TaskStats] | str | os.PathLike[str],
    size_key: str | None = None,
    noise_key: str | None = None,
    ignore_keys: str | Collection[str] = (),
) -> list[Analysis]:
    ignored = [ignore_keys] if isinstance(ignore_keys, str) else ignore_keys
    found = sweeps(given_stats(stats), size_key, noise_key, ignored)
    return [_analyse(*pair) for pair in zip(found, splitting_keys(found), strict=True)]


def _analyse(whole: Sweep, split_by: list[str]) -> Analysis:
    saturated = saturated_rows(whole)
    sweep = whole.only(~saturated)
    sizes = np.unique(sweep.sizes).tolist()
    reason = why_one_size(whole, sweep, split_by) or why_no_crossing(sweep)
    figures, scaling = (dict[str, Any](reason=reason), None) if reason else _fitted(sweep, sizes)
    pseudo, metadata = list(pseudo_thresholds(sweep)), metadata_of(whole.rows[0])
    caveats = sweep_caveats(whole) + [_ONE_BASIS] * (bool(pseudo) and misses_errors(metadata))
    result = Threshold(
        decoder=sweep.decoder,
        setting=sweep.setting,
        size_key=sweep.size_key,
        sizes=sizes,
        pseudo_thresholds=pseudo,
        suppression=list(suppressions(sweep, figures.get("threshold"))),
        counts=counted_errors(metadata),
        caveats=sentences(caveats),
        saturated=list(zip(whole.sizes[saturated].tolist(), whole.ps[saturated].tolist(), strict=True)),
        size_followers=sweep.size_followers,
        split_by=split_by,
        **figures,
    )
    return Analysis(result, whole, sweep, scaling)


def _fitted(sweep: Sweep, sizes: list[float]) -> tuple[dict[str, Any], Scaling | None]:
    """The figures of curves that cross."""
    clearest = widest_crossing_test(sweep)
    crossing, bracket = clearest.crossing(), clearest.bracket()
    assert crossing is not None
    assert bracket is not None
    found = fit(sweep, crossing)
    if found.is_pinned:
        return {"threshold": crossing, "low": bracket[0], "high": bracket[1]}, None
    low, high = bootstrap_interval(sweep, found)
    pairs = [(*pair, crossing_test(sweep, *pair).crossing()) for pair in itertools.pairwise(sizes)]
    return {
        "threshold": found.threshold,
        "low": low,
        "high": high,
        "nu": found.nu,
        "chi_squared": found.chi_squared,
        "degrees_of_freedom": found.degrees_of_freedom,
        "p_value": found.p_value,
        "fitted_range": (float(sweep.ps[found.used].min()), float(sweep.ps[found.used].max())),
        "crossings": [(smaller, larger, p) for smaller, larger, p in pairs if p is not None],
    }, found
