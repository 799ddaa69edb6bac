"""A stacked code's syndromes and errors, taken apart into inner blocks and put together again."""

import numpy as np

from qsim_codes.codes._construction import Concatenation, built_by
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import DigitMaps


class Blocks:
    """Everything is in digits over the prime field, and in rows (x | z).

    A block's *action* is what its error does to its message, which is one symbol of the outer code. So
    the outer checks measure the actions, laid side by side.
    """

    def __init__(self, code: StabilizerCode) -> None:
        self._parts = parts = built_by(code, Concatenation)
        self.outer, self.inner, self.count = parts.outer, parts.inner, parts.blocks
        self._code, self._inner_checks = code, len(self.inner.check_types)
        self._of_inner, self._of_outer = DigitMaps(self.inner), DigitMaps(self.outer)

    @property
    def symbols(self) -> np.ndarray:
        """For each block and each of its symbols, the symbol of the whole code that holds it."""
        return self._parts.places[:, :: self.inner.symbol_size] // self._code.symbol_size

    def split(self, syndromes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inner syndromes, indexed by shot and block, and the outer ones."""
        inner, outer = np.split(syndromes, [self.count * self._inner_checks], axis=1)
        return inner.reshape(len(syndromes), self.count, self._inner_checks), outer

    def actions(self, errors: np.ndarray) -> np.ndarray:
        """Of errors on one block, along the last axis."""
        actions = self._of_inner.actions(errors.reshape(-1, errors.shape[-1]))
        return actions.reshape(*errors.shape[:-1], actions.shape[1])

    def syndromes(self, errors: np.ndarray) -> np.ndarray:
        """Of errors on the whole code, without its checks' matrix."""
        parts = self.taken_apart(errors)
        inner = self._of_inner.syndromes(parts.reshape(-1, parts.shape[-1]))
        outer = self._of_outer.syndromes(self.as_outer(self.actions(parts)))
        return np.hstack([inner.reshape(len(errors), self.count * self._inner_checks), outer])

    def measured(self, basis: str, errors: np.ndarray) -> np.ndarray:
        """What the logical operators of a basis measure of errors on the whole code."""
        x, z = np.split(
            self._of_outer.actions(self.as_outer(self.actions(self.taken_apart(errors)))), 2, axis=1
        )
        return np.hstack([z if kind == "X" else -x % self.inner.q for kind in basis])

    @staticmethod
    def as_outer(actions: np.ndarray) -> np.ndarray:
        """Actions indexed by shot and block, as errors on the outer code."""
        shots, blocks, width = actions.shape
        return actions.reshape(shots, blocks, 2, width // 2).swapaxes(1, 2).reshape(shots, blocks * width)

    def as_actions(self, outer_errors: np.ndarray) -> np.ndarray:
        shots, width = len(outer_errors), self.inner.num_logical_qudits
        return (
            outer_errors.reshape(shots, 2, self.count, width)
            .swapaxes(1, 2)
            .reshape(shots, self.count, 2 * width)
        )

    def taken_apart(self, errors: np.ndarray) -> np.ndarray:
        """Errors on the whole code, indexed by shot and block."""
        places = self._parts.places
        return errors[:, np.hstack([places, self._code.num_qudits + places])]

    def assembled(self, errors: np.ndarray) -> np.ndarray:
        """The inverse of ``taken_apart``."""
        places, qudits = self._parts.places, self._code.num_qudits
        whole = np.zeros((len(errors), 2 * qudits), errors.dtype)
        whole[:, np.hstack([places, qudits + places])] = errors
        return whole
