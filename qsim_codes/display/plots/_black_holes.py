"""A Hayden-Preskill sweep beside its bounds."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from qsim_codes.display.plots._figures import COLOURS, label_log_axis, new_figure
from qsim_codes.exact._hayden_preskill import BlackHolePoint

_ROUNDING = 1e-12


def draw_black_hole(points: Sequence[BlackHolePoint], description: str) -> Any:
    in_order = sorted(points, key=lambda point: point.radiated)

    def column(name: str) -> np.ndarray:
        return np.array([getattr(point, name) for point in in_order], float)

    figure = new_figure(7, 5)
    axes, radiated = figure.add_subplot(yscale="log"), column("radiated")
    for kind, colour in zip(("classical", "quantum"), COLOURS, strict=False):
        means = np.where(column(f"{kind}_error") > _ROUNDING, column(f"{kind}_error"), np.nan)
        bars = np.nan_to_num(column(f"{kind}_standard_error"))
        axes.errorbar(radiated, means, bars, fmt="o-", color=colour, label=f"{kind} error")
        axes.plot(radiated, column(f"{kind}_bound"), "--", color=colour, label=f"{kind} bound (Theorem 3)")
    axes.plot(radiated, column("decoupling_bound"), ":", color="grey", label="decoupling bound (Theorem 2)")
    axes.set_ylim(top=2)
    label_log_axis(axes.yaxis)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="radiated qubits", ylabel="mean decoding error of the whole message")
    axes.set_title(textwrap.fill(description, 80), fontsize=10)
    axes.legend(frameon=False, title="bars: standard errors; errors of 0 are not drawn", title_fontsize=8)
    axes.grid(alpha=0.25)
    return figure
