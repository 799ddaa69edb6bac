"""``qsim-codes replay``."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc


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
