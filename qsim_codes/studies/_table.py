"""Statistics as a table."""

from collections.abc import Sequence

import sinter
from rich.box import SIMPLE_HEAD
from rich.console import Group
from rich.table import Table
from rich.text import Text

from qsim_codes.studies._rates import (
    WRONG_QUBITS,
    interval,
    kept_shots,
    metadata_of,
    noise_placement,
    rate_of,
)

_SETTINGS = ("code", "n", "k", "noise", "gate_noise", "basis", "decoder", "p")


def table(stats: Sequence[sinter.TaskStats], per_qubit: bool = False) -> Group:
    """A row for each task. Settings that all rows share move to the title."""
    rows = [metadata_of(task) | {"decoder": task.decoder} for task in stats]
    present = [key for key in _SETTINGS if any(row.get(key) is not None for row in rows)]
    varying = [key for key in present if key in ("code", "p") or len({row.get(key) for row in rows}) > 1]
    shared = ", ".join(f"{key} = {rows[0][key]}" for key in present if key not in varying)
    unit = "for each logical qubit" if per_qubit else "for the whole block"
    title = f"Logical error rate per shot, {unit}, under {noise_placement(stats)}\n{shared}"
    result = Table(box=SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
    for key in varying:
        result.add_column(key, overflow="fold")
    discards = any(task.discards for task in stats)
    for heading in (
        "shots",
        *["discards"] * discards,
        "wrong qubits" if per_qubit else "errors",
        "rate",
        "95% interval",
    ):
        result.add_column(heading, justify="right", overflow="fold")
    first_seen = {key: list(dict.fromkeys(row.get(key) for row in rows)) for key in varying}
    for row, task in sorted(
        zip(rows, stats, strict=True),
        key=lambda pair: [first_seen[key].index(pair[0].get(key)) for key in varying],
    ):
        cells = ["-" if row.get(key) is None else str(row[key]) for key in varying]
        errors = task.custom_counts[WRONG_QUBITS] if per_qubit else task.errors
        cells += [f"{task.shots:,}", *[f"{task.discards:,}"] * discards, f"{errors:,}"]
        if kept_shots(task):
            rate = rate_of(task, per_qubit)
            cells += [f"{rate.value:.3g}", "{:.3g}..{:.3g}".format(*interval(rate.hits, rate.trials))]
        result.add_row(*map(Text, cells))
    return Group(Text(title), result)
