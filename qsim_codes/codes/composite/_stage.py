"""One error-reduction step: three blocks of qubits, and three groups of CNOTs between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._expanders import near_regular


@dataclass(frozen=True)
class Degrees:
    """Mean column weights of the matrices A, B and D, for equal blocks of columns."""

    a: Sequence[float]
    b: Sequence[float]
    d: Sequence[float]

    @property
    def largest(self) -> int:
        return math.ceil(max(*self.a, *self.b, *self.d))


@dataclass(frozen=True)
class Stage:
    """X-check qubits start in |+> and Z-check qubits in |0>. The arrays hold qubit numbers.

    ``shielded`` says that later stages encode both blocks of check qubits in a code that corrects them.
    """

    x_checks: np.ndarray
    message: np.ndarray
    z_checks: np.ndarray
    a: Matrix
    b: Matrix
    d: Matrix
    shielded: bool

    def cnots(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Controls and targets of the three groups, in the encoder's order."""
        (a_rows, a_columns), (b_rows, b_columns), (d_rows, d_columns) = (
            m.nonzero() for m in (self.a, self.b, self.d)
        )
        return [
            (self.x_checks[a_rows], self.message[a_columns]),
            (self.message[b_columns], self.z_checks[b_rows]),
            (self.x_checks[d_columns], self.z_checks[d_rows]),
        ]


def random_stage(
    x_checks: np.ndarray,
    message: np.ndarray,
    z_checks: np.ndarray,
    degrees: Degrees,
    stream: SeededStream,
    shielded: bool,
) -> Stage:
    m, k = len(x_checks), len(message)
    # Bit flips are decoded on (B | D) and phase flips on (A | D^T), so 4-cycles across those count too.
    d = near_regular(m, _weights(degrees.d, m), stream)
    a = near_regular(m, _weights(degrees.a, k), stream, beside=gf2.mod2(d.T))
    b = near_regular(m, _weights(degrees.b, k), stream, beside=d)
    return Stage(x_checks, message, z_checks, a, b, d, shielded)


def _weights(means: Sequence[float], count: int) -> np.ndarray:
    """Whole weights with these means, found in integers so that every machine agrees."""
    thousandths = np.rint(1000 * np.array(means)).astype(np.int64)[np.arange(count) * len(means) // count]
    return np.diff(np.cumsum(thousandths) // 1000, prepend=0)
