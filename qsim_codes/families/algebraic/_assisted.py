"""Entanglement-assisted codes, whose classical ingredients need not be nested."""

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._classical import ClassicalCode, require_alike
from qsim_codes.codes._construction import CssConstituents, HermitianConstituent
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.errors import InputError
from qsim_codes.families._preconditions import dual_rows
from qsim_codes.families._registry import families
from qsim_codes.families.algebraic._hermitian import symplectic_span


@families.register
def entanglement_assisted(code: ClassicalCode, second: ClassicalCode | None = None) -> StabilizerCode:
    """The [[n, 2k - n + c; c]] code of any [n, k] code over GF(q^2), which uses c = rank(H H^dagger) ebits.

    Two codes over GF(q) give the CSS code [[n, k1 + k2 - n + c; c]] with c = rank(H1 H2^T), in which the
    first corrects phase flips. The distance is at least that of the classical codes.

    >>> entanglement_assisted("repetition(3)", "repetition(3)").ebits
    2
    """
    if second is not None:
        require_alike(code, second)
        rows = [linear.dense(one_sided(side.checks, pauli)) for side, pauli in ((code, "X"), (second, "Z"))]
        return redefined(
            _with_ebits(code.field, np.vstack(rows)), construction=CssConstituents(x=second, z=code)
        )
    if code.field.m % 2:
        raise InputError(
            f"one code must be over a field of square order, such as GF({code.q**2}), but {code.name} is "
            f"over {code.field}. For a CSS code over {code.field}, give two codes, or this one twice."
        )
    half = code.field.half("an entanglement-assisted code")
    result = _with_ebits(half, symplectic_span(code.field, dual_rows(code, "hermitian")))
    return redefined(result, construction=HermitianConstituent(code))


def _with_ebits(field: Field, rows: np.ndarray) -> StabilizerCode:
    """Make the rows commute: each anticommuting pair of a basis of theirs gets a qudit of the receiver's."""
    firsts, seconds, _ = paulis.paired_basis(field, rows)
    x, z = np.split(rows, 2, axis=1)
    extended = np.hstack([x, paulis.products(field, rows, seconds), z, paulis.products(field, rows, firsts)])
    return redefined(StabilizerCode(extended, q=field.q), ebits=len(firsts))
