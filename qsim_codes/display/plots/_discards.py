"""Error rates against the fraction of the shots that is discarded for low confidence."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from qsim_codes.analysis._basis import noise_placement, rate_name
from qsim_codes.analysis._caveats import marks, row_caveats
from qsim_codes.analysis._comparisons import setting_names
from qsim_codes.analysis._discards import DiscardCurve
from qsim_codes.analysis._names import brief, decoder_labels
from qsim_codes.display.plots._figures import COLOURS, LINES, add_legend, label_log_axis, new_figure
from qsim_codes.display.text._table import percent

_NOTE = (
    "dots: thresholds on the confidence; bands: 95% intervals; "
    "\N{WHITE DOWN-POINTING TRIANGLE} no failure left, upper end"
)


def draw_discard_curves(curves: Sequence[DiscardCurve]) -> Any:
    """A matplotlib figure with one panel, and a curve for each task."""
    rows = [curve.stats for curve in curves]
    shared, settings = setting_names([[row] for row in rows])
    figure = new_figure(7, 4.6)
    axes = figure.add_subplot(yscale="log")
    labelled = []
    for index, (curve, *names) in enumerate(zip(curves, settings, decoder_labels(rows), strict=True)):
        row, (turn, colour) = curve.stats, divmod(index, len(COLOURS))
        notes = [f"after {percent(row.discards / row.shots)} were discarded"] * bool(row.discards)
        note = "; ".join(filter(None, [*notes, marks(row_caveats(row))]))
        label = textwrap.shorten(brief(", ".join(filter(None, names))), 200) + f" ({note})" * bool(note)
        handle = _draw_curve(axes, curve, COLOURS[colour], LINES[turn % len(LINES)])
        labelled.append((handle, textwrap.fill(label, 90)))
    least = min((curve.points[1].discarded for curve in curves if len(curve.points) > 1), default=0.01)
    # Nothing discarded has no place on a log axis, so the first stretch is linear.
    axes.set_xscale("symlog", linthresh=10 ** math.floor(math.log10(least)), linscale=0.4, subs=range(2, 10))
    axes.set_xlim(0, 1)
    axes.xaxis.set_major_formatter(lambda value, _: percent(value))
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.09))
    label_log_axis(axes.yaxis)
    axes.set_title(textwrap.fill(", ".join(filter(None, [shared, noise_placement(rows)])), 75), fontsize=10)
    axes.set_xlabel("shots discarded, the least confident first")
    axes.set_ylabel(rate_name(rows, kept=True))
    axes.grid(alpha=0.25)
    legend = add_legend(figure, labelled, _NOTE, 2)
    figure.set_figheight(4.6 + legend.get_window_extent().height / figure.dpi)
    return figure


def _draw_curve(axes: Any, curve: DiscardCurve, colour: str, line: str) -> Any:
    seen = [point for point in curve.points if point.failures]
    xs = [point.discarded for point in seen]
    lows, highs = [point.low for point in seen], [point.high for point in seen]
    axes.fill_between(xs, lows, highs, color=colour, alpha=0.18, linewidth=0)
    axes.vlines(xs[:1], lows[:1], highs[:1], color=colour, alpha=0.4)  # A lone point has no band.
    for point in curve.points[len(seen) :][:1]:
        axes.plot(point.discarded, point.high, "v", color=colour, fillstyle="none", clip_on=False)
    style = {"color": colour, "linestyle": line, "marker": "o", "markersize": 2, "linewidth": 1}
    return axes.plot(xs, [point.rate for point in seen], clip_on=False, **style)[0]
