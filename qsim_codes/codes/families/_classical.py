"""Classical codes for the product constructions."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._registry import MAX_QUBITS, classical_families
from qsim_codes.spec._arguments import Range

Length = Annotated[int, Range(2, MAX_QUBITS)]


@classical_families.register
def ring(n: Length) -> ClassicalCode:
    """The repetition code with a check between each pair of neighbours on a cycle."""
    bits = np.arange(n)
    return ClassicalCode(gf2.from_entries(bits, [bits, (bits + 1) % n], (n, n)))


@classical_families.register_as("repetition")
def classical_repetition(d: Length) -> ClassicalCode:
    """The repetition code with a check between each pair of neighbours on a line."""
    return ClassicalCode(ring(d).checks[:-1])


@classical_families.register
def hamming(r: Annotated[int, Range(2, 20)]) -> ClassicalCode:
    """The Hamming code with r checks and 2^r - 1 bits."""
    return ClassicalCode(np.arange(1, 2**r) >> np.arange(r)[:, None] & 1)


@classical_families.register
def checks(rows: Sequence[Sequence[int]]) -> ClassicalCode:
    """The code with these parity checks. The bare matrix means the same."""
    return ClassicalCode(rows)
