"""``qsim-codes decode``."""

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import qsim_codes as qc
from qsim_codes.cli import _shared as shared

_FOLDER = Path("results", "recorded")


def _file(help: str) -> Any:
    return Option(metavar="FILE", help=help)


def _format(default: str) -> Any:
    return Option(metavar="FORMAT", help=f"01, b8, r8, ptb64, hits or dets. Default: {default}.")


def decode(
    model: Annotated[
        Path, Argument(metavar="MODEL.dem|CIRCUIT.stim", help="An error model, or a circuit with noise.")
    ],
    detectors: Annotated[Path, _file("The detection events, in one of stim's formats.")],
    observables: Annotated[Path | None, _file("The observables' true flips, to count errors.")] = None,
    appended_observables: Annotated[
        bool, Option("--appended-observables", help="Each shot of --detectors ends with its observables.")
    ] = False,
    decoder: Annotated[str, shared.DECODER] = "auto",
    postselect: Annotated[
        str | None, Option(metavar="all|tag=NAME|coordinate", help="Discard a shot if such a detector fires.")
    ] = None,
    predictions: Annotated[Path | None, _file("Write the predicted flips of the observables.")] = None,
    confidence: Annotated[Path | None, _file("Write each shot's confidence, one to a line.")] = None,
    discards: Annotated[Path | None, _file("Write a bit for each shot: whether it was discarded.")] = None,
    detectors_format: Annotated[str | None, _format("the extension")] = None,
    observables_format: Annotated[str | None, _format("the extension")] = None,
    predictions_format: Annotated[str | None, _format("the extension, or else 01")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help=f"With observables, the row's folder. Default: {_FOLDER}.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Decode recorded detection events.

    With observables, a row of statistics is added to DIR/stats.csv, unless that already counts these shots.
    """
    from qsim_codes.display.text._rates import table
    from qsim_codes.results._schema import STATS_FILE

    if out is None and (observables or appended_observables):
        out = _FOLDER
    with contextlib.redirect_stdout(sys.stderr):  # What a decoder prints must not land in the JSON.
        found = qc.decode_file(
            model,
            detectors,
            observables,
            decoder=decoder,
            appended_observables=appended_observables,
            postselect=postselect,
            predictions=predictions,
            confidence=confidence,
            discards=discards,
            detectors_format=detectors_format,
            observables_format=observables_format,
            predictions_format=predictions_format,
            out=out,
            progress=True,
        )
    # Shots that are piped on must not be followed by text.
    is_piped = Path("/dev/stdout") in (predictions, confidence, discards)
    with contextlib.redirect_stdout(sys.stderr if is_piped else sys.stdout):
        if as_json:
            print(json.dumps({"shots": found.shots, "errors": found.errors, "discards": found.discards}))
        elif found.stats and out:
            shared.show(table([found.stats]))
            print(f"The statistics are in {out / STATS_FILE}.")
        else:
            print(f"Decoded {found.shots:,} shots with {found.choice}, and discarded {found.discards:,}.")
            if not (predictions or confidence or discards):
                print("To keep the predictions give --predictions, and to count errors --observables.")
