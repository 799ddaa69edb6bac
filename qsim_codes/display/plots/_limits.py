"""Failure against the number of corrupted symbols, beside the limits for codes of that length."""

from typing import Any

import numpy as np

from qsim_codes.analysis._curves import Panel
from qsim_codes.results._rates import first_number, interval, metadata_of, rate_of

_LIMITS = {"exact_limit": "limit of exact codes", "singleton_bound": "quantum Singleton bound"}
_SPREAD = 0.4


def limits_of(panel: Panel) -> dict[str, float]:
    """The limits that a panel's keyed codes record, if they have one length. The largest serves them all."""
    rows = [metadata_of(task) for points in panel.curves.values() for _, task in points]
    if panel.x_key != "w" or len({str(row.get("n")) for row in rows if "exact_limit" in row}) != 1:
        return {}
    return {label: max(first_number(row, [key]) or 0 for row in rows) for key, label in _LIMITS.items()}


def draw_against_limits(
    axes: Any, panel: Panel, styles: dict[tuple[str, str], dict[str, Any]], limits: dict[str, float]
) -> dict[tuple[str, str], Any]:
    for label, x in limits.items():
        axes.axvline(x, color="grey", linewidth=1, linestyle="--")
        axes.text(x, 0.5, label, transform=axes.get_xaxis_transform(), rotation=90, ha="right", va="center")
    handles, count = {}, len(panel.curves)
    for index, (key, points) in enumerate(panel.curves.items()):
        xs = np.array([x for x, _ in points]) + _SPREAD * (index - (count - 1) / 2) / count
        rates = [rate_of(task) for _, task in points]
        lows, highs = zip(*(interval(rate.hits, rate.trials) for rate in rates), strict=True)
        axes.vlines(xs, lows, highs, color=styles[key]["color"], linewidth=1)
        [handles[key]] = axes.plot(
            xs, [rate.value for rate in rates], markersize=4, linewidth=1.4, **styles[key]
        )
    return handles
