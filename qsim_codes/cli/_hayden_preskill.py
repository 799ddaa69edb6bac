"""``qsim-codes hayden-preskill``."""

from pathlib import Path
from typing import Annotated

from typer import Option

import qsim_codes as qc
from qsim_codes.cli import _shared as shared


def hayden_preskill(
    black_hole: Annotated[int, Option(metavar="N", help="Qubits in the black hole.")],
    message: Annotated[int, Option(metavar="K", help="Qubits thrown in.")],
    radiated: Annotated[
        list[int] | None,
        Option(metavar="L", help="Qubits radiated; may repeat. Default: near the threshold."),
    ] = None,
    entropy: Annotated[float, Option(metavar="H", help="Collision entropy: 0 is pure, N fully mixed.")] = 0.0,
    samples: Annotated[int, Option(metavar="S", help="Random dynamics to average over.")] = 100,
    dynamics: Annotated[
        str, Option(metavar="haar|clifford", help="Clifford reaches hundreds of qubits.")
    ] = "haar",
    measurement: Annotated[str, Option(metavar="projection|pgm", help="For Haar dynamics.")] = "projection",
    seed: Annotated[int, Option(metavar="N")] = 0,
    optimum: Annotated[
        bool, Option("--optimum", help="Also find the least infidelity of any recovery.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Draw to a .png, .pdf or .svg file.")] = None,
    as_json: Annotated[bool, shared.JSON_LIST] = False,
) -> None:
    """Decode a message from a black hole's radiation, beside the bounds."""
    from qsim_codes.display.plots._black_holes import draw_black_hole
    from qsim_codes.display.plots._figures import require_image_name, save
    from qsim_codes.display.text._exact import black_hole_table

    if out is not None:
        require_image_name(out)
    points = qc.hayden_preskill(
        black_hole,
        message,
        radiated or None,
        entropy=entropy,
        samples=samples,
        dynamics=dynamics,
        measurement=measurement,
        seed=seed,
        optimum=optimum,
    )
    decoding = (
        f"Haar dynamics, C-to-Q ({measurement})"
        if dynamics.lower() == "haar"
        else "Clifford dynamics, the best decoder"
    )
    description = f"N = {black_hole}, k = {message}, entropy {entropy:g}, {samples} samples of {decoding}"
    if as_json:
        shared.show_json(points)
    else:
        shared.show(black_hole_table(points, description))
    if out is not None:
        save(lambda: draw_black_hole(points, description), out)
