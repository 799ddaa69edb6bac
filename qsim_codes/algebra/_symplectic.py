"""Pauli operators as binary rows (x | z), and the form that says which of them commute."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.errors import InputError


def halves(operators: Matrix) -> tuple[Matrix, Matrix]:
    qubits = operators.shape[1] // 2
    return operators[:, :qubits], operators[:, qubits:]


def letters(operators: Matrix) -> Matrix:
    """Each row's Pauli on each qubit, as x + 2z."""
    x, z = halves(operators)
    return (x + 2 * z).tocsr()


def swapped(operators: Matrix) -> Matrix:
    """Rows (z | x), whose dot product with an operator is the symplectic form."""
    x, z = halves(operators)
    return gf2.hstack([z, x])


def one_sided(rows: np.ndarray | Matrix, pauli: str) -> Matrix:
    """Rows (x | 0) or (0 | z)."""
    matrix = sparse.csr_array(rows)
    blank = sparse.csr_array(matrix.shape, dtype=matrix.dtype)
    return sparse.hstack([matrix, blank] if pauli == "X" else [blank, matrix], format="csr")


def anticommutation(first: Matrix, second: Matrix) -> Matrix:
    """Entry (i, j) is 1 where ``first[i]`` and ``second[j]`` anticommute."""
    return gf2.product(first, swapped(second).T)


def paired_basis(operators: Matrix) -> tuple[Matrix, Matrix]:
    """Pair up independent operators on which the form is non-degenerate (symplectic Gram-Schmidt).

    Row i of the first result anticommutes with row i of the second, and all else commutes.
    """
    rows, duals = gf2.pack(operators), gf2.pack(swapped(operators))
    remaining = np.arange(len(rows))
    firsts, seconds = [], []

    def anticommuting(row: int) -> np.ndarray:
        return remaining[np.bitwise_count(rows[remaining] & duals[row]).sum(axis=1) & 1 == 1]

    while len(remaining):
        first = remaining[0]
        second = anticommuting(first)[0]
        remaining = remaining[(remaining != first) & (remaining != second)]
        for added, spoilt in ((second, anticommuting(first)), (first, anticommuting(second))):
            rows[spoilt] ^= rows[added]
            duals[spoilt] ^= duals[added]
        firsts.append(first)
        seconds.append(second)
    return gf2.unpack(rows[firsts], operators.shape[1]), gf2.unpack(rows[seconds], operators.shape[1])


def from_strings(paulis: Sequence[str | stim.PauliString]) -> tuple[Matrix, np.ndarray]:
    """The rows and signs (+1 or -1) of Pauli strings such as ``-XZZ_Y``."""
    supports, signs, qubits = [], [], None
    for index, pauli in enumerate(paulis):
        text = "".join(str(pauli).split())
        if re.fullmatch(r"[+-]?i[IXYZ_]+", text):  # stim's phase, which must not pass for an identity.
            raise InputError(
                f"Pauli string {index}, {text[:40]!r}, has an imaginary phase. "
                "Its sign must be + or -; for the identity, write I."
            )
        found = re.fullmatch(r"([+-]?)([IXYZ_]+)", text.upper())
        if found is None:
            raise InputError(
                f"Pauli string {index}, {str(pauli)[:40]!r}, must be an optional + or - "
                "and then one of I, X, Y, Z or _ for each qubit."
            )
        sign, letters = found.groups()
        qubits = qubits or len(letters)
        if len(letters) != qubits:
            raise InputError(f"Pauli string {index} has {len(letters)} qubits, but string 0 has {qubits}.")
        supports.append(
            [hit.start() for hit in re.finditer("[XY]", letters)]
            + [qubits + hit.start() for hit in re.finditer("[YZ]", letters)]
        )
        signs.append(-1 if sign == "-" else 1)
    if qubits is None:
        raise InputError("give at least one Pauli string.")
    return gf2.from_supports(supports, 2 * qubits), np.array(signs, np.int8)


def to_stim(operators: Matrix, signs: np.ndarray) -> Iterator[stim.PauliString]:
    qubits = operators.shape[1] // 2
    for support, sign in zip(gf2.supports(operators), signs, strict=True):
        bits = np.zeros(2 * qubits, np.bool_)
        bits[support] = True
        yield stim.PauliString.from_numpy(xs=bits[:qubits], zs=bits[qubits:], sign=int(sign))
