"""Linear maps between a code's errors and what its operators measure."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field, holds_integers_below
from qsim_codes.codes._construction import unexpanded
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError

LinearMap = Callable[[np.ndarray], np.ndarray]


def effects(code: StabilizerCode, operators: Matrix) -> Matrix:
    """What each operator (a column) measures of X, and then of Z, on each qudit that noise can reach."""
    total, noisy = operators.shape[1] // 2, code.n * code.symbol_size
    by_qudit = sparse.csr_array(qudit_paulis.swapped(code.field, operators).T)
    return by_qudit[np.concatenate([np.arange(noisy), total + np.arange(noisy)])]


def measuring(code: StabilizerCode, operators: Matrix) -> LinearMap:
    """The map from errors, a row each, to what these operators measure."""
    multiply = linear.multiplier(code.field, effects(code, operators))
    return functools.partial(_traced, code.field, multiply) if code.additive else multiply


def _traced(field: Field, multiply: LinearMap, rows: np.ndarray) -> np.ndarray:
    return field.trace(multiply(rows))


class DigitMaps:
    """What a prime-field code measures of errors. An expansion's work is done over the large field."""

    def __init__(self, code: StabilizerCode) -> None:
        self._code = unexpanded(code)

    @functools.cached_property
    def _checks(self) -> LinearMap:
        return measuring(self._code, self._code.stabilizers)

    @functools.cached_property
    def _logicals(self) -> LinearMap:
        return measuring(self._code, self._code.operators.logical_rows)

    def syndromes(self, errors: np.ndarray) -> np.ndarray:
        values = self._checks(qudit_paulis.contracted(self._code.field, errors))
        return values if self._code.check_digits == 1 else self._code.field.dual_digits(values)

    def actions(self, errors: np.ndarray) -> np.ndarray:
        """What each error does to the message, as a row (x | z)."""
        field = self._code.field
        z, minus_x = np.split(self._logicals(qudit_paulis.contracted(field, errors)), 2, axis=1)
        if self._code.check_digits > 1:
            z, minus_x = field.dual_digits(z), field.digits(minus_x)
        return np.hstack([-minus_x % field.p, z])


def any_errors(code: StabilizerCode) -> LinearMap:
    """The map from a linear code's syndromes to some errors that have them."""
    columns = effects(code, code.stabilizers)
    if not code.is_css:
        return linear.multiplier(code.field, linear.solver(code.field, columns.T))
    inverse = np.zeros(columns.shape[::-1], np.int32)
    for kind, half in zip("ZX", np.split(np.arange(columns.shape[0]), 2), strict=True):
        checks = np.flatnonzero(code.check_types == kind)
        inverse[np.ix_(checks, half)] = linear.solver(code.field, columns[half][:, checks].T)
    return linear.multiplier(code.field, inverse)


def undigited(code: StabilizerCode, syndromes: np.ndarray) -> np.ndarray:
    """The syndromes of a code, from those of its expansion."""
    return code.field.from_dual_digits(syndromes) if code.check_digits > 1 else syndromes


def as_batch(
    code: StabilizerCode, syndromes: np.ndarray, erased: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray | None]:
    """The arrays as kernels take them. Those of the wrong shape or field are refused."""
    syndromes, checks = np.asarray(syndromes), len(code.check_types)
    q = code.field.p if code.additive else code.q
    if syndromes.shape[1:] != (checks,) or not holds_integers_below(syndromes, q):
        raise InputError(
            f"syndromes of {code.name} are rows of {checks} integers from 0 to {q - 1}, as code.syndrome "
            f"gives them. These are {syndromes.dtype} of shape {syndromes.shape}."
        )
    if erased is not None and (
        np.shape(erased) != (len(syndromes), code.n) or np.asarray(erased).dtype != bool
    ):
        raise InputError(
            f"erasures must be booleans of shape {(len(syndromes), code.n)}, one for each symbol."
        )
    return np.ascontiguousarray(syndromes, np.int32), None if erased is None else np.ascontiguousarray(erased)
