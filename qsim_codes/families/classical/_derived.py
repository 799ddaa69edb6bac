"""Classical codes from other classical codes."""

import numpy as np
from scipy import sparse

from qsim_codes.algebra._forms import Form
from qsim_codes.algebra.fields._alternant import Alternant, BchBound
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode, is_reed_solomon, knowing
from qsim_codes.codes._limits import require_entries
from qsim_codes.families._registry import classical_families


@classical_families.register
def dual(code: AdditiveCode, form: Form = "euclidean") -> AdditiveCode:
    """The vectors whose product with every word of a code is 0, for any form of ``inner_product``.

    >>> dual("hamming(3)")
    <classical code: [7, 3]>
    """
    if isinstance(code, ClassicalCode):
        return linear_dual(code, form)
    require_entries(code.n * code.field.m, code.n * code.field.m)
    return code.dual(form)


def linear_dual(code: ClassicalCode, form: str = "euclidean") -> ClassicalCode:
    """The dual, with its algebraic decoder if the code's own determines one."""
    require_entries(code.n, code.n)
    result, known = code.dual(form), code.alternant
    if not isinstance(known, Alternant) or form.endswith("symplectic"):
        return result
    if isinstance(known, BchBound) or is_reed_solomon(code):
        dual = known.dual()
        return knowing(
            result, dual if form.endswith("euclidean") else dual.conjugate(code.field.half(form).q)
        )
    return result


@classical_families.register
def extended(code: AdditiveCode) -> AdditiveCode:
    """A code with one more coordinate, which makes every word's entries sum to 0.

    >>> extended("hamming(3)")
    <classical code: [8, 4]>
    """
    if isinstance(code, ClassicalCode):
        padded = sparse.hstack([code.checks, sparse.csr_array((code.num_checks, 1), dtype=np.uint8)])
        return ClassicalCode(sparse.vstack([padded, np.ones((1, code.n + 1), np.uint8)]), code.q)
    rows, over = code.generator, code.field
    return AdditiveCode(np.column_stack([rows, over.negate(over.sum(rows))]), code.q)
