"""Failure rates after discarding the least confident shots, as a table."""

import math
from collections.abc import Iterator, Sequence

from rich.console import Group
from rich.text import Text

from qsim_codes.analysis._basis import counted_by, counted_errors, noise_placement, scope
from qsim_codes.analysis._caveats import marks, row_caveats
from qsim_codes.analysis._comparisons import setting_names
from qsim_codes.analysis._discards import DiscardCurve, DiscardPoint
from qsim_codes.analysis._names import decoder_labels
from qsim_codes.display.text._table import new_table, percent
from qsim_codes.results._schema import metadata_of

_FRACTIONS = (0, 0.001, 0.01, 0.1, 0.5)
_NEAR = 0.8
_SPLIT = "*"


def discard_table(curves: Sequence[DiscardCurve]) -> Group:
    """For each task, the points that come nearest to some round fractions without passing them."""
    rows = [curve.stats for curve in curves]
    shared, settings = setting_names([[row] for row in rows])
    is_mixed, had_discards = counted_by(rows) is None, any(row.discards for row in rows)
    notes = list(dict.fromkeys(sentence for curve in curves for sentence in curve.caveats))
    numbers = ["confidence\nat least", "discarded", *["discarded\nin all"] * had_discards]
    numbers += ["errors", "rate", "95% interval", "gain", "95% interval"]
    naming = ["setting"] * any(settings) + ["counts"] * is_mixed + ["decoder"]
    result = new_table([*naming, *numbers, *["caveat"] * bool(notes)], numbers)
    for curve, row, setting, decoder in zip(curves, rows, settings, decoder_labels(rows), strict=True):
        names = [setting] * any(settings) + [counted_errors(metadata_of(row))] * is_mixed + [decoder]
        for point, is_split in _shown(curve):
            cells = [f"{point.threshold:g}" + _SPLIT * is_split, percent(point.discarded)]
            cells += [percent(1 - point.kept / row.shots)] * had_discards
            cells += [
                f"{point.failures:,.{int(is_split)}f}",
                f"{point.rate:.3g}",
                f"{point.low:.3g}..{point.high:.3g}",
            ]
            result.add_row(
                *map(Text, names + cells + _gain_cells(point) + [marks(row_caveats(row))] * bool(notes))
            )
            names = [""] * len(names)
    title = (
        f"Logical error rate per kept shot once the least confident are discarded, {scope(rows)}, "
        f"under {noise_placement(rows) or 'their noise'}\n{shared}"
    ).rstrip()
    legend = "The gain is the rate with nothing discarded over the row's."
    if any(is_split for curve in curves for _, is_split in _shown(curve)):
        legend += f"\n{_SPLIT} No threshold comes near, so shots of like confidence are split at random."
    return Group(Text(title), result, Text(legend), *map(Text, notes))


def _shown(curve: DiscardCurve) -> Iterator[tuple[DiscardPoint, bool]]:
    """Each point, and whether it splits a bin. Once no failure is left, further rows would say nothing."""
    last = None
    for fraction in _FRACTIONS:
        point = curve.at(fraction)
        if is_short := point.discarded < _NEAR * fraction and point.failures > 0:
            if last and point.kept < last.kept:
                yield point, False
                last = point
            point = curve.interpolated(fraction)
        if last is None or point.kept < last.kept:
            yield point, is_short
        if not point.failures:
            return
        last = point


def _gain_cells(point: DiscardPoint) -> list[str]:
    if math.isnan(point.gain) or not point.discarded:
        return ["-", "-"]
    if not point.failures:
        return [f">{point.gain_low:.3g}", "-"]
    return [f"{point.gain:.3g}", f"{point.gain_low:.3g}..{point.gain_high:.3g}"]
