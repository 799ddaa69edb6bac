"""Where a code's qubits and checks sit in the plane."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A row (x, y) of integers for each qubit, and one for the ancilla of each check. No two are equal."""

    qubits: np.ndarray
    checks: np.ndarray | None = None  # A subsystem code's checks have no ancillas of their own.


def read_only(points: np.ndarray) -> np.ndarray:
    view = points.view()
    view.flags.writeable = False
    return view
