"""Paired decoders' error rates against their decoding time per shot."""

import itertools
import math
import textwrap
from collections.abc import Iterable
from typing import Any

import sinter

from qsim_codes.analysis._basis import counted_by, counted_errors, noise_placement, rate_name
from qsim_codes.analysis._caveats import marks
from qsim_codes.analysis._comparisons import (
    decode_seconds,
    decoder_names,
    group_caveats,
    paired_groups,
    setting_names,
)
from qsim_codes.display.plots._figures import COLOURS, MARKERS, add_caveat, label_log_axis, new_figure
from qsim_codes.errors import InputError
from qsim_codes.results._rates import decoded_shots, interval
from qsim_codes.results._schema import metadata_of


def draw_accuracy_against_speed(stats: Iterable[sinter.TaskStats]) -> Any:
    """A matplotlib figure, with a panel for each paired setting. Other rows are passed over."""
    groups = paired_groups(stats)
    if not groups:
        raise InputError("the statistics hold no paired rows. Run the study with --paired.")
    tasks = list(itertools.chain.from_iterable(groups))
    names = decoder_names(tasks)
    order = sorted(set(names.values()))
    shared, titles = setting_names(groups)
    columns = math.ceil(math.sqrt(len(groups)))
    rows = math.ceil(len(groups) / columns)
    size = (max(7, 4.5 * columns), 3.4 * rows + 1.2 + 0.2 * len(order))
    figure = new_figure(*size)
    handles = {}
    for index, (group, title) in enumerate(zip(groups, titles, strict=True)):
        axes = figure.add_subplot(rows, columns, index + 1, xscale="log", yscale="log")
        for task in group:
            name = names[task.strong_id]
            handles[name] = _draw_point(axes, task, order.index(name))
        times = [decode_seconds(task) for task in group]
        axes.set_xlim(min(times) / 3.2, max(times) * 3.2)  # At least a decade, so that a tick has a label.
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        label_log_axis(axes.yaxis)
        title += "" if counted_by(tasks) else f" ({counted_errors(metadata_of(group[0]))})"
        axes.set_title(textwrap.fill(title, 55), fontsize=10)
        add_caveat(axes, marks(group_caveats(group)), 55)
        axes.set_xlabel("decoding time per shot (s)")
        axes.grid(which="both", alpha=0.25)
    place = noise_placement(tasks)
    figure.suptitle(textwrap.fill(", ".join(filter(None, [shared, place])), int(11 * size[0])), fontsize=10)
    figure.supylabel(
        rate_name(tasks, kept=any(decoded_shots(task) < task.shots for task in tasks)),
        fontsize=10,
        ma="center",
    )
    figure.legend(
        [handles[name] for name in order],
        [textwrap.fill(textwrap.shorten(name, 200), 80) for name in order],
        loc="outside lower center",
        frameon=False,
        fontsize=9,
        title="bars: 95% intervals; \N{WHITE DOWN-POINTING TRIANGLE} no failure seen, upper end",
        title_fontsize=8,
    )
    return figure


def _draw_point(axes: Any, task: sinter.TaskStats, style: int) -> Any:
    shots = decoded_shots(task)
    failed = task.errors + task.discards - (task.shots - shots)
    seconds, colour = decode_seconds(task), COLOURS[style % len(COLOURS)]
    low, high = interval(failed, shots)
    if failed:
        axes.plot([seconds, seconds], [low, high], color=colour, alpha=0.6)
    else:
        axes.plot(seconds, high, "v", color=colour, fillstyle="none")
    return axes.plot(seconds, failed / shots or math.nan, MARKERS[style % len(MARKERS)], color=colour)[0]
