"""Finding the crossing with few shots, and then spending the study's shots around it."""

import dataclasses
import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import sinter

from qsim_codes.analysis._names import family_of
from qsim_codes.analysis.thresholds._crossing import CrossingTest, why_no_crossing, widest_crossing_test
from qsim_codes.analysis.thresholds._obstacles import decoder_change
from qsim_codes.analysis.thresholds._sweeps import Sweep, sweeps
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.families._registry import families
from qsim_codes.noise_models._base import noise_models
from qsim_codes.studies._study import Study, axes, experiment_of, limits

Sample = Callable[[Study], list[sinter.TaskStats]]

_SCOUTING_SHOTS = 4000
_MOST_STEPS = 5
_NARROW = 1.3  # A bracket whose ends are within this ratio places the crossing well enough.
_POINTS_EACH_SIDE = 3


def scouting(study: Study) -> Study:
    """The first step: the study's own p, or a wide range, with few shots."""
    names = {families.build(code).name for code in axes(study).codes}
    if len(names) == len(set(map(family_of, names))) or axes(study).circuits:
        raise InputError("finding a threshold needs two or more codes of one family, and no circuit files.")
    if not all(noise_models.build(noise).takes_p for noise in axes(study).noise):
        raise InputError("finding a threshold varies p, so it needs noise that takes p.")
    shots = min(_SCOUTING_SHOTS, limits(study).max_shots)
    rates = axes(study).p or experiment_of(study).scouting_ps
    return dataclasses.replace(study, p=rates, max_shots=shots, max_errors=max(1, shots // 4))


def search(study: Study, sample: Sample) -> list[sinter.TaskStats]:
    """Search each noise model, basis and decoder by itself, or paired decoders together."""
    totals: dict[str, sinter.TaskStats] = {}
    noises: list[Any] = [[noise] for noise in axes(study).noise] or [None]
    teams = [axes(study).decoders] if study.paired else [[decoder] for decoder in axes(study).decoders]
    for noise, basis, team in itertools.product(noises, axes(study).basis, teams):
        totals |= _search_one(dataclasses.replace(study, noise=noise, basis=basis, decoders=team), sample)
    return list(totals.values())


def _search_one(study: Study, sample: Sample) -> dict[str, sinter.TaskStats]:
    scout, totals = scouting(study), dict[str, sinter.TaskStats]()
    rates = list(axes(scout).p)
    for _ in range(_MOST_STEPS):
        totals |= {task.strong_id: task for task in sample(dataclasses.replace(scout, p=rates))}
        every = sweeps(totals.values())
        found = [sweep for sweep in every if len(set(sweep.sizes)) > 1]
        changes = (decoder_change(sweep, is_held=True) for sweep in every)
        if not found and (change := next(filter(None, changes), None)):
            warnings.warn(f"no threshold was found, because {change}", StudyWarning, 2)
            return totals
        if not found:
            raise InputError("finding a threshold needs one family of codes in two or more sizes.")
        rates = sorted(
            {p for sweep in found for p in _next_rates(widest_crossing_test(sweep)) if p not in sweep.ps}
        )
        if not rates:
            break
    if rates := sorted({p for sweep in found for p in _around_crossing(sweep)}):
        totals |= {task.strong_id: task for task in sample(dataclasses.replace(study, p=rates))}
    return totals


def _next_rates(test: CrossingTest) -> list[float]:
    """Where to look next: inside a wide bracket, or beyond what is known."""
    ps, better, worse = test.ps[test.ps > 0], test.larger_better, test.larger_worse
    if ends := test.bracket():
        if ends[1] < _NARROW * ends[0]:
            return []
    elif len(better):  # Far above the threshold all sizes fail alike, so a loss may hide before the next p.
        higher = ps[ps > better[-1]]
        ends = better[-1], higher[min(1, len(higher) - 1)] if len(higher) else min(1.0, 5 * better[-1])
    elif len(worse):
        ends = worse[0] / 10, worse[0]
    else:
        ends = (ps[0] / 10, min(1.0, 10 * ps[-1])) if len(ps) else (0.001, 0.5)
    return [float(f"{p:.3g}") for p in np.geomspace(*ends, 6)[1:-1]]


def _around_crossing(sweep: Sweep) -> list[float]:
    """Round values on a fixed lattice, so that a resumed search returns to the same tasks."""
    if reason := why_no_crossing(sweep):
        warnings.warn(f"no threshold was found for {sweep.decoder}: {reason}.", StudyWarning, 2)
        return []
    crossing = widest_crossing_test(sweep).crossing()
    assert crossing is not None
    decade = 10 ** math.floor(math.log10(crossing / 40))
    step = max(size * decade for size in (1, 2, 5) if size * decade <= crossing / 40 * 1.0001)
    places = round(crossing / step) + np.arange(-_POINTS_EACH_SIDE, _POINTS_EACH_SIDE + 1)
    return [float(f"{p:.6g}") for p in places * step if p <= 1]
