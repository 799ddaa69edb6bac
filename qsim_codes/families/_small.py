"""The textbook codes, and codes that are written out in the spec itself."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._coordinates import Coordinates
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.families._registry import families
from qsim_codes.families.classical._basic import Length, classical_repetition, hamming
from qsim_codes.spec._arguments import Added, PositiveCount


@families.register
def repetition(d: Length) -> CSSCode:
    """The bit-flip code on d qubits. One phase flip defeats it, so its distance is 1."""
    code = CSSCode([], classical_repetition(d).checks)
    line = np.outer(np.arange(2 * d - 1), [1, 0])
    return redefined(code, known_distance=1, coordinates=Coordinates(line[::2], line[1::2]))


@families.register
def five_qubit() -> StabilizerCode:
    """The perfect [[5, 1, 3]] code, which is not CSS."""
    return redefined(StabilizerCode.from_paulis(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]), known_distance=3)


@families.register
def steane() -> CSSCode:
    """Steane's [[7, 1, 3]] code, from two Hamming codes."""
    return redefined(CSSCode(hamming(3).checks, hamming(3).checks), known_distance=3)


@families.register
def shor() -> CSSCode:
    """Shor's [[9, 1, 3]] code."""
    neighbours = classical_repetition(3).checks
    return redefined(
        CSSCode(gf2.kron(neighbours, [[1, 1, 1]]), gf2.kron(gf2.eye(3), neighbours)), known_distance=3
    )


@families.register
def stabilizers(*paulis: str | Sequence[str]) -> StabilizerCode:
    """The code with these Pauli strings as checks, such as stabilizers("XXXX", "-ZZZZ")."""
    groups = ([group] if isinstance(group, str) else group for group in paulis)
    return StabilizerCode.from_paulis([pauli for group in groups for pauli in group])


@families.register
def css(
    hx: Sequence[Sequence[int]],
    hz: Sequence[Sequence[int]],
    q: Annotated[int, Added] = 2,
    modulus: Annotated[str | None, Added] = None,
) -> CSSCode:
    """The CSS code with these check matrices over GF(q), such as css([[1, 1, 1, 1]], [[1, 1, 1, 1]])."""
    return CSSCode(hx, hz, q=q, modulus=modulus)


@families.register
def symplectic(
    rows: Sequence[Sequence[int]],
    q: int = 2,
    additive: bool = False,
    symbol_size: PositiveCount = 1,
    modulus: Annotated[str | None, Added] = None,
) -> StabilizerCode:
    """The code with these rows (x | z) over GF(q) as checks, such as symplectic([[1, 1, 1, 2]], q=3)."""
    return StabilizerCode(rows, q=q, additive=additive, symbol_size=symbol_size, modulus=modulus)
