"""``qsim-codes circuit``."""

from typing import Annotated, Any

from typer import Argument, Option

import qsim_codes as qc
from qsim_codes.cli import _shared as shared


def circuit(
    spec: Annotated[str, Argument(metavar="SPEC", help="A code, such as 'toric(d=5)'.")],
    noise: Annotated[str | None, shared.NOISE] = None,
    p: Annotated[float, shared.P] = 0.0,
    basis: Annotated[str, shared.BASIS] = "Z",
    experiment: Annotated[str, shared.EXPERIMENT] = "channel",
    rounds: Annotated[str | None, shared.ROUNDS] = None,
    schedule: Annotated[str | None, shared.SCHEDULE] = None,
    gate_noise: Annotated[float, shared.GATE_NOISE] = 0.0,
    output: Annotated[str | None, shared.OUTPUT] = None,
    encoder: Annotated[
        bool, Option("--encoder", help="Print the encoder alone: qudit gates over an odd field.")
    ] = False,
) -> None:
    """Print a code's experiment as stim text."""
    count = None if rounds is None else shared.number_or_text(rounds)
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
