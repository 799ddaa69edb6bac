"""Errors as users give them: Pauli strings, vectors or matrices."""

from typing import TYPE_CHECKING, Any

import numpy as np
import stim
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.errors import InputError

if TYPE_CHECKING:
    from qsim_codes.codes._stabilizer import StabilizerCode


def error_rows(code: "StabilizerCode", error: Any) -> tuple[Matrix, bool]:
    """Sparse rows (x | z) as wide as the checks, and whether a single error was given."""
    if code.q > 2 and isinstance(error, str | stim.PauliString):
        raise InputError(f"Pauli strings are for qubits. Over {code.field}, give a vector (x | z).")
    if isinstance(error, stim.PauliString):
        error = np.concatenate(error.to_numpy())
    if isinstance(error, str):
        rows, single = symplectic.from_strings([error])[0], True
    else:
        single = (error if sparse.issparse(error) else matrices.as_array(error, "the error")).ndim == 1
        rows = matrices.from_user(code.field, np.reshape(error, (1, -1)) if single else error, "the error")
    qudits = code.n * code.symbol_size
    if code.ebits and rows.shape[1] == 2 * qudits:
        blank = gf2.zeros(rows.shape[0], code.ebits)
        x, z = symplectic.halves(rows)
        rows = sparse.hstack([x, blank, z, blank], format="csr")
    if rows.shape[1] != 2 * (qudits + code.ebits):
        letters, unit = (f"{qudits} Pauli letters or ", "bits") if code.q == 2 else ("", "entries")
        size = f"{rows.shape[1] // 2} letters" if isinstance(error, str) else f"{rows.shape[1]} {unit}"
        raise InputError(
            f"an error on this code is {letters}a vector (x | z) of {2 * qudits} {unit}, "
            f"but this one has {size}."
        )
    return rows, single
