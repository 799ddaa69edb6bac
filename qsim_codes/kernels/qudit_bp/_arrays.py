"""The arrays that the kernels over GF(q) take. This module does not import numba."""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels.bp._arrays import Rows

LARGEST_FIELD = 128
"""Elements are bytes, and a product of two with a third added stays exact in the kernel's reduction."""


class QuditGraph(NamedTuple):
    """Checks over GF(q) on the X exponents of all qudits and then their Z exponents, which are the columns.

    ``entries`` and ``column_entries`` are the coefficients of ``checks`` and of ``checks_by_column``.
    ``sums``, ``products``, ``negatives`` and ``inverses`` are the field's tables, of uint8. ``weights[a, b]``
    is minus the log probability, in SOFT_UNIT, of one error on a symbol whose X part is nonzero if a, and its
    Z part if b. On an erased symbol all errors weigh nothing.
    """

    checks: Rows
    entries: np.ndarray
    checks_by_column: Rows
    column_entries: np.ndarray
    symbol_size: int
    weights: np.ndarray
    is_prime: bool
    sums: np.ndarray
    products: np.ndarray
    negatives: np.ndarray
    inverses: np.ndarray
