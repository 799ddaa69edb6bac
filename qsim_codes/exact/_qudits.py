"""Shifts and clocks on a few qudits."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import dft, hadamard


@dataclass(frozen=True)
class Qudits:
    """``count`` qudits of ``levels`` levels each. In a state's label, qudit 0 is the most significant."""

    levels: int
    count: int = 1

    @staticmethod
    def of_size(size: int) -> "Qudits":
        """Qubits if the size is a power of two, and otherwise one qudit."""
        return Qudits(size) if size & size - 1 else Qudits(2, size.bit_length() - 1)

    @property
    def size(self) -> int:
        return self.levels**self.count

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.levels,) * self.count

    def digits(self) -> np.ndarray:
        """A row of digits for each label."""
        return np.indices(self.shape, np.int32).reshape(self.count, -1).T

    def shifts(self) -> np.ndarray:
        """Entry (x, c) is the label to which X^x takes c."""
        labels = np.zeros((self.size, self.size), np.int32)
        for digit in self.digits().T:
            labels = labels * self.levels + (digit[:, None] + digit) % self.levels
        return labels

    def phases(self) -> np.ndarray:
        """Entry (z, c) is the eigenvalue of Z^z on c."""
        if self.levels == 2:
            return hadamard(self.size, np.int8)
        return functools.reduce(np.kron, [dft(self.levels).conj()] * self.count)


def after_paulis(vectors: np.ndarray, shifts: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """X^x Z^z times the columns of ``vectors``, for each row of the ``shifts`` of x and ``phases`` of z."""
    moved = np.empty((len(shifts), *vectors.shape), np.complex128)
    moved[np.arange(len(shifts))[:, None], shifts] = phases[:, :, None] * vectors
    return moved
