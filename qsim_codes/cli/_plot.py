"""``qsim-codes plot``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc


def plot(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics in sinter's format.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .pdf or .svg file.")],
    per_qubit: Annotated[bool, Option("--per-qubit", help="Errors out against errors in.")] = False,
    per_round: Annotated[bool, Option("--per-round", help="Rates of a round, not of a shot.")] = False,
    x: Annotated[
        str | None, Option("--x", metavar="KEY", help="The key to plot against. Default: p.")
    ] = None,
) -> None:
    """Plot logical error rates against p."""
    qc.plot(stats, out, per_qubit=per_qubit, per_round=per_round, x=x)
    print(f"Wrote {out}")
