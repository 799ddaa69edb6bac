"""Moving bits between packed rows without unpacking them."""

import numpy as np

from qsim_codes.kernels._compile import kernel


@kernel
def copy_bits(source: np.ndarray, pieces: np.ndarray, target: np.ndarray) -> None:
    """For each row, and each piece (source bit, target bit, mask) within one byte of both, set those bits."""
    for piece in range(len(pieces)):
        start, end, mask = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2]
        for row in range(len(source)):
            target[row, end >> 3] |= (source[row, start >> 3] >> (start & 7) & mask) << (end & 7)
