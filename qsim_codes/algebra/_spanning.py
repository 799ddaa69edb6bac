"""A few rows that span what many redundant rows do, so that comparing every pair stays cheap."""

import itertools

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field

_CROWDED = 256


def is_crowded(matrix: Matrix) -> bool:
    """Whether some column is so full that very many pairs of rows meet in it."""
    return bool(np.bincount(matrix.indices).max(initial=0) >= _CROWDED)


def spanning_rows(field: Field, matrix: Matrix, additive: bool = False) -> tuple[np.ndarray, Matrix]:
    """Their indices, and the rows. If ``additive``, they span the rest by sums alone."""
    height, width = matrix.shape
    if not is_crowded(matrix):
        return np.arange(height), matrix
    firsts: dict[bytes, int] = {}
    for row, (start, end) in enumerate(itertools.pairwise(matrix.indptr.tolist())):
        firsts.setdefault(matrix.indices[start:end].tobytes() + matrix.data[start:end].tobytes(), row)
    kept = np.array(list(firsts.values()))
    if len(kept) > 2 * width and not additive:
        rows = matrix[kept]
        kept = kept[gf2.independent_rows(rows) if field.q == 2 else linear.independent_rows(field, rows)]
    return kept, matrix if len(kept) == height else matrix[kept]
