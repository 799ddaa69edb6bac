"""``qsim-codes report``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a run.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: DIR/report.html.")] = None,
    size_key: Annotated[
        str | None, Option(metavar="KEY", help="The size for threshold fits. Default: d, or n.")
    ] = None,
    noise_key: Annotated[str | None, Option(metavar="KEY", help="The noise strength. Default: p.")] = None,
    ignore_key: Annotated[
        list[str] | None, Option(metavar="KEY", help="A key that must not separate fits. It may repeat.")
    ] = None,
) -> None:
    """Write a run's plots, tables, fits and provenance as one HTML page."""
    page = qc.report(folder, out, size_key=size_key, noise_key=noise_key, ignore_keys=ignore_key or ())
    print(f"Wrote {page}")
