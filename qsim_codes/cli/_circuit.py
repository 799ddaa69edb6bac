"""``qsim-codes circuit``."""

from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc


def circuit(
    spec: Annotated[str, Argument(metavar="SPEC", help="A code, such as 'toric(d=5)'.")],
    noise: Annotated[str, Option(metavar="SPEC", help="Noise.")] = "depolarizing",
    p: Annotated[float, Option("--p", metavar="P", help="The error probability.")] = 0.0,
    basis: Annotated[str, Option(metavar="X|Z|XZ", help="Logicals tracked.")] = "Z",
    gate_noise: Annotated[
        float, Option(metavar="P", help="Depolarizing after each gate of the encoder and unencoder.")
    ] = 0.0,
) -> None:
    """Print a code's experiment as stim text."""
    print(qc.circuit(spec, noise, p, basis, gate_noise=gate_noise))
