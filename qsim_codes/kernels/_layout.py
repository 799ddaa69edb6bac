"""The arrays that the decoding kernels take. This module does not import numba."""

from typing import NamedTuple

import numpy as np

SOFT_UNIT = 32
"""A log-likelihood ratio of 1 in the sum-product kernel, which unlike min-sum depends on scale."""
UNUSED = -1
"""An input bit that is no check's syndrome."""
LIKELY_ERROR = -2
"""Likewise, but its hints make an error likely, so a shot needs decoding even with no syndrome."""


class Rows(NamedTuple):
    """A sparse binary matrix: row i holds ``entries[starts[i]:starts[i + 1]]``. Both are uint32."""

    starts: np.ndarray
    entries: np.ndarray


class Problem(NamedTuple):
    """Find likely columns whose sum is the syndrome, and report the sum of their outputs.

    Priors are log-likelihood ratios in int16 fixed point. Input bit i of a shot is the syndrome of
    check ``check_of_input[i]``, unless that is negative. When it is set, it also lowers the priors of the
    columns in row i of ``hints`` to the matching ``hint_priors``.
    """

    checks: Rows
    checks_by_column: Rows
    outputs: Rows
    outputs_by_column: Rows
    priors: np.ndarray
    check_of_input: np.ndarray
    hints: Rows
    hint_priors: np.ndarray
