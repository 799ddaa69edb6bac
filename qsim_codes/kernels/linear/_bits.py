"""Moving bits: between packed rows, and into words that hold one position of 64 shots."""

import numpy as np

from qsim_codes.kernels._compile import bit, kernel, lowest_bit, without_lowest_bit
from qsim_codes.kernels.bp._arrays import Rows


@kernel
def copy_bits(source: np.ndarray, pieces: np.ndarray, target: np.ndarray) -> None:
    """For each row, and each piece (source bit, target bit, mask) within one byte of both, set those bits."""
    for piece in range(len(pieces)):
        start, end, mask = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2]
        for row in range(len(source)):
            target[row, end >> 3] |= (source[row, start >> 3] >> (start & 7) & mask) << (end & 7)


@kernel
def slice_bits(shots: np.ndarray) -> np.ndarray:
    """The words of bit-packed rows of bytes."""
    words = np.zeros(8 * shots.shape[1], np.uint64)
    for shot in range(len(shots)):
        for octet in range(shots.shape[1]):
            bits = shots[shot, octet]
            while bits:
                words[8 * octet + lowest_bit(bits)] |= bit(shot)
                bits = without_lowest_bit(bits)
    return words


@kernel
def unslice_bits(words: np.ndarray, count: int) -> np.ndarray:
    shots = np.zeros((count, (len(words) + 7) // 8), np.uint8)
    for position, bits in enumerate(words):
        while bits:
            shots[lowest_bit(bits), position >> 3] |= 1 << (position & 7)
            bits = without_lowest_bit(bits)
    return shots


@kernel
def multiply_words(matrix: Rows, words: np.ndarray) -> np.ndarray:
    """A sparse binary matrix times 64 vectors, one in each bit of the words."""
    result = np.zeros(len(matrix.starts) - 1, np.uint64)
    for row in range(len(result)):
        for column in matrix.entries[matrix.starts[row] : matrix.starts[row + 1]]:
            result[row] ^= words[column]
    return result
