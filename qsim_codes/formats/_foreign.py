"""Codes from other packages' objects, recognised without importing those packages."""

from typing import Any

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.formats import _readings as readings


def _is_from(package: str, value: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def _is_matrix(value: Any) -> bool:
    return sparse.issparse(value) or (isinstance(value, np.ndarray) and value.ndim == 2)


def quantum_code(value: Any) -> StabilizerCode | None:
    """From a qldpc code, Pauli strings, a matrix, or a pair of matrices hx and hz."""
    if _is_from("qldpc", value) and hasattr(value, "is_subsystem_code"):
        if value.is_subsystem_code:
            raise InputError("this qldpc code is a subsystem code, and only stabilizer codes are supported.")
        if hasattr(value, "matrix_x"):
            return CSSCode(value.matrix_x, value.matrix_z)
        return StabilizerCode(value.matrix)
    is_sequence = isinstance(value, list | tuple) and len(value) > 0
    if is_sequence and all(isinstance(item, str | stim.PauliString) for item in value):
        return StabilizerCode.from_paulis(value)
    parts = list(value) if is_sequence and len(value) == 2 else [value]
    if not all(map(_is_matrix, parts)):
        return None
    field = matrices.field_of(None, *parts)
    first, *second = (matrices.from_user(field, part, "the matrix") for part in parts)
    found = (
        readings.of_two_matrices(field, first, second[0]) if second else readings.of_one_matrix(field, first)
    )
    try:
        return readings.choose(list(found), {}).code()
    except InputError as error:
        is_ambiguous = isinstance(error, readings.SeveralReadings)  # Its advice names a file's options.
        reason = "it can be read in several ways that give different codes." if is_ambiguous else error
        raise InputError(
            f"cannot make a code of the matrix: {reason} StabilizerCode takes rows (x | z), and CSSCode "
            "takes hx and hz, as they are."
        ) from None


def classical_code(value: Any) -> ClassicalCode:
    """From a qldpc or galois code, or else from a check matrix."""
    if _is_from("qldpc", value) and hasattr(value, "matrix"):
        if hasattr(value, "is_subsystem_code"):
            raise InputError("this qldpc code is a quantum code, but a classical one is needed.")
        return ClassicalCode(value.matrix)
    return ClassicalCode(value.H if _is_from("galois", value) and hasattr(value, "H") else value)
