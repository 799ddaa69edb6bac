"""What users' matrices must satisfy, and how large a problem may be."""

from typing import Any

import numpy as np

from qsim_codes.errors import InputError

MAX_BYTES = 8 << 30
_TOLERANCE = 1e-8


def complex_array(value: Any, dimensions: int, name: str, form: str) -> np.ndarray:
    """Entries may be numbers, or text such as "0.5+0.5j"."""
    try:
        array = np.array(value, np.complex128)
    except (ValueError, TypeError):
        array = np.zeros(0, np.complex128)
    if array.ndim != dimensions or not array.size or not np.isfinite(array).all():
        raise InputError(f"{name} must be {form}, of finite numbers.")
    return array


def require_identity(matrix: np.ndarray, problem: str) -> None:
    gap = np.abs(matrix - np.eye(len(matrix))).max()
    if gap > _TOLERANCE:
        raise InputError(f"{problem}: an entry is off by {gap:.2g}, and at most {_TOLERANCE:g} is allowed.")


def kraus_operators(value: Any) -> np.ndarray:
    operators = complex_array(value, 3, "the Kraus operators", "a list of matrices of one shape")
    stacked = operators.reshape(-1, operators.shape[2])
    require_identity(
        stacked.conj().T @ stacked,
        "the Kraus operators are not a channel, as the K^dagger K do not sum to the identity",
    )
    return operators


def orthonormal_rows(value: Any, name: str) -> np.ndarray:
    rows = complex_array(value, 2, name, "a list of vectors of one length")
    require_identity(rows @ rows.conj().T, f"the vectors of {name} are not orthonormal")
    return rows


def povm(value: Any, name: str) -> np.ndarray:
    elements = complex_array(value, 3, name, "a list of square matrices of one size")
    if elements.shape[1] != elements.shape[2]:
        raise InputError(f"{name} must be a list of square matrices, not of shape {elements.shape[1:]}.")
    require_identity(elements.sum(axis=0), f"{name} does not sum to the identity")
    for index, element in enumerate(elements):
        if (
            np.abs(element - element.conj().T).max() > _TOLERANCE
            or np.linalg.eigvalsh(element)[0] < -_TOLERANCE
        ):
            raise InputError(f"element {index} of {name} is not positive semidefinite.")
    return elements


def require_memory(complex_numbers: int, what: str, advice: str = "") -> None:
    size = 16 * complex_numbers
    if size > MAX_BYTES:
        amount = f"{size / 2**30:,.0f} GiB" if size < 2**60 else f"2^{size.bit_length() - 1} bytes"
        raise InputError(
            f"{what} needs about {amount}, past the limit of {MAX_BYTES >> 30} GiB. Use fewer qubits.{advice}"
        )


def decoding_cost(output: int, environment: int, d: int) -> int:
    """The complex numbers alive at once: two POVMs, and the noisy code under each of their elements."""
    return output**2 * (3 * d + 4) + output * environment * d * (3 * d + 5) + 6 * (d + 1) ** 4
