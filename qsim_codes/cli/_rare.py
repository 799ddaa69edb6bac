"""``qsim-codes rare``."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import qsim_codes as qc
from qsim_codes.cli import _shared as shared


def rare(
    code: Annotated[list[str] | None, shared.CODE] = None,
    circuit: Annotated[list[Path] | None, shared.CIRCUIT] = None,
    experiment: Annotated[str, shared.EXPERIMENT] = "channel",
    noise: Annotated[list[str] | None, shared.NOISE] = None,
    p: Annotated[list[float] | None, shared.P] = None,
    basis: Annotated[list[str] | None, shared.BASIS] = None,
    rounds: Annotated[list[str] | None, shared.ROUNDS] = None,
    schedule: Annotated[str | None, shared.SCHEDULE] = None,
    decoder: Annotated[list[str] | None, shared.DECODER] = None,
    postselect: Annotated[
        str | None,
        Option(metavar="none", help="Only none, which keeps every shot. run takes the other rules."),
    ] = None,
    seconds: Annotated[
        float | None, Option(metavar="S", help="Time for each task. Default: until within 10%, at most 300.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Makes a run without --seconds repeatable.")] = None,
    workers: Annotated[int | None, shared.WORKERS] = None,
    scheduler: Annotated[str | None, shared.SCHEDULER] = None,
    as_json: Annotated[bool, shared.JSON_LIST] = False,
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
        rounds=[shared.number_or_text(text) for text in rounds or []],
        schedule=schedule,
        decoders=decoder or "auto",
        postselect=postselect,
    )
    with contextlib.redirect_stdout(sys.stderr):  # What a decoder prints must not land in the JSON.
        results = qc.rare(study, seconds=seconds, seed=seed, workers=workers, scheduler=scheduler)
    if as_json:
        shared.show_json(results)
    else:
        for result in results:
            shared.show(described(result))
