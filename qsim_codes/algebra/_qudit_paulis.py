"""Pauli operators on qudits as rows (x | z) over a field, and their expansion over its prime field."""

from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._field_matrices import compressed
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._symplectic import halves
from qsim_codes.algebra.fields._field import Field
from qsim_codes.algebra.fields._field import field as finite_field

_MAX_EXPANDED_ENTRIES = 1 << 27


def swapped(field: Field, operators: Any) -> Matrix:
    """Rows (-z | x), whose dot product with (x' | z') is the symplectic form x.z' - z.x'."""
    x, z = halves(sparse.csr_array(operators))
    z.data = field.negate(z.data)
    return compressed(field, sparse.hstack([z, x]))


def products(field: Field, first: Any, second: Any) -> np.ndarray:
    """The symplectic form of every row of ``first`` with every row of ``second``."""
    return linear.product(field, swapped(field, first), sparse.csr_array(second).T)


def paired_basis(field: Field, operators: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Symplectic Gram-Schmidt: firsts and seconds, with form 1 row by row, and a commuting rest."""
    rows = linear.dense(operators)
    width = rows.shape[1]
    firsts, seconds, rest = [], [], []

    def form_with(row: np.ndarray) -> np.ndarray:
        x, z = np.split(row, 2)
        return field.sum(field.multiply(rows, np.concatenate([field.negate(z), x])))

    while len(rows):
        first, rows = rows[0], rows[1:]
        partners = np.flatnonzero(forms := form_with(first))
        if not len(partners):
            rest.append(first)
            continue
        second = field.divide(rows[partners[0]], forms[partners[0]])
        rows = np.delete(rows, partners[0], axis=0)
        rows = field.subtract(rows, field.multiply(form_with(first)[:, None], second))
        rows = field.add(rows, field.multiply(form_with(second)[:, None], first))
        firsts.append(first)
        seconds.append(second)
    x, z, commuting = (np.array(part, np.int32).reshape(-1, width) for part in (firsts, seconds, rest))
    return x, z, commuting


def expanded(field: Field, operators: Any, scalars: Any = (1,)) -> Matrix:
    """Each row times each scalar, over the prime field: X in the field's basis, and Z in its dual.

    So the symplectic form of two expanded rows is the trace of theirs.
    """
    entries, scalars = sparse.coo_array(operators), np.asarray(scalars)
    height, width = entries.shape
    linear.require_room(entries.nnz * len(scalars), field.m * linear.MAX_ENTRIES // _MAX_EXPANDED_ENTRIES)
    blocks = []
    for scalar in scalars:
        values = field.multiply(entries.data, scalar)[:, None]
        digits = np.where(
            (entries.col < width // 2)[:, None], field.digits(values), field.dual_digits(values)
        )
        entry, place = np.nonzero(digits)
        where = (entries.row[entry], entries.col[entry] * field.m + place)
        block = sparse.coo_array((digits[entry, place], where), shape=(height, width * field.m))
        blocks.append(compressed(finite_field(field.p), block))
    order = np.arange(height * len(scalars)).reshape(len(scalars), height).T.ravel()
    return compressed(finite_field(field.p), sparse.vstack(blocks, format="csr")[order])


def digits(field: Field, rows: np.ndarray) -> np.ndarray:
    """``expanded``, for dense rows."""
    x, z = np.split(rows, 2, axis=-1)
    return rows if field.m == 1 else np.concatenate([field.digits(x), field.dual_digits(z)], axis=-1)


def contracted(field: Field, rows: np.ndarray) -> np.ndarray:
    """The inverse of ``digits``."""
    x, z = np.split(np.asarray(rows), 2, axis=-1)
    return rows if field.m == 1 else np.concatenate([field.from_digits(x), field.from_dual_digits(z)], -1)


def symbol_supports(rows: np.ndarray, symbol_size: int) -> np.ndarray:
    """Which symbols each dense row (x | z) touches."""
    symbols = rows.shape[-1] // (2 * symbol_size)
    return np.asarray(rows.reshape(*rows.shape[:-1], 2, symbols, symbol_size).any(axis=(-3, -1)))
