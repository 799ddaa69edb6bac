"""``qsim-codes threshold``."""

import dataclasses
import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qsim_codes.errors import InputError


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
    from qsim_codes.studies._figures import require_image_name, save
    from qsim_codes.studies._rates import is_ours, metadata_of
    from qsim_codes.studies.thresholds._analysis import analyses
    from qsim_codes.studies.thresholds._collapse import draw_collapse
    from qsim_codes.studies.thresholds._words import paragraphs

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
        for analysis in (each for each in split if not is_ours(metadata_of(each.sweep.rows[0]))):
            raise InputError(f"no fit is possible. In the first group of rows {analysis.result.reason}.")
    if out is not None and any(analysis.scaling for analysis in found):
        save(lambda: draw_collapse(found), out)
    elif out is not None:
        print(f"warning: no curves cross, so {out} was not drawn.", file=sys.stderr)
    elif all(analysis.result.threshold is None for analysis in found):
        print("warning: no threshold was found; each setting gives its reason.", file=sys.stderr)
