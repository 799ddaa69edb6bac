"""Sparse matrices over a field, as users give them."""

from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY, Field, field
from qsim_codes.algebra.fields._modulus import renumbering
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import checked


def field_of(q: int | None, *values: Any) -> Field:
    """GF(q). Without q it is the field of the galois arrays among the values, or else GF(2)."""
    orders = {type(value).order for value in map(_stacked, values) if _is_galois(value)}
    orders |= set() if q is None else {checked(q, int, "q")}
    if len(orders) > 1:
        fields = " and ".join(f"GF({order})" for order in sorted(orders))
        raise InputError(f"the matrices and q name different fields, {fields}. Use one field throughout.")
    return field(int(orders.pop())) if orders else BINARY


def _is_galois(value: Any) -> bool:
    return isinstance(value, np.ndarray) and hasattr(type(value), "irreducible_poly")


def _stacked(value: Any) -> Any:
    """A list of galois rows as one galois array, since numpy would drop their field."""
    kinds = {type(row) for row in value if _is_galois(row)} if isinstance(value, list | tuple) else set()
    if not kinds:
        return value
    if len(kinds) > 1 or not all(_is_galois(row) and row.shape == value[0].shape for row in value):
        raise InputError("rows that are galois arrays must all be of one field and one length.")
    return kinds.pop()(np.array(value))


def from_user(field: Field, value: Any, name: str, modulus: Any = None) -> Matrix:
    """A dense, sparse or galois matrix. Over an odd field, -a stands for the negative of a.

    ``modulus`` is the polynomial that numbers its entries, if that is not Conway's.
    """
    numbers = None if modulus is None else renumbering(field, modulus)
    if _is_galois(value := _stacked(value)):
        field_of(field.q, value)  # It refuses another field.
        if field.m > 1:
            own = renumbering(field, polynomial := type(value).irreducible_poly)
            if numbers is not None and not np.array_equal(numbers, own):
                raise InputError(
                    f"{name} is a galois array with the modulus {polynomial}. Leave modulus out."
                )
            numbers = own
        value = np.asarray(value, np.int64)
    matrix = _elements_from_user(field, value, name)
    return matrix if numbers is None else mapped(matrix, numbers)


def mapped(matrix: Matrix, numbers: np.ndarray) -> Matrix:
    """With ``numbers[a]`` for each entry a."""
    return sparse.csr_array((numbers[matrix.data], matrix.indices, matrix.indptr), matrix.shape)


def as_paulis(matrix: Matrix) -> Matrix:
    """Rows (x | z) from rows over GF(4), where 1, 2 and 3 are X, Z and Y."""
    return gf2.hstack([mapped(matrix, np.arange(4) >> bit) for bit in (0, 1)])


def _elements_from_user(field: Field, value: Any, name: str) -> Matrix:
    if field is BINARY:
        return _bits_from_user(value, name)
    entries = entries_from_user(value, name, f"integers below {field.q}")
    numbers, lowest = entries.data.astype(np.float64), 0 if field.p == 2 else 1 - field.q
    is_stray = (numbers != np.round(numbers)) | (numbers < lowest) | (numbers >= field.q)
    for index in np.flatnonzero(is_stray)[:1]:
        raise InputError(
            f"{name} holds {entries.data[index]} in row {entries.row[index]}, column {entries.col[index]}, "
            f"but the elements of {field} are 0 to {field.q - 1}. Check q."
        )
    entries.data = np.where(numbers < 0, field.negate(abs(numbers)), numbers).astype(np.int32)
    return compressed(field, entries)


def _bits_from_user(value: Any, name: str) -> Matrix:
    entries = entries_from_user(value, name, "zeros and ones")
    for index in np.flatnonzero((entries.data != 0) & (entries.data != 1))[:1]:
        raise InputError(
            f"{name} holds {entries.data[index]} in row {entries.row[index]}, column {entries.col[index]}. "
            "Entries must be 0 or 1; reduce the matrix modulo 2 if that is what you mean, or give q for "
            "a larger field."
        )
    return gf2.mod2(entries)


def as_array(value: Any, name: str) -> np.ndarray:
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length.") from None


def entries_from_user(value: Any, name: str, kind: str) -> sparse.coo_array:
    if not sparse.issparse(value):
        value = as_array(value, name)
        if value.shape == (0,):
            value = value.reshape(0, 0)
    if value.ndim != 2 or value.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a matrix of {kind}, such as [[1, 1, 0], [0, 1, 1]].")
    entries = sparse.coo_array(value.astype(np.float64) if value.dtype == np.float16 else value, copy=True)
    entries.sum_duplicates()
    return entries


def compressed(field: Field, value: Any) -> Matrix:
    """A matrix of field elements in the canonical sparse form: uint8 over GF(2), and otherwise int32."""
    matrix = sparse.csr_array(value).astype(np.uint8 if field is BINARY else np.int32)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix
