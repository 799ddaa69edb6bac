"""The paper's equations as written, on density matrices, with nothing simplified."""

import functools
import itertools

import numpy as np
from scipy.stats import unitary_group


def power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.where(values > 1e-12, np.maximum(values, 1e-12) ** exponent, 0) @ vectors.conj().T


def isometry(random, rows, columns):
    return unitary_group.rvs(rows, random_state=random)[:, :columns]


def random_povm(random, outcomes, size):
    blocks = isometry(random, outcomes * size, size).reshape(outcomes, size, size)
    return blocks.conj().transpose(0, 2, 1) @ blocks


def c_to_q(rho, first_basis, second_basis, first, second):
    """Eqs. 25 to 32 on a state of (C, R). Returns the state of (A, R)."""
    d, size = len(first), first.shape[1]
    extension = np.vstack([power(element, 0.5) for element in first])
    projections = [np.kron(np.diag(np.eye(d)[j]), np.eye(size)) for j in range(d)]
    inverse = np.kron(extension.conj().T, extension[:, :1]) + np.kron(
        np.eye(size)[:, :1], np.eye(d * size) - extension @ extension.conj().T
    )
    record = sum(np.kron(inverse @ projections[j] @ extension, first_basis[j][:, None]) for j in range(d))
    reference = len(rho) // size
    record = np.kron(record, np.eye(reference))
    recorded = np.einsum(
        "cparCpAR->carCAR", (record @ rho @ record.conj().T).reshape((size, d * size, d, reference) * 2)
    )
    result = 0
    for vector, element in zip(second_basis, second, strict=True):
        theta = sum(np.exp(1j * np.angle(np.vdot(e, vector))) * np.outer(e, e.conj()) for e in first_basis)
        turn = np.kron(theta, np.eye(reference))
        result = (
            result
            + turn
            @ np.einsum("Cc,carCAR->arAR", element, recorded).reshape(d * reference, -1)
            @ turn.conj().T
        )
    return result


def noisy_bell_pair(encoding, operators):
    vectors = [(operator @ encoding).ravel() / np.sqrt(encoding.shape[1]) for operator in operators]
    return sum(np.outer(vector, vector.conj()) for vector in vectors)


def distance_from_bell_pair(rho):
    d = round(len(rho) ** 0.5)
    return np.abs(np.linalg.eigvalsh(rho - np.outer(np.eye(d), np.eye(d)) / d)).sum() / 2


def decoded_pair(encoding, noise, recovery):
    return noisy_bell_pair(encoding, [after @ before for after in recovery for before in noise])


def infidelity(rho):
    bell = np.eye(round(len(rho) ** 0.5)).ravel()
    return 1 - (bell @ rho @ bell).real / bell.sum()


def on_each(operators, sites):
    return [functools.reduce(np.kron, chosen) for chosen in itertools.product(operators, repeat=sites)]


def damping(p):
    return np.array([[[1, 0], [0, np.sqrt(1 - p)]], [[0, np.sqrt(p)], [0, 0]]])


def erasure(p, levels=2):
    lost = (np.sqrt(p) * np.outer(np.eye(levels + 1)[levels], row) for row in np.eye(levels))
    return [np.sqrt(1 - p) * np.eye(levels + 1, levels), *lost]
