"""What makes a set of checks a stabilizer group: they commute, and no product of them is -I."""

import functools
import operator
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._spanning import is_crowded, spanning_rows
from qsim_codes.algebra.fields._field import BINARY, Field
from qsim_codes.errors import InputError

_ON_QUBITS = (
    "Two checks must hold different non-identity Paulis on an even number of qubits. A matrix row is all "
    "the X bits, then all the Z bits."
)
AS_GAUGE = (
    " If they are the gauge generators of a subsystem code, give them, or their file, to subsystem(...)."
)


def clashes(field: Field, stabilizers: Matrix, additive: bool) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of checks that do not commute, in both orders. If crowded, without redundant checks."""
    kept, rows = spanning_rows(field, stabilizers, additive)
    if field is BINARY:
        forms = symplectic.anticommutation(rows, rows)
    elif field.m == 1:
        forms = paulis.swapped(field, rows).astype(np.int64) @ rows.T.astype(np.int64)
        forms.data %= field.p
        forms.sort_indices()
    else:
        forms = paulis.products(field, rows, rows)
        forms = field.trace(forms) if additive else forms
    firsts, seconds = forms.nonzero()
    return kept[firsts], kept[seconds]


def require_commuting(field: Field, stabilizers: Matrix, additive: bool) -> None:
    firsts, seconds = clashes(field, stabilizers, additive)
    if len(firsts):
        over = "" if field is BINARY else f" over {field}"
        only_traces = not additive and field.m > 1 and not len(clashes(field, stabilizers, True)[0])
        raise InputError(
            f"checks {firsts[0]} and {seconds[0]} (counting from 0) do not commute{over}; pairs "
            f"that do not: {len(firsts) // 2}{' or more' * is_crowded(stabilizers)}. "
            + ("Rows (x | z) and (x' | z') need x.z' - z.x' = 0." if over else _ON_QUBITS + AS_GAUGE)
            + " Its trace is 0 throughout, so if the rows generate an additive code, pass additive=True."
            * only_traces
        )


def require_even_overlaps(hx: Matrix, hz: Matrix) -> None:
    (x_kept, x), (z_kept, z) = spanning_rows(BINARY, hx), spanning_rows(BINARY, hz)
    x_rows, z_rows = gf2.product(x, z.T).nonzero()
    x_rows, z_rows = x_kept[x_rows], z_kept[z_rows]
    if len(x_rows):
        overlap = hx[[x_rows[0]]].multiply(hz[[z_rows[0]]]).nnz
        raise InputError(
            f"X check {x_rows[0]} and Z check {z_rows[0]} (counting from 0) do not commute: they overlap "
            f"on {overlap} qubit{'s' * (overlap > 1)}, and every overlap must be even. "
            "If the matrices hold one qubit per row, transpose them." + AS_GAUGE
        )


def consistent_signs(stabilizers: Matrix, given: Any) -> np.ndarray:
    """The checks' signs. Given ones are verified; otherwise redundant checks get the ones they need."""
    count = stabilizers.shape[0]
    signs = np.ones(count) if given is None else np.asarray(given, object)
    if signs.shape != (count,) or not np.isin(signs, (1, -1)).all():
        raise InputError(f"signs must hold +1 or -1 for each of the {count} checks.")
    signs = signs.astype(np.int8)
    x, z = symplectic.halves(stabilizers)
    if (signs == 1).all() and not (gf2.row_weights(x) * gf2.row_weights(z)).any():
        return signs  # Products of X checks alone, or Z checks alone, never gain a sign.
    kept, groups = gf2.distinct_rows(stabilizers)
    for rows in (kept[support] for support in gf2.supports(gf2.dependencies(stabilizers[kept]))):
        if functools.reduce(operator.mul, symplectic.to_stim(stabilizers[rows], signs[rows])).sign == 1:
            continue
        if given is not None:
            raise _contradiction(rows)
        signs[rows[-1]] = -1
    originals = kept[groups]
    if given is not None and len(wrong := np.flatnonzero(signs != signs[originals])):
        raise _contradiction([originals[wrong[0]], wrong[0]])
    return signs[originals]


def _contradiction(rows: Any) -> InputError:
    listed = ", ".join(map(str, rows[:10])) + ", ..." * (len(rows) > 10)
    return InputError(
        f"the product of checks {listed} (counting from 0) is -I, so no state satisfies them all. "
        f"Change the sign of check {rows[-1]}, or leave it out."
    )
