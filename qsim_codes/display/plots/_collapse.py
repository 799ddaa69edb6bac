"""The collapse plot: every size against the scaled p, where a good fit makes one curve."""

import math
import textwrap
from typing import Any

import numpy as np
from scipy.special import expit

from qsim_codes.analysis._basis import noise_placement, rate_name
from qsim_codes.analysis._caveats import marks
from qsim_codes.analysis.thresholds._analysis import Analysis
from qsim_codes.analysis.thresholds._obstacles import sweep_caveats
from qsim_codes.analysis.thresholds._scaling import Scaling, scaled
from qsim_codes.display.plots._figures import COLOURS, MARKERS, add_caveat, new_figure
from qsim_codes.display.text._thresholds import heading


def draw_collapse(found: list[Analysis]) -> Any:
    fitted = [(analysis, analysis.scaling) for analysis in found if analysis.scaling]
    columns = min(2, len(fitted))
    rows = math.ceil(len(fitted) / columns)
    figure = new_figure(6.5 * columns, 4.8 * rows)
    for index, (analysis, scaling) in enumerate(fitted):
        _draw_panel(figure.add_subplot(rows, columns, index + 1), analysis, scaling)
    return figure


def _draw_panel(axes: Any, analysis: Analysis, scaling: Scaling) -> None:
    sweep = analysis.fitted
    x, rates = scaled(sweep, scaling.threshold, scaling.nu), sweep.errors / sweep.shots
    bars = np.abs(sweep.intervals().T - rates)
    line = np.linspace(x[scaling.used].min(), x[scaling.used].max(), 100)
    axes.plot(line, expit(np.polyval(scaling.coefficients, line)), color="grey", linewidth=1, label="fit")
    for index, size in enumerate(np.unique(sweep.sizes)):
        rows = scaling.used & (sweep.sizes == size)
        style = {"color": COLOURS[index % len(COLOURS)], "fmt": MARKERS[index % len(MARKERS)]}
        label = f"{sweep.size_key} = {size:g}"
        axes.errorbar(x[rows], rates[rows], bars[:, rows], label=label, markersize=4, **style)
    axes.axvline(0, color="grey", linewidth=0.5, linestyle=":")
    axes.set_title(textwrap.fill(textwrap.shorten(heading(analysis), 210), 70), fontsize=10)
    add_caveat(axes, marks(sweep_caveats(analysis.sweep)))
    place = noise_placement(sweep.rows)
    axes.set_xlabel(
        f"(p - {scaling.threshold:.4g}) * {sweep.size_key}^(1 / {scaling.nu:.2f})"
        + f" ({place})" * bool(place)
    )
    axes.set_ylabel(rate_name(sweep.rows))
    axes.legend(frameon=False, title="bars: 95% intervals", title_fontsize=8)
    axes.grid(alpha=0.25)
