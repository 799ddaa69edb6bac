"""Linear algebra over any finite field. Matrices go in dense or sparse, and come out as dense int32."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes import kernels
from qsim_codes.algebra.fields._field import Field
from qsim_codes.errors import InputError

MAX_ENTRIES = 1 << 28


def require_room(height: int, width: int) -> None:
    if height * width > MAX_ENTRIES:
        raise InputError(
            f"dense algebra on a {height:,} by {width:,} matrix over a field is past the limit of "
            f"{MAX_ENTRIES:,} entries. Use a smaller code."
        )


def dense(matrix: Any) -> np.ndarray:
    """A contiguous copy."""
    require_room(*np.shape(matrix))
    return np.array(matrix.toarray() if sparse.issparse(matrix) else matrix, np.int32, order="C")


def multiplier(field: Field, right: Any) -> Callable[[np.ndarray], np.ndarray]:
    """The function that takes dense rows to ``rows @ right``, in time that skips the zeros of both."""
    matrix = sparse.csr_array(right)
    parts = (matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), field.log(matrix.data))
    return functools.partial(_times_parts, field, parts, int(matrix.shape[1]))


def _times_parts(field: Field, parts: tuple[np.ndarray, ...], width: int, left: np.ndarray) -> np.ndarray:
    assert left.shape[1] == len(parts[0]) - 1
    return kernels.times_sparse(
        field.tables, np.require(left, np.int32, ["C", "W"]), parts[0], parts[1], parts[2], width
    )


def product(field: Field, left: Any, right: Any) -> np.ndarray:
    return multiplier(field, right)(dense(left))


def rref(field: Field, matrix: Any) -> tuple[np.ndarray, np.ndarray]:
    """The nonzero rows of the reduced row echelon form, and their pivot columns."""
    rows = dense(matrix)
    pivots = kernels.reduce_rows(field.tables, rows, rows.shape[1])
    order = np.argsort(pivots)[np.count_nonzero(pivots < 0) :]
    return rows[order], pivots[order]


def independent_rows(field: Field, matrix: Any) -> np.ndarray:
    """The indices of the rows that do not depend on the rows above them."""
    rows = dense(matrix)
    return np.flatnonzero(kernels.reduce_rows(field.tables, rows, rows.shape[1]) >= 0)


def rank(field: Field, matrix: Any) -> int:
    return len(independent_rows(field, matrix))


def null_space(field: Field, matrix: Any) -> np.ndarray:
    """A basis of the vectors x with ``matrix @ x = 0``, one a row."""
    rows, pivots = rref(field, matrix)
    return null_vectors(field, rows, pivots, np.setdiff1d(np.arange(rows.shape[1]), pivots))


def null_vectors(field: Field, rows: np.ndarray, pivots: np.ndarray, free: np.ndarray) -> np.ndarray:
    """For each ``free`` column, the null vector of reduced rows that is 1 there and else only on pivots."""
    require_room(len(free), rows.shape[1])
    vectors = np.zeros((len(free), rows.shape[1]), np.int32)
    vectors[np.arange(len(free)), free] = 1
    vectors[:, pivots] = field.negate(rows[:, free].T)
    return vectors


def completion(field: Field, base: Any, candidates: Any) -> np.ndarray:
    """The indices of the candidates that extend the span of ``base``, each beyond those before it."""
    height = np.shape(base)[0]
    independent = independent_rows(field, np.vstack([dense(base), dense(candidates)]))
    return independent[independent >= height] - height


def solver(field: Field, matrix: Any) -> np.ndarray:
    """The matrix S such that x = b @ S solves ``matrix @ x = b``, for every b that has a solution."""
    height, width = np.shape(matrix)
    require_room(height, width + height)
    rows = np.hstack([dense(matrix), np.eye(height, dtype=np.int32)])
    pivots = kernels.reduce_rows(field.tables, rows, width)
    result = np.zeros((height, width), np.int32)
    result[:, pivots[pivots >= 0]] = rows[pivots >= 0, width:].T
    return result
