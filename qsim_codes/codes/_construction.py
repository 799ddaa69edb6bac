"""What constructions record in a code's ``_structure``, for the decoders that work from it."""

from dataclasses import dataclass

from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._expansion import Expansion


@dataclass(frozen=True)
class CssSides:
    """The classical codes of the X errors, and of the Z errors, that no check sees."""

    x: ClassicalCode
    z: ClassicalCode


@dataclass(frozen=True)
class HermitianSide:
    """The code over GF(q^2) whose words ``to_symplectic`` takes to the errors that no check sees."""

    normalizer: ClassicalCode


def classical_sides(code: StabilizerCode) -> list[ClassicalCode]:
    """The classical codes that the algebraic decoders work on, or none if the code has no such structure."""
    match (code._source if isinstance(code, Expansion) else code)._structure:
        case CssSides(x, z) if x._structure and z._structure:
            return [x, z]
        case HermitianSide(normalizer) if normalizer._structure:
            return [normalizer]
    return []


def is_reed_solomon(side: ClassicalCode) -> bool:
    """Whether its alternant checks are all of its checks, so that it is MDS."""
    checks: Alternant | None = side._structure
    return checks is not None and checks.field is side._field and checks.redundancy == side.n - side.k
