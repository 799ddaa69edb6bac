"""Codes from other packages' objects, recognised without importing those packages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError
from qsim_codes.formats import _readings as readings
from qsim_codes.formats._gauge_readings import choose_gauge, subsystem_code


def _is_from(package: str, value: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def _is_qldpc_quantum(value: Any) -> bool:
    return _is_from("qldpc", value) and hasattr(value, "is_subsystem_code")


def _is_matrix(value: Any) -> bool:
    return sparse.issparse(value) or (isinstance(value, np.ndarray) and value.ndim == 2)


def quantum_code(value: Any) -> StabilizerCode | None:
    """From a qldpc code, Pauli strings, a matrix, or a pair of matrices hx and hz."""
    if _is_qldpc_quantum(value):
        if value.is_subsystem_code:
            return SubsystemCode(value.matrix)
        if hasattr(value, "matrix_x"):
            return CSSCode(value.matrix_x, value.matrix_z)
        return StabilizerCode(value.matrix)
    is_sequence = isinstance(value, list | tuple) and len(value) > 0
    if is_sequence and all(isinstance(item, str | stim.PauliString) for item in value):
        return StabilizerCode.from_paulis(value)
    parts = list(value) if is_sequence and len(value) == 2 else [value]
    if not all(map(_is_matrix, parts)):
        return None
    found = _readings_of(parts)
    try:
        return readings.choose(found, {}).code()
    except InputError as error:
        is_ambiguous = isinstance(error, readings.SeveralReadings)  # Its advice names a file's options.
        reason = "it can be read in several ways that give different codes." if is_ambiguous else error
        raise InputError(
            f"cannot make a code of the matrix: {reason} StabilizerCode takes rows (x | z), and CSSCode "
            "takes hx and hz, as they are."
        ) from None


def _readings_of(parts: Sequence[Any]) -> list[readings.Reading]:
    field = matrices.field_of(None, *parts)
    first, *second = (matrices.from_user(field, part, "the matrix") for part in parts)
    return list(
        readings.of_two_matrices(field, first, second[0]) if second else readings.of_one_matrix(field, first)
    )


def gauge_code(parts: Sequence[Any], wanted: dict[str, Any]) -> SubsystemCode:
    """From a qldpc code, a matrix of gauge generators, or the X generators and the Z generators."""
    if len(parts) == 1 and _is_qldpc_quantum(parts[0]):
        for key in (key for key, value in wanted.items() if value is not None):
            raise InputError(f"subsystem: {key} does not apply to a qldpc code. Leave that option out.")
        return SubsystemCode(parts[0].matrix)
    if len(parts) == 1 and isinstance(parts[0], list | tuple) and parts[0] and all(map(_is_matrix, parts[0])):
        parts = parts[0]
    if len(parts) not in (1, 2) or not all(_is_matrix(part) or isinstance(part, list) for part in parts):
        raise InputError(
            'subsystem takes gauge generators: Pauli strings such as "XXII", a matrix of rows (x | z), an X '
            "matrix and a Z matrix, one or two files, or a qldpc code."
        )
    found = _readings_of(parts)
    if len(parts) == 2 and wanted["layout"] == "blocks":
        found = [half for each in found if (half := readings.as_halves(each))] or found
    return subsystem_code(choose_gauge(found, wanted))


def classical_code(value: Any) -> ClassicalCode:
    """From a qldpc or galois code, or else from a check matrix."""
    if _is_from("qldpc", value) and hasattr(value, "matrix"):
        if hasattr(value, "is_subsystem_code"):
            raise InputError("this qldpc code is a quantum code, but a classical one is needed.")
        return ClassicalCode(value.matrix)
    return ClassicalCode(value.H if _is_from("galois", value) and hasattr(value, "H") else value)
