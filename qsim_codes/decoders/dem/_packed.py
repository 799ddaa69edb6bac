"""Linear maps on bit-packed shots."""

from collections.abc import Callable

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._result import Predict


def copying(sources: np.ndarray, targets: np.ndarray) -> Callable[[np.ndarray, np.ndarray], None]:
    """A function that copies these bits of packed rows into those bits of other rows, where they are 0."""
    breaks = (np.diff(sources, prepend=-2) != 1) | (np.diff(targets, prepend=-2) != 1)
    starts = np.flatnonzero(breaks | (sources % 8 == 0) | (targets % 8 == 0))
    pieces = np.column_stack(
        [sources[starts], targets[starts], (1 << np.diff(starts, append=len(sources))) - 1]
    )
    return lambda source, target: kernels.copy_bits(source, pieces, target)


def multiplying(matrix: gf2.Matrix) -> Predict:
    """A function that takes each packed row x to the packed ``matrix @ x``."""
    return lambda shots: gf2.pack_bytes(
        np.ascontiguousarray((matrix @ gf2.unpack_bytes(shots, matrix.shape[1]).T).T) & 1
    )
