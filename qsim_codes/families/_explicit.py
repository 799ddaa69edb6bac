"""Codes written out in the spec itself."""

from collections.abc import Sequence
from typing import Annotated

from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import Added, PositiveCount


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
