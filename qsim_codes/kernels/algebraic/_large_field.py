"""Polynomials over GF(p) as rows of coefficients, from the constant up, for fields too large for tables."""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel


@kernel
def multiply_modulo(p: int, low: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The products, row by row, modulo the monic polynomial whose lower coefficients are ``low``."""
    result = np.empty(first.shape, np.int32)
    if p == 2 and len(low) < 64:
        _multiply_words(low, first, second, result)
    else:
        _multiply_digits(p, low, first, second, np.empty(2 * len(low), np.int64), result)
    return result


@helper
def _multiply_words(low: np.ndarray, first: np.ndarray, second: np.ndarray, result: np.ndarray) -> None:
    degree, modulus = len(low), 1 << len(low)
    for place in range(degree):
        modulus |= low[place] << place
    for row in range(len(first)):
        word = product = 0
        for place in range(degree):
            word |= second[row, place] << place
        for place in range(degree - 1, -1, -1):
            product = (product << 1) ^ (modulus & -(product >> (degree - 1))) ^ (word & -first[row, place])
        for place in range(degree):
            result[row, place] = product >> place & 1


@helper
def _multiply_digits(
    p: int, low: np.ndarray, first: np.ndarray, second: np.ndarray, sums: np.ndarray, result: np.ndarray
) -> None:
    degree, tail = len(low), 0
    for place in range(degree):
        if low[place]:
            tail = place + 1
    for row in range(len(first)):
        for place in range(2 * degree):
            sums[place] = 0
        for shift in range(degree):
            factor = first[row, shift]
            if factor:
                for place in range(degree):  # An unsigned index lets the loop be vectorized.
                    sums[np.uint64(shift + place)] += factor * second[row, place]
        for shift in range(degree - 2, -1, -1):
            top = -sums[shift + degree] % p
            for place in range(tail):
                sums[shift + place] += top * low[place]
        for place in range(degree):
            result[row, place] = sums[place] % p


@kernel
def coprime(p: int, first: np.ndarray, second: np.ndarray) -> bool:
    """Euclid's algorithm, on two int64 polynomials that it overwrites. The first has a nonzero last entry."""
    high, low = len(first) - 1, len(second) - 1
    while True:
        while low >= 0 and second[low] == 0:
            low -= 1
        if low < 0:
            return high == 0
        if low < high:
            first, second, high, low = second, first, low, high
        # Cross-multiplying cancels the leading term without an inverse.
        keep, take, shift = first[high], p - second[low], low - high
        for place in range(low + 1):
            other = first[place - shift] if place >= shift else 0
            second[place] = (keep * second[place] + take * other) % p
