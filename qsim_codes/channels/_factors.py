"""A noisy code as a low-rank factor, never a superoperator.

``noisy[c, e, a]`` is the amplitude of output c and environment e, given message state a. So
``noisy[:, e, :]`` is a Kraus operator of encoding followed by noise.
"""

import numpy as np

_NEGLIGIBLE = 1e-11


def thin_svd(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The singular value decomposition without the values that are only rounding."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    rank = int((values > _NEGLIGIBLE * values[0]).sum())
    return left[:, :rank], values[:rank], right[:rank]


def with_least_environment(noisy: np.ndarray) -> np.ndarray:
    output, environment, d = noisy.shape
    if environment <= output * d:
        return noisy
    triangle = np.asarray(np.linalg.qr(noisy.transpose(1, 0, 2).reshape(environment, -1), mode="r"))
    return triangle.reshape(-1, output, d).transpose(1, 0, 2)


def with_least_output(noisy: np.ndarray) -> np.ndarray:
    """The same up to an isometry on the output, which changes only Eq. 27's free vector."""
    output, environment, d = noisy.shape
    if output <= environment * d:
        return noisy
    return np.asarray(np.linalg.qr(noisy.reshape(output, -1), mode="r")).reshape(-1, environment, d)


def after_noise(isometry: np.ndarray, kraus: np.ndarray, sites: int) -> np.ndarray:
    """Apply a channel to each of ``sites`` equal subsystems. The first is the most significant."""
    _, made, taken = kraus.shape
    noisy, d = isometry[:, None, :], isometry.shape[1]
    for site in range(sites):
        split = noisy.reshape(made**site, taken, -1, noisy.shape[1], d)
        noisy = np.einsum("kyx,lxrea->lyrkea", kraus, split, optimize=True)
        noisy = with_least_environment(noisy.reshape(-1, len(kraus) * split.shape[3], d))
    return np.ascontiguousarray(noisy)


def haar_isometry(rows: int, columns: int, words: np.ndarray) -> np.ndarray:
    """A Haar-random isometry, from ``2 * rows * columns`` random 64-bit words."""
    radius, turn = (((words >> np.uint64(11)) + 0.5) / 2**53).reshape(2, rows, columns)
    isometry, triangle = np.linalg.qr(np.sqrt(-np.log(radius)) * np.exp(2j * np.pi * turn))
    return isometry * np.exp(1j * np.angle(np.diagonal(triangle)))
