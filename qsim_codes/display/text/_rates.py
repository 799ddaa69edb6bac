"""Statistics as a table."""

from collections.abc import Sequence

import sinter
from rich.box import SIMPLE_HEAD
from rich.console import Group
from rich.table import Table
from rich.text import Text

from qsim_codes.analysis._basis import counted_by, counted_errors, scope
from qsim_codes.analysis._caveats import SATURATED, marks, row_caveats, sentences
from qsim_codes.analysis._curves import brief, decoder_labels
from qsim_codes.analysis._saturation import least_per_round, to_per_round
from qsim_codes.display.text._exact import exact_table
from qsim_codes.results._lists import list_cells, list_sizes
from qsim_codes.results._rates import (
    P_KEYS,
    SOURCE,
    WRONG_QUBITS,
    first_number,
    interval,
    is_exact,
    kept_shots,
    metadata_of,
    noise_placement,
    rate_of,
    rounds_of,
)

_LONGEST = 50  # Characters of a spec in a cell.
_SETTINGS = (
    SOURCE,
    "code",
    "n",
    "k",
    "output",
    "noise",
    "gate_noise",
    "basis",
    "rounds",
    "decoder",
    "decoder_choice",
    "p",
)


def table(stats: Sequence[sinter.TaskStats], per_qubit: bool = False) -> Group:
    """A row for each task. Settings that all rows share move to the title."""
    if exact := [task for task in stats if is_exact(task)]:
        sampled = [task for task in stats if not is_exact(task)]
        return Group(exact_table(exact), *([table(sampled, per_qubit)] if sampled else []))
    rows = [
        metadata | {"decoder": decoder, "p": first_number(metadata, P_KEYS), "rounds": rounds_of(metadata)}
        for decoder, metadata in zip(decoder_labels(stats), map(metadata_of, stats), strict=True)
    ]
    has_rounds = any(row["rounds"] for row in rows)
    # Other people's rows are told apart by keys that we cannot know.
    foreign = {key for row in rows if "experiment" not in row and SOURCE not in row for key in row}
    rows = [
        {key: str(value) if isinstance(value, list | dict) else value for key, value in row.items()}
        for row in rows
    ]
    present = [
        key
        for key in (*sorted(foreign - {*_SETTINGS, *P_KEYS, "r"}), *_SETTINGS)
        if any(row.get(key) is not None for row in rows)
    ]
    always = {SOURCE, "p"} | (
        {"code"} if rows and len(_cell("code", rows[0].get("code"))) <= _LONGEST else set()
    )
    varying = [key for key in present if key in always or len({row.get(key) for row in rows}) > 1]
    shared = ", ".join(f"{key} = {_cell(key, rows[0].get(key))}" for key in present if key not in varying)
    spans = "per shot" + " and per round" * has_rounds
    place = f", under {noise_placement(stats)}" if noise_placement(stats) else ""
    title = f"Logical error rate {spans}, {scope(stats, per_qubit)}{place}\n{shared}"
    result = Table(box=SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
    for key in varying:
        result.add_column(key, overflow="fold")
    is_mixed = counted_by(stats) is None
    if is_mixed:
        result.add_column("counts", overflow="fold")
    first_number_column = len(result.columns)
    discards = any(task.discards for task in stats)
    has_lists = any(map(list_sizes, stats))
    for heading in (
        "shots",
        *["discards"] * discards,
        "wrong qubits" if per_qubit else "errors",
        *(["per shot", "95% interval", "per round"] if has_rounds else ["rate"]),
        "95% interval",
        *["list:\nmean, most", "held\nthe error"] * has_lists,
    ):
        result.add_column(heading, justify="right", overflow="fold")
    numbers = result.columns[first_number_column:]
    caveats = [row_caveats(task, per_qubit) for task in stats]
    if any(caveats):
        result.add_column("caveat", overflow="fold", min_width=len(SATURATED.mark))
    notes: dict[str, int] = {}
    first_seen = {key: list(dict.fromkeys(row.get(key) for row in rows)) for key in varying}
    first_seen.get("p", []).sort(key=lambda p: -1 if p is None else p)
    for row, task, own in sorted(
        zip(rows, stats, caveats, strict=True),
        key=lambda pair: [first_seen[key].index(pair[0].get(key)) for key in varying],
    ):
        cells = ["-" if row.get(key) is None else _shortened(key, row[key], notes) for key in varying]
        cells += [counted_errors(metadata_of(task))] * is_mixed
        errors = task.custom_counts[WRONG_QUBITS] if per_qubit else task.errors
        cells += [f"{task.shots:,}", *[f"{task.discards:,}"] * discards, f"{errors:,}"]
        if kept_shots(task):
            rate = rate_of(task, per_qubit)
            values = [rate.value, *interval(rate.hits, rate.trials)]
            cells += _rate_cells(*values)
            if SATURATED in own:
                cells += [f">{least_per_round(task, per_qubit):.3g}", "-"]
            elif row["rounds"]:
                cells += _rate_cells(*map(to_per_round(task, per_qubit), values))
            else:
                cells += ["-", "-"] * has_rounds
            cells += list_cells(task) * has_lists
        if own:
            cells += [""] * (len(result.columns) - 1 - len(cells)) + [marks(own)]
        result.add_row(*map(Text, cells))
    for column in numbers:  # The settings give way first, so that numbers stay whole.
        column.width = max(len(str(cell)) for cell in (*column.cells, *str(column.header).split("\n")))
    below = [f"[{number}] {spec}" for spec, number in notes.items()]
    below += sentences(caveat for own in caveats for caveat in own)
    return Group(Text(title), result, *map(Text, below))


def _shortened(key: str, value: object, notes: dict[str, int]) -> str:
    """A long spec becomes its name and the number of a note under the table."""
    text = _cell(key, value)
    if len(text) <= _LONGEST or "(" not in text or key == SOURCE:
        return text
    return f"{text.partition('(')[0]} [{notes.setdefault(text, len(notes) + 1)}]"


def _cell(key: str, value: object) -> str:
    return f"{value:.4g}" if key == "k" and isinstance(value, float) else brief(str(value))


def _rate_cells(value: float, low: float, high: float) -> list[str]:
    return [f"{value:.3g}", f"{low:.3g}..{high:.3g}"]
