"""The arrays that the decoding kernels take. This module does not import numba."""

from typing import NamedTuple

import numpy as np

SOFT_UNIT = 32
"""A log-likelihood ratio of 1 in the sum-product kernel, which unlike min-sum depends on scale."""
UNUSED = -1
"""An input bit that is no check's syndrome."""
LIKELY_ERROR = -2
"""Likewise, but as a herald it makes an error likely, so a shot needs decoding even with no syndrome."""


class Rows(NamedTuple):
    """A sparse binary matrix: row i holds ``entries[starts[i]:starts[i + 1]]``. Both are uint32."""

    starts: np.ndarray
    entries: np.ndarray


class BpGraph(NamedTuple):
    """Find likely columns whose sum is the syndrome, and report the sum of their outputs.

    Priors are log-likelihood ratios in int16 fixed point. Input bit i of a shot is the syndrome of
    check ``check_of_input[i]``, unless that is negative. When it is set, it also lowers the priors of the
    columns in row i of ``herald_columns`` to the matching ``herald_priors``.
    """

    checks: Rows
    checks_by_column: Rows
    outputs: Rows
    outputs_by_column: Rows
    priors: np.ndarray
    check_of_input: np.ndarray
    herald_columns: Rows
    herald_priors: np.ndarray


class ShotBuffer(NamedTuple):
    """Shots as uint64 words, their zeroed predictions as bytes, and room for those that do not converge.

    Such shots go to ``stuck_shots`` with their posteriors; if it is empty they keep their last
    decisions instead. A kernel pauses before the room runs out, and returns how much it used.
    ``cursor`` starts at zero, and holds the next shot, the active lanes, and the kernel's own counters.
    Call again until no shot is left and no lane is active.
    """

    shots: np.ndarray
    predictions: np.ndarray
    cursor: np.ndarray
    stuck_shots: np.ndarray
    stuck_posteriors: np.ndarray


class Legs(NamedTuple):
    """A relay's schedule, with memory strengths in units of 1/32768.

    In later leg i, column j has ``least_gamma + gamma_span * u / 65536``, where u is
    ``multipliers[i] * seeds[j]`` modulo 65536.
    """

    first_iterations: int
    iterations: int
    solutions: int
    first_gamma: int
    least_gamma: int
    gamma_span: int
    multipliers: np.ndarray
    seeds: np.ndarray


EXPLAINED, UNEXPLAINED, NOT_BINARY = range(3)
"""What became of a syndrome."""


class Frame(NamedTuple):
    """Between a user's syndromes and corrections, and a decoder's packed shots and predictions.

    The decoder sees the syndrome plus ``offset``, which is packed in bytes. Bit j of its prediction stands
    for the user's column ``columns[j]``, whose checks are row j of ``checks_by_column``. ``residual`` is
    room for one shot.
    """

    num_checks: int
    checks_by_column: Rows
    columns: np.ndarray
    offset: np.ndarray
    residual: np.ndarray
