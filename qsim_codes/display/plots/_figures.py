"""What every figure shares: colours, markers, log axes and saving."""

import io
import math
import os
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qsim_codes.errors import InputError

_SUFFIXES = (".png", ".pdf", ".svg")
# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933"]
CAVEAT_COLOUR = "#B00020"
LINES = ["-", "--", ":", "-."]
MARKERS = "osD^PX*<>h"


def new_figure(width: float, height: float) -> Any:
    """An empty matplotlib figure of this size in inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def require_image_name(out: Path) -> None:
    if out.suffix.lower() not in _SUFFIXES:
        raise InputError(f"a plot's file name must end in {', '.join(_SUFFIXES)}, but {out} does not.")


def rendered(make_figure: Callable[[], Any], image_format: str) -> bytes:
    import matplotlib

    image = io.BytesIO()
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):  # Names stay text.
        make_figure().savefig(image, format=image_format)
    return image.getvalue()


def save(make_figure: Callable[[], Any], out: str | os.PathLike[str]) -> None:
    out = Path(out)
    require_image_name(out)
    image = rendered(make_figure, out.suffix[1:].lower())
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(image)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}.") from None


def add_caveat(axes: Any, text: str, width: int = 70) -> None:
    """Write between a panel and its title, so that no crop of the panel loses it. Set the title first."""
    if not text:
        return
    text = textwrap.fill(text, width)
    place = {"xycoords": "axes fraction", "xytext": (0, 3), "textcoords": "offset points"}
    axes.annotate(text, (0.5, 1), ha="center", va="bottom", fontsize=9, color=CAVEAT_COLOUR, **place)
    axes.set_title(axes.get_title(), fontsize=axes.title.get_fontsize(), pad=7 + 11 * len(text.splitlines()))


def add_legend(figure: Any, labelled: list[tuple[Any, str]], title: str, columns: int) -> Any:
    """A legend in as many of ``columns`` as fit the figure's width."""
    legend = figure.legend(
        *zip(*labelled, strict=True),
        loc="outside lower center",
        ncols=columns,
        fontsize=9,
        frameon=False,
        handlelength=3.5,
        title=title,
        title_fontsize=8,
    )
    if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
        return legend
    legend.remove()
    return add_legend(figure, labelled, title, columns - 1)


def label_log_axis(axis: Any) -> None:
    """Plain numbers, on as many ticks as the range has room for."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    decades = math.log10(high / low) if low > 0 else math.inf
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    leading = "1234567890" if decades < 1 else "25" if decades < 3 else ""
    axis.set_minor_formatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in leading else "")
    if decades < 0.7:
        axis.set_major_locator(ticker.MaxNLocator(8, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(ticker.NullLocator())
