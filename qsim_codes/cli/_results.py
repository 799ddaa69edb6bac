"""The commands that read statistics: ``plot``, ``report``, ``threshold`` and ``quantum-error``."""

import dataclasses
import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc
from qsim_codes.cli._shared import show
from qsim_codes.errors import InputError


def plot(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics in sinter's format.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .pdf or .svg file.")],
    per_qubit: Annotated[bool, Option("--per-qubit", help="Errors out against errors in.")] = False,
    per_round: Annotated[bool, Option("--per-round", help="Rates per round, not per shot.")] = False,
    x: Annotated[
        str | None, Option("--x", metavar="KEY", help="The key to plot against. Default: p.")
    ] = None,
) -> None:
    """Plot logical error rates against p."""
    qc.plot(stats, out, per_qubit=per_qubit, per_round=per_round, x=x)
    print(f"Wrote {out}")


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


def threshold(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics in sinter's format.")],
    size_key: Annotated[
        str | None, Option(metavar="KEY", help="The size in the metadata. Default: d, or n.")
    ] = None,
    noise_key: Annotated[str | None, Option(metavar="KEY", help="The noise strength. Default: p.")] = None,
    ignore_key: Annotated[
        list[str] | None, Option(metavar="KEY", help="A key that must not separate rows. It may repeat.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the collapse to a .png, .pdf or .svg file.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON list.")] = False,
) -> None:
    """Fit thresholds, and give pseudo-thresholds and suppression factors."""
    from qsim_codes.analysis.thresholds._analysis import analyses
    from qsim_codes.display.plots._collapse import draw_collapse
    from qsim_codes.display.plots._figures import require_image_name, save
    from qsim_codes.display.text._thresholds import paragraphs
    from qsim_codes.results._schema import metadata_of

    if out is not None:
        require_image_name(out)
    found = analyses(stats, size_key, noise_key, ignore_key or ())
    print(
        json.dumps([dataclasses.asdict(analysis.result) for analysis in found])
        if as_json
        else paragraphs(found)
    )
    split = [analysis for analysis in found if analysis.result.split_by]
    # Our own keys are known settings, so for our rows the lone sizes' pseudo-thresholds are the answer.
    if all(len(analysis.result.sizes) < 2 for analysis in found):
        for analysis in (each for each in split if not metadata_of(each.sweep.rows[0]).is_ours):
            raise InputError(f"no fit is possible. In the first group of rows {analysis.result.reason}.")
    if out is not None and any(analysis.scaling for analysis in found):
        save(lambda: draw_collapse(found), out)
    elif out is not None:
        print(f"warning: no curves cross, so {out} was not drawn.", file=sys.stderr)
    elif all(analysis.result.threshold is None for analysis in found):
        print("warning: no threshold was found; each setting gives its reason.", file=sys.stderr)


def quantum_error(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics with rows in bases X and Z.")],
    as_json: Annotated[bool, Option("--json", help="Print one JSON list.")] = False,
) -> None:
    """Bound the quantum decoding error from a study's X and Z rows."""
    from qsim_codes.display.text._exact import quantum_error_table

    if as_json:
        print(json.dumps([dataclasses.asdict(found) for found in qc.quantum_errors(stats)]))
    else:
        show(quantum_error_table(qc.read_stats(stats)))
