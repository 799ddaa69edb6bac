"""Whether and where two sizes' curves cross, tested without any model of their shape."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsim_codes.analysis.thresholds._sweeps import Sweep

# Two such intervals that do not overlap are three standard deviations apart, or more.
_CONFIDENCE = 0.966


def log_odds(errors: np.ndarray, shots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log odds of failure and their standard errors, finite even where no shot failed."""
    failed, passed = errors + 0.5, shots - errors + 0.5
    return np.log(failed / passed), np.sqrt(1 / failed + 1 / passed)


@dataclass(frozen=True)
class CrossingTest:
    """How much worse the larger of two sizes is at each p, in log odds, and the p where that is clear."""

    ps: np.ndarray
    gaps: np.ndarray
    spreads: np.ndarray
    larger_better: np.ndarray
    larger_worse: np.ndarray

    def bracket(self) -> tuple[float, float] | None:
        """The closest values of p at which the larger size is clearly better, and then clearly worse."""
        for high in self.larger_worse:
            if len(lows := self.larger_better[self.larger_better < high]):
                return float(lows[-1]), float(high)
        return None

    def crossing(self) -> float | None:
        """The zero of a straight line through the gaps within the bracket."""
        if (ends := self.bracket()) is None:
            return None
        inside = (self.ps >= ends[0]) & (self.ps <= ends[1])
        slope, offset = np.polyfit(self.ps[inside], self.gaps[inside], 1, w=1 / self.spreads[inside])
        return float(np.clip(-offset / slope, *ends)) if slope > 0 else sum(ends) / 2


def crossing_test(sweep: Sweep, smaller: float, larger: float) -> CrossingTest:
    chosen = [sweep.sizes == size for size in (smaller, larger)]
    low, high = max(sweep.ps[rows].min() for rows in chosen), min(sweep.ps[rows].max() for rows in chosen)
    ps = np.unique(sweep.ps[(chosen[0] | chosen[1]) & (sweep.ps >= low) & (sweep.ps <= high)])
    first, second = (_curve_at(ps, sweep.only(rows)) for rows in chosen)
    wins, loses = ps[second.high < first.low], ps[second.low > first.high]
    return CrossingTest(ps, second.odds - first.odds, np.hypot(first.spread, second.spread), wins, loses)


class _Curve(NamedTuple):
    odds: np.ndarray
    spread: np.ndarray
    low: np.ndarray
    high: np.ndarray


def _curve_at(wanted: np.ndarray, size: Sweep) -> _Curve:
    """Between two samples, all that is sure of a rising curve is that it lies between them."""
    lows, highs = size.intervals(_CONFIDENCE).T
    odds, spread = (np.interp(wanted, size.ps, values) for values in log_odds(size.errors, size.shots))
    before, after = np.searchsorted(size.ps, wanted, "right") - 1, np.searchsorted(size.ps, wanted)
    return _Curve(odds, spread, lows[before], highs[after])


def widest_crossing_test(sweep: Sweep) -> CrossingTest:
    """The pair of sizes furthest apart among those that cross, or else the pair that says most."""
    pairs = sorted(itertools.combinations(np.unique(sweep.sizes), 2), key=lambda pair: pair[0] - pair[1])
    tests = [crossing_test(sweep, *pair) for pair in pairs]
    clearest = max(tests, key=lambda found: len(found.larger_better) + len(found.larger_worse))
    return next((found for found in tests if found.bracket()), clearest)


def is_larger_better(sweep: Sweep) -> bool:
    """Whether a larger size is clearly better at some p, below any at which it is clearly worse."""
    if len(set(sweep.sizes)) < 2:
        return False
    found = widest_crossing_test(sweep)
    return bool(found.bracket() or (len(found.larger_better) and not len(found.larger_worse)))


def why_no_crossing(sweep: Sweep) -> str | None:
    if len(set(sweep.sizes)) < 2:
        return f"there is only one size, {sweep.size_key} = {sweep.sizes[0]:g}; a threshold needs two or more"
    found = widest_crossing_test(sweep)
    if found.bracket():
        return None
    wins, loses = found.larger_better, found.larger_worse
    if len(loses):
        why = f"larger codes are worse from p = {loses[0]:g}, and not clearly better below it"
        why += "; take more shots, or lower p"
    elif len(wins):
        why = f"larger codes are better up to p = {wins[-1]:g}, and never clearly worse"
        why += "; take more shots, or higher p"
    else:
        why = "no size is clearly better at any p that they share; take more shots"
    return f"the curves do not cross: {why}"
