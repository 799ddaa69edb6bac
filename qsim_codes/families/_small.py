"""The textbook codes."""

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode, with_distance
from qsim_codes.families._registry import families
from qsim_codes.families.classical._basic import Length, classical_repetition, hamming


@families.register
def repetition(d: Length) -> CSSCode:
    """The bit-flip code on d qubits. One phase flip defeats it, so its distance is 1."""
    return with_distance(CSSCode([], classical_repetition(d).checks), 1)


@families.register
def five_qubit() -> StabilizerCode:
    """The perfect [[5, 1, 3]] code, which is not CSS."""
    return with_distance(StabilizerCode.from_paulis(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]), 3)


@families.register
def steane() -> CSSCode:
    """Steane's [[7, 1, 3]] code, from two Hamming codes."""
    return with_distance(CSSCode(hamming(3).checks, hamming(3).checks), 3)


@families.register
def shor() -> CSSCode:
    """Shor's [[9, 1, 3]] code."""
    neighbours = classical_repetition(3).checks
    return with_distance(CSSCode(gf2.kron(neighbours, [[1, 1, 1]]), gf2.kron(gf2.eye(3), neighbours)), 3)
