"""Codes written out in the spec itself."""

from collections.abc import Sequence

from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._registry import families
from qsim_codes.codes._stabilizer import StabilizerCode


@families.register
def stabilizers(*paulis: str | Sequence[str]) -> StabilizerCode:
    """The code with these Pauli strings as checks, such as stabilizers("XXXX", "-ZZZZ")."""
    groups = ([group] if isinstance(group, str) else group for group in paulis)
    return StabilizerCode.from_paulis([pauli for group in groups for pauli in group])


@families.register
def css(hx: Sequence[Sequence[int]], hz: Sequence[Sequence[int]]) -> CSSCode:
    """The CSS code with these check matrices, such as css([[1, 1, 1, 1]], [[1, 1, 1, 1]])."""
    return CSSCode(hx, hz)
