"""``qsim-codes rare``."""

import contextlib
import dataclasses
import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import qsim_codes as qc
from qsim_codes.cli._circuit import EXPERIMENT, number_or_text
from qsim_codes.cli._output import show


def rare(
    code: Annotated[list[str] | None, Option(metavar="SPEC", help="A code, such as 'surface(d=9)'.")] = None,
    circuit: Annotated[
        list[Path] | None, Option(metavar="FILE.stim", help="A circuit in place of a code.")
    ] = None,
    experiment: Annotated[str, EXPERIMENT] = "channel",
    noise: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Default: depolarizing, or uniform for memory.")
    ] = None,
    p: Annotated[list[float] | None, Option("--p", metavar="P", help="An error rate.")] = None,
    basis: Annotated[list[str] | None, Option(metavar="X|Z|XZ", help="Logicals tracked. Default: Z.")] = None,
    rounds: Annotated[
        list[str] | None, Option(metavar="R", help="Rounds of a memory, such as 6 or 3d. Default: d.")
    ] = None,
    decoder: Annotated[
        list[str] | None, Option(metavar="SPEC", help="A decoder, or module:function. Default: auto.")
    ] = None,
    seconds: Annotated[
        float | None, Option(metavar="S", help="Time for each task. Default: until within 10%, at most 300.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Makes a run without --seconds repeatable.")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Most processes. Default: every core.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Decode on the workers of this dask scheduler.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON list.")] = False,
) -> None:
    """Estimate failure rates too low for direct sampling.

    --code, --circuit, --noise, --p, --basis, --rounds and --decoder may repeat; every combination is a task.
    """
    from qsim_codes.display.text._rare import described

    if bool(code) == bool(circuit):
        raise qc.InputError("rare needs one subject. Give either --code or --circuit.")
    study = qc.Study(
        codes=code or (),
        circuits=circuit or (),
        experiment=experiment,
        noise=noise or None,
        p=p or (),
        basis=basis or "Z",
        rounds=[number_or_text(text) for text in rounds or []],
        decoders=decoder or "auto",
    )
    with contextlib.redirect_stdout(sys.stderr):  # What a decoder prints must not land in the JSON.
        results = qc.rare(study, seconds=seconds, seed=seed, workers=workers, scheduler=scheduler)
    if as_json:
        print(json.dumps([dataclasses.asdict(result) for result in results]))
    else:
        for result in results:
            show(described(result))
