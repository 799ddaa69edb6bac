"""Paired comparisons as tables."""

from collections.abc import Iterable

import sinter
from rich.console import Group
from rich.text import Text

from qsim_codes.analysis._basis import counted_by, counted_errors, noise_placement, scope
from qsim_codes.analysis._caveats import marks, sentences
from qsim_codes.analysis._comparisons import (
    compare,
    decoder_names,
    group_caveats,
    paired_groups,
    setting_names,
)
from qsim_codes.display.text._table import new_table
from qsim_codes.results._schema import POSTSELECTED, metadata_of

_NUMBERS = ("only A failed", "only B failed", "A - B", "95% interval", "A, s per shot", "B, s per shot")


def comparison_table(stats: Iterable[sinter.TaskStats]) -> Group:
    """A row for each two decoders that had the same shots. There must be some."""
    groups = paired_groups(stats)
    shared, settings = setting_names(groups)
    rows = [task for group in groups for task in group]
    is_mixed, notes = counted_by(rows) is None, sentences(group_caveats(rows))
    naming = ["setting"] * any(settings) + ["counts"] * is_mixed
    result = new_table([*naming, "A", "B", *_NUMBERS, *["caveat"] * bool(notes)], _NUMBERS)
    for group, setting in zip(groups, settings, strict=True):
        names = decoder_names(group)
        for pair in compare(group):
            cells = [setting] * any(settings) + [counted_errors(metadata_of(pair.first))] * is_mixed
            cells += [names[pair.first.strong_id], names[pair.second.strong_id]]
            cells += [f"{pair.only_first:,}", f"{pair.only_second:,}", f"{pair.difference:+.3g}"]
            cells += [f"{pair.low:+.3g}..{pair.high:+.3g}"]
            cells += [f"{pair.first_seconds:.3g}", f"{pair.second_seconds:.3g}"]
            cells += [marks(group_caveats([pair.first, pair.second]))] * bool(notes)
            result.add_row(*map(Text, cells))
    place = noise_placement(group[0] for group in groups)
    shot = "kept shot" if any(task.custom_counts[POSTSELECTED] for task in rows) else "shot"
    title = f"Differences on the same shots, in the rate per {shot}, {scope(rows)}, under {place}"
    return Group(Text(f"{title}\n{shared}"), result, *map(Text, notes))
