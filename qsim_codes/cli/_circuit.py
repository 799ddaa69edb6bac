"""``qsim-codes circuit``."""

from typing import Annotated, Any

from typer import Argument, Option

import qsim_codes as qc

# The options that `run` has too.
EXPERIMENT = Option(metavar="NAME", help="One from `list`. Default: channel.", show_default=False)
NOISE = Option(metavar="SPEC", help="Noise. Default: depolarizing, or uniform for memory.")
ROUNDS = Option(metavar="R", help="Rounds of syndrome extraction, such as 6 or 3d. Default: d, the distance.")
SCHEDULE = Option(metavar="SPEC", help="The order of a round's gates. Default: the code's own, or coloured.")
GATE_NOISE = Option(metavar="P", help="Depolarizing after each gate of the encoder and unencoder.")
OUTPUT = Option("--output-code", metavar="SPEC", help="The code to teleport into.")


def circuit(
    spec: Annotated[str, Argument(metavar="SPEC", help="A code, such as 'toric(d=5)'.")],
    noise: Annotated[str | None, NOISE] = None,
    p: Annotated[float, Option("--p", metavar="P", help="The error probability.")] = 0.0,
    basis: Annotated[str, Option(metavar="X|Z|XZ", help="Logicals tracked.")] = "Z",
    experiment: Annotated[str, EXPERIMENT] = "channel",
    rounds: Annotated[str | None, ROUNDS] = None,
    schedule: Annotated[str | None, SCHEDULE] = None,
    gate_noise: Annotated[float, GATE_NOISE] = 0.0,
    output: Annotated[str | None, OUTPUT] = None,
    encoder: Annotated[
        bool, Option("--encoder", help="Print the encoder alone: qudit gates over an odd field.")
    ] = False,
) -> None:
    """Print a code's experiment as stim text."""
    count = None if rounds is None else number_or_text(rounds)
    options: dict[str, Any] = {"rounds": count, "schedule": schedule, "output": output}
    if not encoder:
        print(qc.circuit(spec, noise, p, basis, experiment=experiment, gate_noise=gate_noise, **options))
    elif {*options.values(), noise} != {None} or (p, gate_noise, basis, experiment) != (0, 0, "Z", "channel"):
        raise qc.InputError("--encoder prints the gates alone, so leave the experiment's options out.")
    else:
        code = qc.code(spec)
        print(qc.qudit_encoder(code) if code.q % 2 else _annotated(qc.encoder(code)))


def _annotated(encoder: "qc.Encoder") -> str:
    """The gates, after comments that say what each qubit starts as."""
    roles = {"message": encoder.message_qubits, "|0>": encoder.zero_qubits, "|+>": encoder.plus_qubits}
    comments = [f"# {role}: {' '.join(map(str, qubits))}" for role, qubits in roles.items() if qubits]
    return "\n".join([*comments, str(encoder.circuit)])


def number_or_text(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text
