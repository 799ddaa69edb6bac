"""Whether and where two sizes' curves cross, judged without any model of their shape."""

from dataclasses import dataclass

import numpy as np

from qsim_codes.studies.thresholds._sweeps import Sweep

_SIGNIFICANT = 3.0  # Standard deviations. Many points are compared, so two would mislead.


def log_odds(errors: np.ndarray, shots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log odds of failure and their standard errors, finite even where no shot failed."""
    failed, passed = errors + 0.5, shots - errors + 0.5
    return np.log(failed / passed), np.sqrt(1 / failed + 1 / passed)


@dataclass(frozen=True)
class Contest:
    """How much worse the larger of two sizes is at each p that both cover, in log odds."""

    ps: np.ndarray
    gaps: np.ndarray
    spreads: np.ndarray

    @property
    def larger_wins(self) -> np.ndarray:
        return self.ps[self.gaps < -_SIGNIFICANT * self.spreads]

    @property
    def larger_loses(self) -> np.ndarray:
        return self.ps[self.gaps > _SIGNIFICANT * self.spreads]

    def bracket(self) -> tuple[float, float] | None:
        """The closest values of p at which the larger size clearly wins, and then clearly loses."""
        for high in self.larger_loses:
            if len(lows := self.larger_wins[self.larger_wins < high]):
                return float(lows[-1]), float(high)
        return None

    def crossing(self) -> float | None:
        """The zero of a straight line through the gaps within the bracket."""
        if (ends := self.bracket()) is None:
            return None
        inside = (self.ps >= ends[0]) & (self.ps <= ends[1])
        slope, offset = np.polyfit(self.ps[inside], self.gaps[inside], 1, w=1 / self.spreads[inside])
        return float(np.clip(-offset / slope, *ends))


def contest(sweep: Sweep, smaller: float, larger: float) -> Contest:
    chosen = [sweep.sizes == size for size in (smaller, larger)]
    low, high = max(sweep.ps[rows].min() for rows in chosen), min(sweep.ps[rows].max() for rows in chosen)
    ps = np.unique(sweep.ps[(chosen[0] | chosen[1]) & (sweep.ps >= low) & (sweep.ps <= high)])
    (first, first_spread), (second, second_spread) = (
        [np.interp(ps, sweep.ps[rows], values) for values in log_odds(sweep.errors[rows], sweep.shots[rows])]
        for rows in chosen
    )
    return Contest(ps, second - first, np.hypot(first_spread, second_spread))


def widest_contest(sweep: Sweep) -> Contest:
    """The largest size against the smallest that it crosses, or else against the smallest of all."""
    *others, largest = np.unique(sweep.sizes)
    contests = [contest(sweep, size, largest) for size in others]
    return next((found for found in contests if found.bracket()), contests[0])


def why_no_crossing(sweep: Sweep) -> str | None:
    if len(set(sweep.sizes)) < 2:
        return f"there is only one size, {sweep.size_key} = {sweep.sizes[0]:g}; a threshold needs two or more"
    found = widest_contest(sweep)
    if found.bracket():
        return None
    wins, loses = found.larger_wins, found.larger_loses
    if len(loses):
        why = f"larger codes are worse from p = {loses[0]:g}, and not clearly better below it"
    elif len(wins):
        why = f"larger codes are better up to p = {wins[-1]:g}, and never clearly worse"
    else:
        why = "no size is clearly better at any p that they share; take more shots"
    return f"the curves do not cross: {why}"
