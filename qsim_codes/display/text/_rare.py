"""A rare failure rate in words, with a table of its parts."""

import itertools

from rich.console import Group
from rich.table import Table
from rich.text import Text

from qsim_codes.analysis._basis import counted_errors
from qsim_codes.analysis._caveats import estimate_caveats, sentences
from qsim_codes.results import _schema as schema
from qsim_codes.sampling.rare._parts import Part, RareRate, total

_SETTING = (schema.SOURCE, schema.CODE, schema.EXPERIMENT, schema.NOISE, schema.P, schema.BASIS)
_NAMING = (*_SETTING, schema.ROUNDS, schema.SCHEDULE, schema.DECODER)
_MINOR = 1e-3


def described(result: RareRate) -> Group:
    name = ", ".join(f"{key}={result.metadata[key]}" for key in _NAMING if key in result.metadata)
    interval = f"95% interval {result.low:.3g} to {result.high:.3g}"
    head = f"{name}\nFailures per shot: {result.rate:.3g} ({interval})"
    head += f", counting {counted_errors(result.metadata)}"
    for sentence in result.caveats or sentences(estimate_caveats(result.metadata, result.rate, result.high)):
        head += f"\nCaveat, {sentence}"
    table = Table("faults", "kind", "method", "rate", "low", "high", "decodes", box=None)

    def row_of(part: Part) -> tuple[str, str, tuple[int, ...]]:
        """Neighbours that are alike and add little share a row."""
        return part.kind, part.method, part.weights if part.high > _MINOR * result.high else ()

    for (kind, method, _), grouped in itertools.groupby(result.parts, row_of):
        parts = list(grouped)
        weights = _ranges([weight for part in parts for weight in part.weights]) + "+" * (method == "tail")
        rates = (f"{value:.3g}" for value in total(parts))
        table.add_row(weights, kind, method, *rates, f"{sum(part.decodes for part in parts):,}")
    foot = ""
    if any(part.method == "splitting" for part in result.parts):
        foot = f"Splitting assumes that its chains mixed. Without it, the bound is {result.ceiling:.3g}.\n"
    return Group(Text(head), table, Text(foot))


def _ranges(weights: list[int]) -> str:
    """
    >>> _ranges([2, 3, 4, 7])
    '2-4, 7'
    """
    runs = itertools.groupby(enumerate(weights), lambda pair: pair[1] - pair[0])
    spans = ([weight for _, weight in run] for _, run in runs)
    return ", ".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
