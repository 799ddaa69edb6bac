"""Checks over a field other than GF(2): whether they commute, and their logical operators."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._spanning import is_crowded, spanning_rows
from qsim_codes.algebra.fields._field import Field
from qsim_codes.errors import InputError


def clashes(field: Field, stabilizers: Matrix, additive: bool) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of checks that do not commute, in both orders. If crowded, without redundant checks."""
    kept, rows = spanning_rows(field, stabilizers, additive)
    if field.m == 1:
        forms = paulis.swapped(field, rows).astype(np.int64) @ rows.T.astype(np.int64)
        forms.data %= field.p
        forms.sort_indices()
    else:
        forms = paulis.products(field, rows, rows)
        forms = field.trace(forms) if additive else forms
    firsts, seconds = forms.nonzero()
    return kept[firsts], kept[seconds]


def require_commuting_over(field: Field, stabilizers: Matrix, additive: bool) -> None:
    firsts, seconds = clashes(field, stabilizers, additive)
    if len(firsts):
        only_traces = not additive and field.m > 1 and not len(clashes(field, stabilizers, True)[0])
        raise InputError(
            f"checks {firsts[0]} and {seconds[0]} (counting from 0) do not commute over {field}; pairs "
            f"that do not: {len(firsts) // 2}{' or more' * is_crowded(stabilizers)}. "
            "Rows (x | z) and (x' | z') need x.z' - z.x' = 0."
            + " Its trace is 0 throughout, so if the rows generate an additive code, pass additive=True."
            * only_traces
        )


@dataclass(frozen=True)
class QuditCssForm:
    """Reduced X and Z checks on disjoint pivots, as ``CssForm`` has over GF(2). Rows have n entries."""

    x_checks: np.ndarray
    x_pivots: np.ndarray
    z_checks: np.ndarray
    z_pivots: np.ndarray
    message: np.ndarray
    logical_x: np.ndarray
    logical_z: np.ndarray


def qudit_css_form(field: Field, hx: Matrix, hz: Matrix) -> QuditCssForm:
    x_checks, x_pivots = linear.rref(field, hx)
    order = np.concatenate([np.setdiff1d(np.arange(hx.shape[1]), x_pivots), x_pivots])
    # Z checks commute with the X checks, so they stay independent without the X pivots.
    z_checks, places = linear.rref(field, hz[:, order])
    z_checks, z_pivots = z_checks[:, np.argsort(order)], order[places]
    message = np.setdiff1d(order, np.concatenate([x_pivots, z_pivots]))
    logical_x = linear.null_vectors(field, z_checks, z_pivots, message)
    logical_z = linear.null_vectors(field, x_checks, x_pivots, message)
    return QuditCssForm(x_checks, x_pivots, z_checks, z_pivots, message, logical_x, logical_z)


def one_sided(rows: np.ndarray | Matrix, pauli: str) -> Matrix:
    """Rows (x | 0) or (0 | z)."""
    matrix = sparse.csr_array(rows)
    blank = sparse.csr_array(matrix.shape, dtype=matrix.dtype)
    return sparse.hstack([matrix, blank] if pauli == "X" else [blank, matrix], format="csr")


def qudit_logicals(field: Field, stabilizers: Matrix) -> tuple[np.ndarray, np.ndarray]:
    normalizer = linear.null_space(field, paulis.swapped(field, stabilizers))
    x, z, _ = paulis.paired_basis(field, normalizer[linear.completion(field, stabilizers, normalizer)])
    return x, z
