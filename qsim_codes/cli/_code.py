"""``qsim-codes code``."""

import json
from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc


def code(
    spec: Annotated[str, Argument(metavar="SPEC", help="A code, such as 'toric(d=5)'.")],
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Describe a code and its encoder."""
    from qsim_codes.circuits._summary import facts, sentences

    built = qc.code(spec)
    print(json.dumps(facts(built)) if as_json else sentences(built))
