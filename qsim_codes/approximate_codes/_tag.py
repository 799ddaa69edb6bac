"""The strong algebraic manipulation detection code of Cramer, Dodis, Fehr, Padro and Wichs (2008)."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra.fields._large_field import large_field


class Tag(NamedTuple):
    """x^e + s_1 x + ... + s_d x^d in GF(2^bits), for a random point x and the secret's d pieces s_i.

    The exponent e is odd and at least d + 2. So if fixed offsets are added to the secret, the point and
    the tag, and the secret's is not zero, the check is a nonzero polynomial in x of degree below e.
    """

    secret_bits: int
    bits: int

    @property
    def error(self) -> Fraction:
        """The greatest probability that offsets independent of the point change the secret unnoticed."""
        return Fraction(self._exponent - 1, 2**self.bits)

    @property
    def tagged_bits(self) -> int:
        return self.secret_bits + 2 * self.bits

    @property
    def _exponent(self) -> int:
        return (-(-self.secret_bits // self.bits) + 2) | 1

    def attach(self, secrets: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Rows of bits: the secret, the point and the tag."""
        field = large_field(2, self.bits)
        pieces = np.zeros((len(secrets), self._exponent * self.bits), np.int32)
        pieces[:, : self.secret_bits] = secrets
        tags = points
        for piece in np.hsplit(pieces, self._exponent)[-2::-1]:
            tags = field.multiply(tags ^ piece, points)
        return np.hstack([secrets, points, tags])

    def passes(self, rows: np.ndarray) -> np.ndarray:
        secrets, points, _ = np.hsplit(rows, [self.secret_bits, self.secret_bits + self.bits])
        return np.asarray((self.attach(secrets, points) == rows).all(axis=1))
