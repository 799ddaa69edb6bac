"""CSS codes from nested classical codes."""

import math
from typing import Literal

from qsim_codes.algebra._forms import is_trace
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode, knowing, require_alike
from qsim_codes.codes._construction import CssConstituents
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.errors import InputError
from qsim_codes.families._preconditions import clashing, dual_containing, dual_row_name, dual_rows, simplest
from qsim_codes.families._registry import families

NestingForm = Literal["euclidean", "hermitian", "trace_euclidean", "trace_hermitian"]

_PATIENCE = (1, 10, 100)


@families.register
def nested_css(
    first: AdditiveCode, second: AdditiveCode | None = None, form: NestingForm = "euclidean"
) -> CSSCode:
    """The [[n, k1 + k2 - n]] CSS code of two classical codes, where second contains the dual of first.

    The first code corrects phase flips and the second bit flips. A code given alone serves for both,
    or if it is self-orthogonal its dual does. Additive codes need a trace form.

    >>> nested_css("hamming(3)").k
    1
    """
    first = _suited(first, form)
    if second is None:
        first = second = dual_containing(first, form, "Choose another code, or give a second one.")
    second = _suited(second, form)
    require_alike(first, second)
    if isinstance(first, ClassicalCode) and isinstance(second, ClassicalCode):
        return _linear_css(first, second, form.removeprefix("trace_"))
    first, second = (AdditiveCode(code.additive_generator, code.q) for code in (first, second))
    _require_nested(first, second, form)
    return CSSCode(dual_rows(first, form), dual_rows(second, "trace_euclidean"), q=first.q, additive=True)


@families.register
def asymmetric(first: AdditiveCode, second: AdditiveCode, form: NestingForm = "euclidean") -> CSSCode:
    """The code of nested_css, with the two codes in the order that makes d_z at least d_x.

    d_z is the weight of the minimum-weight logical operator made of Z. Distances are computed to decide.
    """
    code = nested_css(first, second, form)
    if code.k == 0:
        raise InputError(
            f"{first.name} and {second.name} are each other's duals, so they leave no logical qudit "
            "and no d_x or d_z. Enlarge one of them."
        )
    for seconds in _PATIENCE:
        x, z = (code.distance(pauli, seconds=seconds) for pauli in "XZ")
        # Only proven bounds decide, so a spec gives one code however fast the machine is.
        if x.upper <= z.lower:
            return code
        if z.upper < x.lower:
            return nested_css(second, first, form)
    raise InputError(
        f"d_x is from {x.lower} to {x.upper} and d_z from {z.lower} to {z.upper}, which does not tell the "
        "larger. Use nested_css, and give first the code that is to correct phase flips."
    )


def _suited(code: AdditiveCode, form: str) -> AdditiveCode:
    if form.endswith("hermitian"):
        code.field.half(f"the {form} form")
    code = simplest(code)
    if not isinstance(code, ClassicalCode) and not is_trace(form):
        raise InputError(
            f"{code.name} is additive but not linear, and the {form} form needs linear codes. "
            f'Pass form="trace_{form}".'
        )
    return code


def _linear_css(first: ClassicalCode, second: ClassicalCode, form: str) -> CSSCode:
    _require_nested(first, second, form)
    hx = dual_rows(first, form)
    code = CSSCode(hx, second.checks, q=first.q)
    # Under the Hermitian form the unseen phase flips are the conjugates of the first code's words.
    unseen = first
    if form == "hermitian":
        alternant = first.alternant and first.alternant.conjugate(math.isqrt(first.q))
        unseen = knowing(ClassicalCode(hx, first.q), alternant)
    return redefined(code, construction=CssConstituents(x=second, z=unseen))


def _require_nested(first: AdditiveCode, second: AdditiveCode, form: str) -> None:
    if pairs := clashing(first.field, form, dual_rows(first, form), dual_rows(second, form)):
        kind, is_subcode = dual_row_name(first), first.k < second.k and second.contains(first)
        raise InputError(
            f"the codes are not nested: {second.name} must contain the {form} dual of {first.name}. "
            f"These pairs of a {kind} of the first and a {kind} of the second (counting from 0) are not "
            f"orthogonal: {pairs}."
            + " The first code lies in the second, so give its dual in its place."
            * is_subcode
        )
