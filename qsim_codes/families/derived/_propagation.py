"""New stabilizer codes from old ones."""

from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import field
from qsim_codes.codes._construction import Propagation
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.errors import InputError
from qsim_codes.families._preconditions import require_pure, require_unassisted
from qsim_codes.families._registry import families
from qsim_codes.families.derived._puncture_code import puncture_code
from qsim_codes.spec._arguments import Count, PositiveCount

_SHOWN_WEIGHTS = 8


@families.register
def subcode(code: StabilizerCode) -> StabilizerCode:
    """The [[n, k - 1, >= d]] code in which the last logical symbol is fixed. If k = 1, code must be pure."""
    if code.k < 1:
        raise InputError(
            f"subcode fixes one logical symbol, so it needs k >= 1; {code.name} has k = {code.k}."
        )
    if code.k == 1:
        require_pure(code, "the subcode rule for k = 1")
    count = code.symbol_width // code.check_digits
    result = _with_checks(code, code.stabilizers, code.logical_z[-count:])
    return redefined(result, construction=Propagation(code, 0))


@families.register
def lengthen(code: StabilizerCode) -> StabilizerCode:
    """The [[n + 1, k, d]] code with one more symbol, which Z checks hold at 0. It needs k > 0."""
    if code.k == 0:
        raise InputError(
            f"lengthening needs k > 0, but {code.name} has k = 0: the new check would make the distance 1."
        )
    size, end, old = code.symbol_size, code.n * code.symbol_size, code.stabilizers
    qudits = old.shape[1] // 2
    # The new symbol goes before the receiver's halves of any ebits.
    blank = gf2.zeros(old.shape[0], size)
    parts = [old[:, :end], blank, old[:, end : qudits + end], blank, old[:, qudits + end :]]
    factors = code.field.basis if code.additive else [1]
    new = np.zeros((size * len(factors), qudits + size), np.int32)
    new[:, end : end + size] = np.kron(np.eye(size, dtype=np.int32), np.reshape(factors, (-1, 1)))
    result = _with_checks(code, sparse.hstack(parts), one_sided(new, "Z"))
    return redefined(result, construction=Propagation(code, 0), known_distance=code.known_distance)


@families.register
def puncture(code: StabilizerCode, position: Count | None = None, pure: bool = False) -> StabilizerCode:
    """The [[n - 1, k, >= d - 1]] code without one symbol, by default the last.

    With ``pure``, the code must be pure, and the result is a pure [[n - 1, k + 1, >= d - 1]] code.
    """
    require_unassisted(code, "puncture")
    if code.n == 1:
        raise InputError(f"{code.name} has one symbol, so puncturing would leave none.")
    position = code.n - 1 if position is None else position
    if position >= code.n:
        raise InputError(f"position counts from 0, so it must be below n = {code.n}, not {position}.")
    if pure:
        require_pure(code, "puncturing with pure=True")
    size, qudits = code.symbol_size, code.n * code.symbol_size
    x_columns = position * size + np.arange(size)
    columns = np.concatenate([x_columns, qudits + x_columns])
    # Without purity the symbol is measured in the Z basis, which keeps the checks that hold Z there.
    rows = _products_without(code, columns if pure else x_columns)
    result = _like(code, rows[:, np.setdiff1d(np.arange(2 * qudits), columns)])
    if result.k != code.k + pure:
        raise InputError(
            f"puncturing needs d >= 2, but an error on symbol {position} of {code.name} goes undetected. "
            "Choose another position."
        )
    return redefined(result, construction=Propagation(code, 1))


@families.register
def shorten(code: StabilizerCode, n: PositiveCount) -> StabilizerCode:
    """Rains's [[n, >= k - s, >= d]] code with s fewer symbols, from a word of weight n in the puncture code.

    If it leaves no logical qudit, the code must be pure.
    """
    require_unassisted(code, "shorten")
    if n >= code.n:
        raise InputError(f"n is the new length, so it must be below {code.n}, not {n}.")
    words = puncture_code(code)
    word, weights = words.search(n)
    if word is None:
        nearest = sorted(sorted(weights, key=lambda weight: abs(weight - n))[:_SHOWN_WEIGHTS])
        verdict = "there is none" if words.is_small else "a random search found none, though one may exist"
        raise InputError(
            f"shortening needs a word of weight {n} in the puncture code of {code.name}, and {verdict}. "
            f"The nearest weights found: {', '.join(map(str, nearest))}."
        )
    factors = np.repeat(code.field.from_digits(word) if code.additive else word, code.symbol_size)
    kept = np.flatnonzero(factors)
    x, z = (half[:, kept] for half in np.split(linear.dense(code.stabilizers), 2, axis=1))
    result = _like(code, np.hstack([code.field.multiply(x, factors[kept]), z]))
    if result.k == 0:
        require_pure(code, "shortening to k = 0")
    return redefined(result, construction=Propagation(code, 0))


def _products_without(code: StabilizerCode, columns: np.ndarray) -> Any:
    """Generators of the stabilizers that are 0 in these columns. Checks that already are stay as they are."""
    over, rows = code.field, code.stabilizers
    part = linear.dense(rows[:, columns])
    is_touched = part.any(axis=1)
    scalars, part = (field(over.p), over.digits(part)) if code.additive else (over, part)
    mixtures = linear.null_space(scalars, part[is_touched].T)
    mixed = sparse.csr_array(linear.product(over, mixtures, rows[is_touched]))
    return sparse.vstack([rows[~is_touched], mixed], format="csr")


def _like(code: StabilizerCode, rows: Any) -> StabilizerCode:
    """The code of the nonzero rows, with signs chosen afresh."""
    rows = sparse.csr_array(rows)
    rows = rows[gf2.row_weights(rows) > 0]
    return StabilizerCode(rows, symbol_size=code.symbol_size, q=code.q, additive=code.additive)


def _with_checks(code: StabilizerCode, old: Any, new: Any) -> StabilizerCode:
    signs = np.concatenate([code.signs, np.ones(new.shape[0], np.int8)])
    rows = sparse.vstack([old, new], format="csr")
    result = StabilizerCode(rows, signs=signs, symbol_size=code.symbol_size, q=code.q, additive=code.additive)
    return redefined(result, ebits=code.ebits)
