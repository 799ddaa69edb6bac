"""The simplest classical codes, and those given by a matrix."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from scipy import sparse

from qsim_codes.algebra.fields._field import field
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode, from_independent
from qsim_codes.codes._limits import MAX_QUBITS, require_entries
from qsim_codes.families._registry import classical_families
from qsim_codes.spec._arguments import Added, Range

Length = Annotated[int, Range(2, MAX_QUBITS)]
AddedOrder = Annotated[int, Added]
Rows = Sequence[Sequence[int]]


@classical_families.register
def ring(n: Length, q: AddedOrder = 2) -> ClassicalCode:
    """The repetition code with a check between each pair of neighbours on a cycle."""
    bits = np.arange(n)
    values = np.repeat(np.array([1, field(q).p - 1], np.int32), n)
    return ClassicalCode(sparse.coo_array((values, (np.tile(bits, 2), np.append(bits, (bits + 1) % n)))), q)


@classical_families.register_as("repetition")
def classical_repetition(d: Length, q: AddedOrder = 2) -> ClassicalCode:
    """The repetition code with a check between each pair of neighbours on a line."""
    return ClassicalCode(ring(d, q).checks[:-1], q)


@classical_families.register
def hamming(r: Annotated[int, Range(2, 20)], q: AddedOrder = 2) -> ClassicalCode:
    """The Hamming code with r checks and length (q^r - 1) / (q - 1), which is 2^r - 1 for bits."""
    over = field(q)
    require_entries(r, (q**r - 1) // (q - 1))
    leading_one = np.concatenate([np.arange(q**place, 2 * q**place) for place in range(r)])
    return from_independent(over, leading_one // q ** np.arange(r)[:, None] % q)


@classical_families.register
def checks(rows: Rows, q: AddedOrder = 2, modulus: Annotated[str | None, Added] = None) -> ClassicalCode:
    """The code with these parity checks. Over GF(2), the bare matrix means the same."""
    return ClassicalCode(rows, q, modulus=modulus)


@classical_families.register
def generator(rows: Rows, q: int = 2, modulus: Annotated[str | None, Added] = None) -> ClassicalCode:
    """The linear code that these rows span."""
    return ClassicalCode.from_generator(rows, q, modulus=modulus)


@classical_families.register
def additive_code(rows: Rows, q: int = 4, modulus: Annotated[str | None, Added] = None) -> AdditiveCode:
    """The additive code whose words are the sums of these rows."""
    return AdditiveCode(rows, q, modulus=modulus)
