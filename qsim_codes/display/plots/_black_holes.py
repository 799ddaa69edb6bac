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

    def draw_means(name: str, spread: str, colour: str, label: str) -> None:
        means = np.where(column(name) > _ROUNDING, column(name), np.nan)
        axes.errorbar(radiated, means, np.nan_to_num(column(spread)), fmt="o-", color=colour, label=label)

    for kind, colour in zip(("classical", "quantum"), COLOURS, strict=False):
        draw_means(f"{kind}_error", f"{kind}_standard_error", colour, f"{kind} error")
        informal, formal = column(f"{kind}_bound"), column(f"formal_{kind}_bound")
        if not np.isnan(formal).all():
            axes.plot(radiated, formal, "--", color=colour, label=f"{kind} bound (Theorem 3)")
        if not np.allclose(formal, informal, atol=0):
            label = f"{kind}, informal Theorem 3 (not a bound for this spectrum)"
            axes.plot(radiated, informal, "-.", color=colour, linewidth=0.8, label=label)
    if in_order[0].optimal_infidelity is not None:
        draw_means(
            "optimal_infidelity", "optimal_standard_error", COLOURS[2], "infidelity of the optimal recovery"
        )
    axes.plot(radiated, column("decoupling_bound"), ":", color="grey", label="decoupling bound (Theorem 2)")
    axes.set_ylim(top=2)
    label_log_axis(axes.yaxis)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="radiated qubits", ylabel="mean decoding error of the whole message")
    axes.set_title(textwrap.fill(description, 80), fontsize=10)
    axes.legend(frameon=False, title="bars: standard errors; errors of 0 are not drawn", title_fontsize=8)
    axes.grid(alpha=0.25)
    return figure
