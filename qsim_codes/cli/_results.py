"""The commands that read results: ``plot``, ``report``, ``threshold``, ``quantum-error`` and ``replay``."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc
from qsim_codes.cli import _shared as shared
from qsim_codes.errors import InputError

_SIZE_KEY = Option(metavar="KEY", help="The size in the metadata, for threshold fits. Default: d, or n.")
_NOISE_KEY = Option(metavar="KEY", help="The noise strength. Default: p.")
_IGNORE_KEY = Option(metavar="KEY", help="A key that must not separate the rows of a fit. It may repeat.")


def plot(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics in sinter's format.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .pdf or .svg file.")],
    per_qubit: Annotated[bool, Option("--per-qubit", help="Errors out against errors in.")] = False,
    per_round: Annotated[bool, Option("--per-round", help="Rates per round, not per shot.")] = False,
    x: Annotated[
        str | None, Option("--x", metavar="KEY", help="The key to plot against. Default: p.")
    ] = None,
    confidence: Annotated[
        bool, Option("--confidence", help="Against the fraction discarded, for rows of run --confidence.")
    ] = False,
) -> None:
    """Plot logical error rates against p."""
    qc.plot(stats, out, per_qubit=per_qubit, per_round=per_round, x=x, confidence=confidence)
    print(f"Wrote {out}")


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a run.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="Default: DIR/report.html.")] = None,
    size_key: Annotated[str | None, _SIZE_KEY] = None,
    noise_key: Annotated[str | None, _NOISE_KEY] = None,
    ignore_key: Annotated[list[str] | None, _IGNORE_KEY] = None,
) -> None:
    """Write a run's plots, tables, fits and provenance as one HTML page."""
    page = qc.report(folder, out, size_key=size_key, noise_key=noise_key, ignore_keys=ignore_key or ())
    print(f"Wrote {page}")


def threshold(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics in sinter's format.")],
    size_key: Annotated[str | None, _SIZE_KEY] = None,
    noise_key: Annotated[str | None, _NOISE_KEY] = None,
    ignore_key: Annotated[list[str] | None, _IGNORE_KEY] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the collapse to a .png, .pdf or .svg file.")
    ] = None,
    as_json: Annotated[bool, shared.JSON_LIST] = False,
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
    if as_json:
        shared.show_json(analysis.result for analysis in found)
    else:
        print(paragraphs(found))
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
    as_json: Annotated[bool, shared.JSON_LIST] = False,
) -> None:
    """Bound the quantum decoding error from a study's X and Z rows."""
    from qsim_codes.display.text._exact import quantum_error_table

    if as_json:
        shared.show_json(qc.quantum_errors(stats))
    else:
        shared.show(quantum_error_table(qc.read_stats(stats)))


def replay(
    file: Annotated[Path, Argument(metavar="FILE", help="A file in DIR/failures, from run --save-failures.")],
    decoder: Annotated[
        list[str] | None, Option(metavar="SPEC", help="May repeat. Default: the decoder that failed.")
    ] = None,
) -> None:
    """Decode saved failing shots again."""
    for result in [qc.replay(file, spec) for spec in decoder] if decoder else [qc.replay(file)]:
        shots, failed, discarded = len(result.failed), result.failed.sum(), result.discarded.sum()
        print(
            f"{result.decoder}: fails on {failed:,} of {shots:,} saved shots, "
            + f"discards {discarded:,}, " * bool(discarded)
            + f"corrects {shots - failed - discarded:,}; {result.seconds / shots:.3g} s per shot"
        )
