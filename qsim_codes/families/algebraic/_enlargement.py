"""Steane's enlargement of CSS codes, for qubits and qudits."""

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._classical import ClassicalCode, require_alike
from qsim_codes.codes._construction import Enlargement
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.errors import InputError
from qsim_codes.families._preconditions import clashing
from qsim_codes.families._registry import families


@families.register
def enlarge(code: ClassicalCode, larger: ClassicalCode) -> StabilizerCode:
    """Steane's [[n, k + k' - n]] code, from an [n, k] code that holds its dual, inside an [n, k'] code.

    It needs k' >= k + 2. The distance is at least the lesser of d and d' (q + 1) / q.
    """
    _require_chain(code, larger)
    field = code.field
    extra = linear.dense(code.checks)[linear.completion(field, larger.checks, code.checks)]
    mixed = np.hstack([extra, linear.product(field, _without_eigenvalues(field, len(extra)), extra)])
    shared = [linear.dense(one_sided(larger.checks, pauli)) for pauli in "XZ"]
    enlarged = StabilizerCode(np.vstack([*shared, mixed]), q=field.q)
    return redefined(enlarged, construction=Enlargement(code, larger))


def _require_chain(code: ClassicalCode, larger: ClassicalCode) -> None:
    require_alike(code, larger)
    checks = code.checks
    if pairs := clashing(code.field, "euclidean", checks, checks):
        raise InputError(
            f"{code.name} must contain its euclidean dual, but these pairs of its checks (counting from 0) "
            f"are not orthogonal: {pairs}."
        )
    if pairs := clashing(code.field, "euclidean", code.generator, larger.checks):
        raise InputError(
            f"{larger.name} must contain {code.name}, but these pairs of a generator row of the code and a "
            f"check of the larger code (counting from 0) are not orthogonal: {pairs}."
            + " Give the smaller code first."
            * code.contains(larger)
        )
    if larger.k < code.k + 2:
        raise InputError(
            f"enlargement needs a larger code of dimension at least k + 2 = {code.k + 2}, but "
            f"{larger.name} has dimension {larger.k}. For the code without enlargement, use nested_css."
        )


def _without_eigenvalues(field: Field, size: int) -> np.ndarray:
    """The companion matrix of x^size - x - c, for a c that leaves it without roots.

    So a logical operator with a half outside the smaller code has independent halves, which adds weight.
    """
    elements = np.arange(field.q)
    # x^size - x is 0 at both 0 and 1, so it misses a value.
    constant = np.setdiff1d(elements, field.subtract(field.power(elements, size), elements))[0]
    matrix = np.eye(size, k=1, dtype=np.int32)
    matrix[-1, :2] = constant, 1
    return matrix
