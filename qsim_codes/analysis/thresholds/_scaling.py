"""Finite-size scaling: near the threshold, failure depends on (p - threshold) * size^(1 / nu) alone."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from qsim_codes.analysis.thresholds._crossing import log_odds
from qsim_codes.analysis.thresholds._sweeps import Sweep

_RESAMPLES = 300
_ACCEPTABLE = 0.05
_NU_RANGE = (0.2, 10.0)


@dataclass(frozen=True)
class Scaling:
    """A fit to the ``used`` rows. ``coefficients`` give the log odds as a polynomial in the scaled p."""

    threshold: float
    nu: float
    coefficients: np.ndarray
    chi_squared: float
    used: np.ndarray
    is_pinned: bool
    """Whether the threshold or nu ran into the end of its range, so that the fit means nothing."""

    @property
    def degrees_of_freedom(self) -> int:
        return int(self.used.sum()) - len(self.coefficients) - 2

    @property
    def p_value(self) -> float | None:
        degrees = self.degrees_of_freedom
        return float(special.chdtrc(degrees, self.chi_squared)) if degrees > 0 else None


def scaled(sweep: Sweep, threshold: float, nu: float) -> np.ndarray:
    return (sweep.ps - threshold) * sweep.sizes ** (1 / nu)


def fit(sweep: Sweep, crossing: float) -> Scaling:
    """The fit over the widest range of p around the crossing that the scaling form describes.

    If it describes none, the narrowest.
    """
    ps = np.unique(sweep.ps)
    below, above = ps[ps <= crossing][-1:], ps[ps > crossing][:1]
    by_distance = sorted(ps, key=lambda p: (p not in below and p not in above, abs(p - crossing)))
    for count in range(len(ps), min(3, len(ps)) - 1, -1):
        used = np.isin(sweep.ps, by_distance[:count])
        if count < len(ps) and (len(set(sweep.sizes[used])) < 2 or used.sum() < 6):
            break
        found = _least_squares(sweep, used, sweep.errors, (crossing, 1.5))
        if (found.p_value or 0) >= _ACCEPTABLE:
            break
    return found


def bootstrap_interval(sweep: Sweep, found: Scaling) -> tuple[float, float]:
    """The central 95% of refits to resampled counts, widened by as much as the fit is poor."""
    random, start = np.random.default_rng(0), (found.threshold, found.nu)
    resamples = random.binomial(
        sweep.shots.astype(np.int64), (sweep.errors + 0.5) / (sweep.shots + 1), (_RESAMPLES, len(sweep.ps))
    )
    thresholds = [_least_squares(sweep, found.used, errors, start).threshold for errors in resamples]
    misfit = np.sqrt(max(1, found.chi_squared / max(1, found.degrees_of_freedom)))
    low, high = found.threshold + misfit * (np.quantile(thresholds, [0.025, 0.975]) - np.median(thresholds))
    return float(low), float(high)


def _least_squares(sweep: Sweep, used: np.ndarray, errors: np.ndarray, start: tuple[float, float]) -> Scaling:
    odds, spreads = log_odds(errors[used], sweep.shots[used])
    terms = 3 if used.sum() >= 6 else 2

    def best_polynomial(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = scaled(sweep, *guess)[used]
        unit = np.abs(x).max()
        design = np.vander(x / unit, terms) / spreads[:, None]
        coefficients = np.linalg.lstsq(design, odds / spreads)[0]
        return coefficients / unit ** np.arange(terms)[::-1], design @ coefficients - odds / spreads

    bounds = np.array([(sweep.ps[used].min(), sweep.ps[used].max()), _NU_RANGE]).T
    best = optimize.least_squares(
        lambda guess: best_polynomial(guess)[1],
        np.clip(start, *bounds),
        bounds=bounds,
        x_scale=[np.ptp(bounds[:, 0]), 1],
        xtol=1e-6,
        ftol=1e-6,
    )
    is_pinned = (np.abs(best.x - bounds).min(axis=0) < 1e-3 * np.ptp(bounds, axis=0)).any()
    threshold, nu = map(float, best.x)
    return Scaling(threshold, nu, best_polynomial(best.x)[0], float(2 * best.cost), used, bool(is_pinned))
