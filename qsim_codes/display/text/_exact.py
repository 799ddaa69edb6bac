"""Exact results and Hayden-Preskill sweeps as tables."""

from collections.abc import Iterable, Sequence

import sinter
from rich.box import SIMPLE_HEAD
from rich.console import Group
from rich.table import Table
from rich.text import Text

from qsim_codes.analysis._caveats import marks, sentences
from qsim_codes.analysis._quantum_error import Estimate, _caveats, in_both_bases, quantum_errors
from qsim_codes.exact._hayden_preskill import BlackHolePoint
from qsim_codes.results._rates import metadata_of, noise_placement

_FIGURES = {
    "twirled": "twirled_error",
    "classical, first": "first_classical_error",
    "classical, second": "second_classical_error",
    "complementarity": "complementarity",
    "Theorem 1": "quantum_bound",
}


def text_table(title: str, headings: Iterable[str], rows: Iterable[Iterable[object]]) -> Group:
    table = Table(box=SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(
            *(
                Text("-" if cell is None else f"{cell:.4g}" if isinstance(cell, float) else str(cell))
                for cell in row
            )
        )
    return Group(Text(title), table)


def exact_table(stats: Sequence[sinter.TaskStats]) -> Group:
    def row(task: sinter.TaskStats) -> list[object]:
        metadata, counts = metadata_of(task), task.custom_counts
        names = [*_FIGURES.values()][
            : None if "quantum_bound" in counts or "c_to_q" in metadata["decoder"] else 1
        ]
        figures = [counts[name] / task.shots if name in names else None for name in _FIGURES.values()]
        return [
            metadata["code"],
            metadata["noise"],
            task.decoder,
            metadata["p"],
            task.errors / task.shots,
            *figures,
        ]

    title = "Exact errors for the whole block, under channel noise. Quantum errors are trace distances."
    return text_table(title, ["code", "noise", "decoder", "p", "quantum error", *_FIGURES], map(row, stats))


def black_hole_table(points: Sequence[BlackHolePoint], description: str) -> Group:
    def mean(value: float, spread: float | None) -> str:
        return f"{value:.4g}" + ("" if spread is None else f" +- {spread:.2g}")

    headings = [
        "radiated",
        "classical error",
        "Theorem 3",
        "Proposition 5",
        "quantum error",
        "Theorem 3",
        "decoupling",
    ]
    rows = [
        [
            point.radiated,
            mean(point.classical_error, point.classical_standard_error),
            point.classical_bound,
            point.finite_size_bound,
            mean(point.quantum_error, point.quantum_standard_error),
            point.quantum_bound,
            point.decoupling_bound,
        ]
        for point in points
    ]
    return text_table(
        f"{description}\nMeans with their standard errors, each followed by the bounds for Haar dynamics.",
        headings,
        rows,
    )


def quantum_error_table(stats: list[sinter.TaskStats]) -> Group:
    def cell(estimate: Estimate | None) -> str | None:
        return estimate and "{:.3g} ({:.3g}..{:.3g})".format(*estimate)

    found, caveats = quantum_errors(stats), [_caveats(rows) for rows in in_both_bases(stats)]
    keys = [
        key
        for key in ("code", "output", "noise", "gate_noise", "rounds", "p")
        if any(key in row.setting for row in found)
    ]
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
    title = (
        f"Quantum decoding error per shot, for the whole block, "
        f"under {noise_placement(stats) or 'their noise'}, with 95% intervals"
    )
    headings = [*keys, "decoder", "max(X, Z)", "sampled XZ", "X + Z", "bound", "from"]
    notes = sentences(caveat for own in caveats for caveat in own)
    return Group(text_table(title, headings + ["caveat"] * any(caveats), rows), *map(Text, notes))
