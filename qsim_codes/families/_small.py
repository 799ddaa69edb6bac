"""The textbook codes."""

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.families._registry import families
from qsim_codes.families.classical._basic import Length, classical_repetition, hamming


@families.register
def repetition(d: Length) -> CSSCode:
    """The bit-flip code on d qubits. One phase flip defeats it, so its distance is 1."""
    return redefined(CSSCode([], classical_repetition(d).checks), known_distance=1)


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
