"""Echelon forms of the checks, which give logical operators and encoders."""

from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field


@dataclass(frozen=True)
class CssForm:
    """Echelon forms of the X and Z checks on disjoint pivots. The other qudits are the message.

    Logical X i holds message qudit i and otherwise only Z pivots; logical Z i likewise, with X pivots.
    Rows have n entries. They are sparse over GF(2), and dense and reduced over other fields.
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


def qudit_css_form(field: Field, hx: Matrix, hz: Matrix) -> CssForm:
    x_checks, x_pivots = linear.rref(field, hx)
    order = np.concatenate([np.setdiff1d(np.arange(hx.shape[1]), x_pivots), x_pivots])
    # Z checks commute with the X checks, so they stay independent without the X pivots.
    z_checks, places = linear.rref(field, hz[:, order])
    z_checks, z_pivots = z_checks[:, np.argsort(order)], order[places]
    message = np.setdiff1d(order, np.concatenate([x_pivots, z_pivots]))
    logical_x = linear.null_vectors(field, z_checks, z_pivots, message)
    logical_z = linear.null_vectors(field, x_checks, x_pivots, message)
    return CssForm(x_checks, x_pivots, z_checks, z_pivots, message, logical_x, logical_z)


def qubit_logicals(stabilizers: Matrix) -> tuple[Matrix, Matrix]:
    stacked = gf2.vstack([stabilizers, gf2.null_space(symplectic.swapped(stabilizers))])
    independent = gf2.independent_rows(stacked)
    return symplectic.paired_basis(stacked[independent[independent >= stabilizers.shape[0]]])


def qudit_logicals(field: Field, stabilizers: Matrix) -> tuple[np.ndarray, np.ndarray]:
    normalizer = linear.null_space(field, paulis.swapped(field, stabilizers))
    x, z, _ = paulis.paired_basis(field, normalizer[linear.completion(field, stabilizers, normalizer)])
    return x, z
