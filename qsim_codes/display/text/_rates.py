"""Statistics as a table."""

from collections.abc import Sequence

import sinter
from rich.console import Group
from rich.text import Text

from qsim_codes.analysis._basis import counted_by, counted_errors, noise_placement, scope
from qsim_codes.analysis._caveats import SATURATED, marks, row_caveats, sentences
from qsim_codes.analysis._names import brief, decoder_labels, head_of
from qsim_codes.analysis._saturation import least_per_round, to_per_round
from qsim_codes.display.text._exact import exact_table
from qsim_codes.display.text._table import new_table, percent
from qsim_codes.results import _schema as schema
from qsim_codes.results._lists import list_sizes
from qsim_codes.results._rates import interval, is_exact, kept_shots, rate_of
from qsim_codes.results._schema import CODE, P_KEYS, ROUNDS, SOURCE, P, metadata_of

_LONGEST = 50  # Characters of a spec in a cell.
_OF_CODE = (SOURCE, CODE, schema.N, schema.K, schema.OUTPUT)
_OF_EXPERIMENT = (schema.NOISE, schema.GATE_NOISE, schema.BASIS, ROUNDS)
_SETTINGS = (*_OF_CODE, *_OF_EXPERIMENT, schema.DECODER, schema.DECODER_CHOICE, P)


def table(stats: Sequence[sinter.TaskStats], per_qubit: bool = False) -> Group:
    """A row for each task. Settings that all rows share move to the title."""
    if exact := [task for task in stats if is_exact(task)]:
        sampled = [task for task in stats if not is_exact(task)]
        return Group(exact_table(exact), *([table(sampled, per_qubit)] if sampled else []))
    every = [metadata_of(task) for task in stats]
    rows = [
        metadata | {schema.DECODER: decoder, P: metadata.number(*P_KEYS), ROUNDS: metadata.rounds}
        for decoder, metadata in zip(decoder_labels(stats), every, strict=True)
    ]
    has_rounds = any(row[ROUNDS] for row in rows)
    # Other people's rows are told apart by keys that we cannot know.
    foreign = {key for row in rows if schema.EXPERIMENT not in row and SOURCE not in row for key in row}
    variants = {key for metadata in every for key in metadata.variant_keys}
    rows = [
        {key: str(value) if isinstance(value, list | dict) else value for key, value in row.items()}
        for row in rows
    ]
    present = [
        key
        for key in (*sorted((foreign | variants) - {*_SETTINGS, *P_KEYS, *schema.ROUNDS_KEYS}), *_SETTINGS)
        if any(row.get(key) is not None for row in rows)
    ]
    has_short_code = bool(rows) and len(_cell(CODE, rows[0].get(CODE))) <= _LONGEST
    always = {SOURCE, P, CODE} if has_short_code else {SOURCE, P}
    varying = [key for key in present if key in always or len({row.get(key) for row in rows}) > 1]
    shared = ", ".join(f"{key} = {_cell(key, rows[0].get(key))}" for key in present if key not in varying)
    discards = any(task.discards for task in stats) or schema.POSTSELECT in variants
    spans = f"per {'kept ' * discards}shot" + " and per round" * has_rounds
    place = f", under {noise_placement(stats)}" if noise_placement(stats) else ""
    title = f"Logical error rate {spans}, {scope(stats, per_qubit)}{place}\n{shared}"
    is_mixed = counted_by(stats) is None
    result = new_table(varying + ["counts"] * is_mixed)
    first_number_column = len(result.columns)
    has_lists = any(map(list_sizes, stats))
    for heading in (
        "shots",
        *["discards", "discarded"] * discards,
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
    first_seen.get(P, []).sort(key=lambda p: -1 if p is None else p)
    for row, task, own in sorted(
        zip(rows, stats, caveats, strict=True),
        key=lambda pair: [first_seen[key].index(pair[0].get(key)) for key in varying],
    ):
        cells = ["-" if row.get(key) is None else _shortened(key, row[key], notes) for key in varying]
        cells += [counted_errors(metadata_of(task))] * is_mixed
        errors = task.custom_counts[schema.WRONG_QUBITS] if per_qubit else task.errors
        cells += [f"{task.shots:,}"]
        cells += [f"{task.discards:,}", percent(task.discards / max(task.shots, 1))] * discards + [
            f"{errors:,}"
        ]
        if kept_shots(task):
            rate = rate_of(task, per_qubit)
            values = [rate.value, *interval(rate.hits, rate.trials)]
            cells += _rate_cells(*values)
            if SATURATED in own:
                cells += [f">{least_per_round(task, per_qubit):.3g}", "-"]
            elif row[ROUNDS]:
                cells += _rate_cells(*map(to_per_round(task, per_qubit), values))
            else:
                cells += ["-", "-"] * has_rounds
            cells += _list_cells(task) * has_lists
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
    if len(text) <= _LONGEST or key == SOURCE or head_of(text) == text:
        return text
    return f"{head_of(text)} [{notes.setdefault(text, len(notes) + 1)}]"


def _cell(key: str, value: object) -> str:
    return f"{value:.4g}" if key == schema.K and isinstance(value, float) else brief(str(value))


def _rate_cells(value: float, low: float, high: float) -> list[str]:
    return [f"{value:.3g}", f"{low:.3g}..{high:.3g}"]


def _list_cells(stats: sinter.TaskStats) -> list[str]:
    """The mean and largest size of a list, and the fraction of lists that held the error."""
    if not (sizes := list_sizes(stats)):
        return ["-", "-"]
    shots, cut = sum(sizes.values()), stats.custom_counts[schema.LIST_CUT]
    mean = sum(size * count for size, count in sizes.items()) / shots
    held = stats.custom_counts[schema.LIST_HELD_ERROR] / shots
    return [f"{mean:.3g}, {max(sizes)}" + f" ({cut:,} cut)" * bool(cut), f"{held:.4g}"]
