"""``qsim-codes circuit``."""

from typing import Annotated

from typer import Argument, Option

import qsim_codes as qc


def circuit(
    spec: Annotated[str, Argument(metavar="SPEC", help="A code, such as 'toric(d=5)'.")],
    noise: Annotated[
        str | None, Option(metavar="SPEC", help="Noise. Default: depolarizing, or uniform for memory.")
    ] = None,
    p: Annotated[float, Option("--p", metavar="P", help="The error probability.")] = 0.0,
    basis: Annotated[str, Option(metavar="X|Z|XZ", help="Logicals tracked.")] = "Z",
    experiment: Annotated[str, Option(metavar="channel|memory|teleport", help="The experiment.")] = "channel",
    rounds: Annotated[
        str | None, Option(metavar="R", help="Rounds of a memory, such as 6 or 3d. Default: d, the distance.")
    ] = None,
    gate_noise: Annotated[
        float, Option(metavar="P", help="Depolarizing after each gate of the encoder and unencoder.")
    ] = 0.0,
    output: Annotated[
        str | None, Option("--output-code", metavar="SPEC", help="The code to teleport into.")
    ] = None,
    encoder: Annotated[
        bool, Option("--encoder", help="Print the encoder alone: qudit gates over an odd field.")
    ] = False,
) -> None:
    """Print a code's experiment as stim text."""
    if encoder:
        if (noise, p, basis, experiment, rounds, gate_noise, output) != (
            None,
            0,
            "Z",
            "channel",
            None,
            0,
            None,
        ):
            raise qc.InputError("--encoder prints the gates alone, so leave the experiment's options out.")
        code = qc.code(spec)
        print(qc.qudit_encoder(code) if code.q % 2 else qc.encoder(code)._annotated())
        return
    count = None if rounds is None else number_or_text(rounds)
    print(
        qc.circuit(
            spec, noise, p, basis, experiment=experiment, rounds=count, gate_noise=gate_noise, output=output
        )
    )


def number_or_text(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text
