"""What constructions ask of their ingredients, and how they say that it fails."""

from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._forms import Form, gram
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.families.classical._derived import dual

_SHOWN = 3


def simplest(code: AdditiveCode) -> AdditiveCode:
    """The code as a ``ClassicalCode``, if it is linear."""
    if isinstance(code, ClassicalCode) or linear.rank(code.field, code.generator) != code.k:
        return code
    return ClassicalCode.from_generator(code.generator, code.q)


def dual_rows(code: AdditiveCode, form: str) -> Any:
    """Rows that generate the dual. A linear code gives its own checks, which may be sparse."""
    if not isinstance(code, ClassicalCode):
        return code.dual(form).generator
    rows = sparse.csr_array(code.checks, copy=True)
    if not form.endswith("euclidean"):
        rows.data = code.field.conjugate(rows.data)
    return rows


def dual_row_name(code: AdditiveCode) -> str:
    return "check" if isinstance(code, ClassicalCode) else "dual generator"


def clashing(field: Field, form: str, first: Any, second: Any) -> str:
    """The pairs of rows whose product is not 0, in words. It is empty if there are none."""
    pairs = np.argwhere(gram(field, form, first, second))
    if first is second:
        pairs = pairs[pairs[:, 0] <= pairs[:, 1]]
    listed = ", ".join(f"({left}, {right})" for left, right in pairs[:_SHOWN])
    return listed + f" and {len(pairs) - _SHOWN} more" * (len(pairs) > _SHOWN)


def dual_containing(code: AdditiveCode, form: Form, remedy: str = "") -> AdditiveCode:
    """Whichever of the code and its dual contains the other."""
    # Only the smaller of the two can lie in the other.
    is_large = 2 * code.k >= code.n
    rows = dual_rows(code, form) if is_large else code.generator
    if pairs := clashing(code.field, form, rows, rows):
        kind = dual_row_name(code) if is_large else "generator row"
        raise InputError(
            f"{code.name} must contain its {form} dual or be self-orthogonal, but these pairs of its "
            f"{kind}s (counting from 0) are not orthogonal: {pairs}. {remedy}".strip()
        )
    return code if is_large else dual(code, form)


def require_pure(code: StabilizerCode, rule: str) -> None:
    from qsim_codes.codes.distance._enumerators import is_pure

    if not is_pure(code):
        raise InputError(
            f"{rule} needs a pure code, but {code.name} has a stabilizer of lower weight than its distance, "
            "so the promised distance need not hold. Start from a pure code."
        )


def require_unassisted(code: StabilizerCode, rule: str) -> None:
    if code.ebits:
        raise InputError(
            f"{rule} takes no code with ebits, and {code.name} has {code.ebits}. "
            "Change its classical code instead."
        )
