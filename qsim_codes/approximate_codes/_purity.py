"""The polynomial purity testing code of Barnum, Crepeau, Gottesman, Smith and Tapp (2002)."""

from fractions import Fraction

import numpy as np

from qsim_codes.algebra.fields._large_field import large_field
from qsim_codes.errors import InputError


class PurityTest:
    """A stabilizer code for each key, such that any one Pauli error escapes few of them.

    The qudits form r blocks of s, and Z checks fix those left over at the end. A block is an element of
    GF(p^s), with X in the polynomial basis and Z in its trace dual. For the key k, the stabilizer is
    the line through (a | b) = (1, k, ..., k^(2r - 1)), so an error's syndrome is a polynomial in k.
    The logical operators of block i > 0 are the multiples of (e_i | b_i e_0) and (0 | e_i - a_i e_0).

    >>> test = PurityTest(2, 13, 4)
    >>> test.message, test.checks, test.miss
    (8, 5, Fraction(5, 16))
    """

    def __init__(self, p: int, qudits: int, s: int) -> None:
        if not 1 <= s <= qudits // 2:
            remedy = f"Use a key of 1 to {qudits // 2} digits" if qudits > 1 else "Use more qudits"
            raise InputError(
                f"a purity test needs two blocks as long as its key, and {qudits} qudits do not hold "
                f"two of {s}. {remedy}."
            )
        self._field, self._blocks = large_field(p, s), qudits // s
        self.p, self.qudits, self.key_digits = p, qudits, s
        self.message = (self._blocks - 1) * s
        self.checks = qudits - self.message
        self.miss = Fraction(2 * self._blocks - 1, p**s)

    def measure(self, keys: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each error's syndrome under its own key, and its action (x | z) on the message.

        Keys are rows of digits and errors are rows (x | z). The results are what the rows of
        ``operators`` measure: z from the logical X operators, and minus x from the logical Z.
        """
        field, rows, s = self._field, len(errors), self.key_digits
        assert (keys.shape, errors.shape) == ((rows, s), (rows, 2 * self.qudits))
        halves, used = errors.astype(np.int32).reshape(rows, 2, self.qudits), self.message + s
        x, z = (halves[:, half, :used].reshape(rows, self._blocks, s) for half in (0, 1))
        a, b = self._line(keys)
        form = (field.multiply(a, field.from_dual(z)) - field.multiply(b, x)).sum(axis=1) % self.p
        syndromes = np.hstack([field.to_dual(form), -halves[:, 0, used:]])
        logical_x = x[:, 1:] - field.multiply(a[:, 1:], x[:, :1])
        logical_z = z[:, 1:] - field.to_dual(field.multiply(b[:, 1:], x[:, :1]))
        logicals = np.hstack([logical_x, logical_z]).reshape(rows, 2 * self.message)
        return syndromes % self.p, logicals % self.p

    def operators(self, key: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The stabilizers, logical X and logical Z of one key's code, as rows (x | z) over GF(p)."""
        field, n, s = self._field, self.qudits, self.key_digits
        used, basis = self.message + s, np.eye(s, dtype=np.int32)
        # Entry (i, j) of each is the digits of x^j times block i.
        a, b = (field.multiply(half[:, None], basis) for half in self._line(np.asarray(key)))
        b = field.to_dual(b)
        stabilizers = np.zeros((self.checks, 2 * n), np.int32)
        stabilizers[:s, :used], stabilizers[:s, n : n + used] = np.hstack(list(a)), np.hstack(list(b))
        stabilizers[s:, n + used :] = np.eye(n - used)
        logical_x, logical_z = (np.eye(self.message, 2 * n, start, np.int32) for start in (s, n + s))
        logical_x[:, n : n + s] = b[1:].reshape(-1, s)
        # In the dual basis, multiplication is the transposed matrix.
        logical_z[:, n : n + s] = -a[1:].transpose(0, 2, 1).reshape(-1, s) % self.p
        return stabilizers, logical_x, logical_z

    def _line(self, keys: np.ndarray) -> list[np.ndarray]:
        return np.split(self._field.powers(keys, 2 * self._blocks), 2, axis=-2)
