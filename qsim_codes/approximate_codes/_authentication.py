"""Quantum authentication of each symbol of a code (Barnum, Crepeau, Gottesman, Smith and Tapp, 2002)."""

import numpy as np
from scipy import stats

from qsim_codes.approximate_codes._blockwise import BlockTests
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._stabilizer import StabilizerCode


class SymbolAuthentication(BlockTests):
    """A symbol's key is its test's key, a secret syndrome as long, and a Pauli one-time pad on its message.

    The last two hide the first from an adversary who holds the symbol. They commute with a Pauli error up
    to a phase, so nothing that is measured depends on them, but the receiver needs them all.
    """

    def __init__(self, each: PurityTest, outer: StabilizerCode) -> None:
        super().__init__(each, outer, inner_radius=0, outer_radius=0)
        self.key_digits = outer.n * 2 * each.qudits

    def measure(self, keys: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return super().measure(self.of_tests(keys), errors)

    def operators(self, key: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return super().operators(self.of_tests(key))

    def of_tests(self, keys: np.ndarray) -> np.ndarray:
        """The tests' own keys, a row for each symbol of each shot."""
        return keys.reshape(-1, 2 * self.each.qudits)[:, : self.each.key_digits]


def erasure_failure_bound(miss: float, radius: int, spare: int) -> float:
    """Twice the probability that more than ``spare`` of the corrupted symbols pass their tests."""
    return min(1.0, 2 * float(stats.binom.sf(spare, radius, min(1.0, miss))))
