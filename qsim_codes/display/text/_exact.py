"""Exact results, Hayden-Preskill sweeps and bounds on the quantum error as tables."""

from collections.abc import Iterable, Sequence

import sinter
from rich.console import Group
from rich.text import Text

from qsim_codes.analysis._basis import noise_placement
from qsim_codes.analysis._caveats import marks, sentences
from qsim_codes.analysis._quantum_error import Estimate, both_bases_caveats, in_both_bases, quantum_errors
from qsim_codes.display.text._table import new_table
from qsim_codes.exact._hayden_preskill import BlackHolePoint
from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import metadata_of
from qsim_codes.spec._syntax import specs_within

_FIGURES = {
    "twirled": schema.TWIRLED_ERROR,
    "classical, first": schema.CLASSICAL_ERRORS[0],
    "classical, second": schema.CLASSICAL_ERRORS[1],
    "complementarity": schema.COMPLEMENTARITY,
    "Theorem 1": schema.QUANTUM_BOUND,
}


def _text_table(title: str, headings: Iterable[str], rows: Iterable[Iterable[object]]) -> Group:
    table = new_table(headings)
    for row in rows:
        cells = (f"{cell:.4g}" if isinstance(cell, float) else "-" if cell is None else cell for cell in row)
        table.add_row(*(Text(str(cell)) for cell in cells))
    return Group(Text(title), table)


def exact_table(stats: Sequence[sinter.TaskStats]) -> Group:
    def row(task: sinter.TaskStats) -> list[object]:
        metadata, counts = metadata_of(task), task.custom_counts
        # sinter drops counts of 0, so a decoder that has every figure is also known by its spec.
        is_c_to_q = any(spec.name == "c_to_q" for spec in specs_within(metadata[schema.DECODER]))
        names = _FIGURES.values() if schema.QUANTUM_BOUND in counts or is_c_to_q else [schema.TWIRLED_ERROR]
        figures = [counts[name] / task.shots if name in names else None for name in _FIGURES.values()]
        setting = [metadata[schema.CODE], metadata[schema.NOISE], task.decoder, metadata[schema.P]]
        gap = counts[schema.OPTIMALITY_GAP] / task.shots or None
        return [*setting, task.errors / task.shots, *figures, *[gap] * has_gaps]

    has_gaps = any(task.custom_counts[schema.OPTIMALITY_GAP] for task in stats)
    title = "Exact errors for the whole block, under code-capacity noise. Quantum errors are trace distances."
    title += (
        "\nNo recovery's twirled error, the infidelity, is below optimal's by more than the gap." * has_gaps
    )
    headings = ["code", "noise", "decoder", "p", "quantum error", *_FIGURES, *["gap"] * has_gaps]
    return _text_table(title, headings, map(row, stats))


def black_hole_table(points: Sequence[BlackHolePoint], description: str) -> Group:
    def mean(value: float | None, spread: float | None) -> str:
        return f"{value:.4g}" + ("" if spread is None else f" +- {spread:.2g}")

    has_optimum = any(point.optimal_infidelity is not None for point in points)

    def row(point: BlackHolePoint) -> list[object]:
        cells: list[object] = [point.radiated, mean(point.classical_error, point.classical_standard_error)]
        cells += [point.classical_bound, point.formal_classical_bound, point.finite_size_bound]
        cells += [mean(point.quantum_error, point.quantum_standard_error)]
        cells += [point.quantum_bound, point.formal_quantum_bound, point.decoupling_bound]
        if has_optimum:
            cells += [mean(point.optimal_infidelity, point.optimal_standard_error), point.optimality_gap]
        return cells

    headings = ["radiated", "classical error", "Theorem 3", "formal", "Proposition 5"]
    headings += [
        "quantum error",
        "Theorem 3",
        "formal",
        "decoupling",
        *["least infidelity", "gap"] * has_optimum,
    ]
    title = (
        f"{description}\nMeans with their standard errors, each followed by the bounds for Haar dynamics.\n"
        "Theorem 3 is given informally, then formally; the informal one holds only for a flat spectrum."
    )
    return _text_table(title, headings, map(row, points))


def quantum_error_table(stats: list[sinter.TaskStats]) -> Group:
    def cell(estimate: Estimate | None) -> str | None:
        return estimate and "{:.3g} ({:.3g}..{:.3g})".format(*estimate)

    found, caveats = quantum_errors(stats), [both_bases_caveats(rows) for rows in in_both_bases(stats)]
    naming = (schema.CODE, schema.OUTPUT, schema.NOISE, schema.GATE_NOISE, schema.ROUNDS, schema.SCHEDULE)
    keys = [key for key in (*naming, schema.POSTSELECT, schema.P) if any(key in row.setting for row in found)]
    rows = [
        [
            *map(row.setting.get, keys),
            row.decoder,
            *map(cell, (row.at_least, row.sampled, row.at_most, row.bound)),
            row.bound_name,
            *[marks(own)] * any(caveats),
        ]
        for row, own in zip(found, caveats, strict=True)
    ]
    kept = "kept " * any(task.discards for task in stats)
    title = (
        f"Quantum decoding error per {kept}shot, for the whole block, "
        f"under {noise_placement(stats) or 'their noise'}, with 95% intervals"
    )
    headings = [*keys, "decoder", "max(X, Z)", "sampled XZ", "X + Z", "bound", "from"]
    notes = sentences(caveat for own in caveats for caveat in own)
    return Group(_text_table(title, headings + ["caveat"] * any(caveats), rows), *map(Text, notes))
