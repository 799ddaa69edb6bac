"""``qsim-codes quantum-error``."""

import dataclasses
import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc
from qsim_codes.cli._output import show


def quantum_error(
    stats: Annotated[Path, Argument(metavar="STATS.csv", help="Statistics with rows in bases X and Z.")],
    as_json: Annotated[bool, Option("--json", help="Print one JSON list.")] = False,
) -> None:
    """Bound the quantum decoding error from a study's X and Z rows."""
    from qsim_codes.studies._quantum_error import quantum_error_table

    if as_json:
        print(json.dumps([dataclasses.asdict(found) for found in qc.quantum_errors(stats)]))
    else:
        show(quantum_error_table(qc.read_stats(stats)))
