"""The standard form of a CSS code, which gives both its logical operators and its encoder."""

from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix


@dataclass(frozen=True)
class CssForm:
    """Sparse echelon forms of the X and Z checks on disjoint pivots. The other qubits are the message.

    Logical X i holds message qubit i and otherwise only Z pivots; logical Z i likewise, with X pivots.
    """

    x_checks: Matrix
    x_pivots: np.ndarray
    z_checks: Matrix
    z_pivots: np.ndarray
    message: np.ndarray
    logical_x: Matrix
    logical_z: Matrix


def css_form(hx: Matrix, hz: Matrix) -> CssForm:
    free = np.ones(hx.shape[1], np.bool_)
    x_checks, x_pivots = gf2.sparse_echelon(hx[gf2.independent_rows(hx)], free)
    free[x_pivots] = False
    # Z checks commute with the X checks, so they stay independent without the X pivots.
    z_checks, z_pivots = gf2.sparse_echelon(hz[gf2.independent_rows(hz)], free)
    free[z_pivots] = False
    message = np.flatnonzero(free)
    logical_x = gf2.back_substitute(z_checks, z_pivots, message)
    logical_z = gf2.back_substitute(x_checks, x_pivots, message)
    return CssForm(x_checks, x_pivots, z_checks, z_pivots, message, logical_x, logical_z)
