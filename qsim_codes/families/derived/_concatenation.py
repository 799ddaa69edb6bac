"""Composing and concatenating codes."""

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._concatenated import (
    StackedCode,
    require_stackable,
    require_symbol_fits,
    units,
)
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families


@families.register
def concatenate(outer: StabilizerCode, inner: StabilizerCode) -> StabilizerCode:
    """Each symbol of the outer code encoded in the inner code. It is CSS if both are.

    The result is over the prime field, with the inner code's symbols.

    >>> concatenate("steane", "five_qubit").n
    35
    """
    require_symbol_fits("concatenate", outer, inner)
    return StackedCode(outer, inner)


@families.register
def compose(code: StabilizerCode, message: StabilizerCode) -> StabilizerCode:
    """The first code, whose logical qudits hold one block of the second.

    The result is over the prime field, with the first code's symbols.

    >>> compose("quantum_bch(15, 3)", "steane").k
    1
    """
    require_stackable("compose", message, code)
    if message.num_qudits != code.num_logical_qudits:
        raise InputError(
            f"compose: {code.name} holds {code.num_logical_qudits} {units(code)}, but {message.name} "
            f"is {message.num_qudits} long. They must be equal."
        )
    return StackedCode(message, code)
