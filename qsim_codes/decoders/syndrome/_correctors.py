"""Functions from a code's syndromes and erasures to its errors, and wrappers around them."""

from collections.abc import Callable

import numpy as np

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._field import holds_integers_below
from qsim_codes.codes._construction import unexpanded
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.errors import InputError

Corrector = Callable[[np.ndarray, np.ndarray | None], np.ndarray]


def through_source(code: StabilizerCode, correct: Corrector) -> Corrector:
    """The corrector of an unfolded code, from that of the code over the large field."""
    source, large = unexpanded(code), unexpanded(code).field

    def lifted(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
        if erased is not None:
            by_qubit = np.repeat(erased, code.symbol_size, axis=1)
            erased = np.asarray(by_qubit.reshape(len(erased), source.n, -1).any(axis=2))
        return qudit_paulis.digits(large, correct(large.from_dual_digits(syndromes), erased))

    return lifted


def checked_batch(code: StabilizerCode, correct: Corrector) -> Corrector:
    """A corrector that refuses arrays of the wrong shape or field, which a kernel would read past."""
    require_checks(code)

    def checking(syndromes: np.ndarray, erased: np.ndarray | None = None) -> np.ndarray:
        return correct(*as_batch(code, syndromes, erased))

    return checking


def as_batch(
    code: StabilizerCode, syndromes: np.ndarray, erased: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray | None]:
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
