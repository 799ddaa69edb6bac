"""What the curves say below the threshold: pseudo-thresholds, and suppression between distances."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsim_codes.analysis._saturation import is_saturated, to_per_round
from qsim_codes.analysis.thresholds._crossing import crossing_test, is_larger_better
from qsim_codes.analysis.thresholds._sweeps import Sweep
from qsim_codes.results._schema import DISTANCE_KEYS, K, metadata_of

_OFTEN = 0.25  # Half of the way to a guess of one observable.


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


def _unsaturated(sweep: Sweep) -> Sweep:
    return sweep.only(np.array([not is_saturated(task) for task in sweep.rows], bool))


def _rates(sweep: Sweep) -> np.ndarray:
    """Each row's rate and the two ends of its interval: per round where there are rounds, else per shot."""
    table = []
    for task, rate, ends in zip(sweep.rows, sweep.errors / sweep.shots, sweep.intervals(), strict=True):
        convert = to_per_round(task, False) if metadata_of(task).rounds else float
        table.append([convert(value) for value in (rate, *ends)])
    return np.array(table).reshape(-1, 3)


def pseudo_thresholds(sweep: Sweep) -> Iterator[PseudoThreshold]:
    sweep = _unsaturated(sweep)
    rates = _rates(sweep)
    logicals = np.array([metadata_of(task).number(K) or 1 for task in sweep.rows])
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


def suppressions(sweep: Sweep, crossing: float | None) -> Iterator[Suppression]:
    """The factors below the crossing. Above it, the ratio of two rates says nothing about suppression."""
    if sweep.size_key not in DISTANCE_KEYS or (crossing is None and not is_larger_better(sweep)):
        return
    sweep, past_crossing = _unsaturated(sweep), set()
    with np.errstate(divide="ignore"):
        logs = np.log(_rates(sweep))
    for p in np.unique(sweep.ps[sweep.ps < (crossing or np.inf)]):
        for first, second in itertools.pairwise(np.flatnonzero((sweep.ps == p) & (sweep.errors > 0))):
            sizes = smaller, larger = float(sweep.sizes[first]), float(sweep.sizes[second])
            (a, a_low, a_high), (b, b_low, b_high) = logs[first], logs[second]
            gaps = a - b + np.array([0, -np.hypot(a - a_low, b_high - b), np.hypot(a_high - a, b - b_low)])
            # Where both sizes fail often and alike, the one with more rounds only seems better per round.
            fails_often = sweep.errors[second] > _OFTEN * sweep.shots[second]
            if crossing is None and (
                gaps[2] < 0 or (fails_often and p not in crossing_test(sweep, *sizes).larger_better)
            ):
                past_crossing.add(sizes)
            if sizes not in past_crossing:
                yield Suppression(float(p), *sizes, *np.exp(gaps * 2 / (larger - smaller)).tolist())
