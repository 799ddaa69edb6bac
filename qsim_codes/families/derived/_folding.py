"""Regrouping a code's qudits into symbols."""

from qsim_codes.codes._stabilizer import StabilizerCode, redefined, require_checks
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import PositiveCount


@families.register
def fold(code: SubsystemCode | StabilizerCode, m: PositiveCount) -> StabilizerCode:
    """The same checks, with each m consecutive symbols counted as one, on which noise acts."""
    if code.n % m:
        sizes = [size for size in range(1, min(code.n, 10_000) + 1) if code.n % size == 0]
        raise InputError(
            f"fold: m must divide the {code.n} symbols of {code.name}, as {sizes[:12]} do, not {m}."
        )
    if code.ebits and m > 1:
        raise InputError(f"fold: {code.name} has ebits, which cannot be grouped into symbols.")
    return regrouped(code, code.symbol_size * m)


@families.register
def unfold(code: SubsystemCode | StabilizerCode) -> StabilizerCode:
    """The code on single qudits of prime dimension: for GF(2^m), on qubits that suffer noise one by one."""
    return regrouped(code.expanded, 1)


def regrouped(code: StabilizerCode, symbol_size: int) -> StabilizerCode:
    require_checks(code)
    distance = code.known_distance if symbol_size == code.symbol_size else None
    return redefined(code, symbol_size=symbol_size, known_distance=distance)
