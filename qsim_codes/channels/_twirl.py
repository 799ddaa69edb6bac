"""How far a decoded Bell pair, ``state[x, a, y, b]``, is from a perfect one. x may have a failure level."""

import numpy as np
from scipy.linalg import dft, hadamard


def trace_distance_from_ideal(state: np.ndarray) -> float:
    levels, d = state.shape[:2]
    ideal = np.eye(levels, d).ravel() / np.sqrt(d)
    return float(np.abs(np.linalg.eigvalsh(state.reshape(levels * d, -1) - np.outer(ideal, ideal))).sum() / 2)


def pauli_twirl(state: np.ndarray) -> tuple[np.ndarray, float]:
    """The chance of each error X^x Z^z, and of anything but the identity.

    Those are Paulis on qubits if d is a power of two, and otherwise shifts and clocks of one qudit.
    """
    d = state.shape[1]
    labels, is_qubits = np.arange(d), d & d - 1 == 0
    characters = hadamard(d) if is_qubits else dft(d).conj()
    twirl = np.empty((d, d))
    for x in range(d):
        shifted = labels ^ x if is_qubits else (labels + x) % d
        block = state[shifted, labels][:, shifted, labels]
        twirl[x] = np.maximum(np.einsum("za,ab,zb->z", characters.conj(), block, characters).real / d, 0)
    failed = np.einsum("xaxa->", state[d:, :, d:]).real
    return twirl, float(twirl.ravel()[1:].sum() + max(failed, 0))
