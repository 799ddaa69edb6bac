"""What the curves say below the threshold: pseudo-thresholds, and suppression between distances."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsim_codes.studies._rates import first_number, interval, metadata_of, rounds_of, to_per_round
from qsim_codes.studies.thresholds._sweeps import DISTANCE_KEYS, Sweep


@dataclass(frozen=True)
class PseudoThreshold:
    """Where a code fails as often as its k qubits would bare, each with probability p.

    ``low`` and ``high`` are where the ends of the rates' 95% intervals do so, or None outside the data.
    """

    size: float
    p: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Suppression:
    """The factor by which the rate falls for each step of two in distance, with its 95% interval."""

    p: float
    smaller: float
    larger: float
    factor: float
    low: float
    high: float


def _rates(sweep: Sweep) -> np.ndarray:
    """Each row's rate and the two ends of its interval: per round where there are rounds, else per shot."""
    table = []
    for task, errors, shots in zip(sweep.rows, sweep.errors, sweep.shots, strict=True):
        convert = to_per_round(task, False) if rounds_of(metadata_of(task)) else float
        table.append([convert(rate) for rate in (errors / shots, *interval(int(errors), int(shots)))])
    return np.array(table)


def pseudo_thresholds(sweep: Sweep) -> Iterator[PseudoThreshold]:
    rates = _rates(sweep)
    logicals = np.array([first_number(metadata_of(task), ["k"]) or 1 for task in sweep.rows])
    for size in np.unique(sweep.sizes):
        rows = (sweep.sizes == size) & (sweep.errors > 0) & (sweep.ps > 0) & (sweep.ps < 1)
        bare = -np.expm1(logicals[rows] * np.log1p(-sweep.ps[rows]))
        best, high, low = (_first_rise(sweep.ps[rows], np.log(column / bare)) for column in rates[rows].T)
        if best is not None:
            yield PseudoThreshold(float(size), best, low, high)


def _first_rise(ps: np.ndarray, gaps: np.ndarray) -> float | None:
    for index in np.flatnonzero((gaps[:-1] < 0) & (gaps[1:] >= 0))[:1]:
        return float(np.exp(np.interp(0, gaps[index : index + 2], np.log(ps[index : index + 2]))))
    return None


def suppressions(sweep: Sweep) -> Iterator[Suppression]:
    if sweep.size_key not in DISTANCE_KEYS:
        return
    with np.errstate(divide="ignore"):
        logs = np.log(_rates(sweep))
    for p in np.unique(sweep.ps):
        for first, second in itertools.pairwise(np.flatnonzero((sweep.ps == p) & (sweep.errors > 0))):
            smaller, larger = float(sweep.sizes[first]), float(sweep.sizes[second])
            if smaller < larger:
                (a, a_low, a_high), (b, b_low, b_high) = logs[first], logs[second]
                gaps = (
                    a - b + np.array([0, -np.hypot(a - a_low, b_high - b), np.hypot(a_high - a, b - b_low)])
                )
                yield Suppression(float(p), smaller, larger, *np.exp(gaps * 2 / (larger - smaller)).tolist())
