"""A noisy code as a low-rank factor or, where that is larger, as density matrices. Never a superoperator.

The factor ``noisy[c, e, a]`` is the amplitude of output c and environment e, given message state a. So
``noisy[:, e, :]`` is a Kraus operator of encoding followed by noise.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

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


def blocks_cost(output: int, d: int, kraus: np.ndarray, sites: int) -> int:
    """The complex numbers alive at once: the blocks, stacks of d operators, and a site's superoperator."""
    count, made, taken = kraus.shape
    widest = max(output, taken**sites)
    return (output * d) ** 2 + widest**2 * (9 * d + 4 * count) + 2 * (made * taken) ** 2 + 6 * (d + 1) ** 4


class NoisyBlocks:
    """A code under a channel on each of ``sites`` equal subsystems, for many states or much environment.

    ``blocks[a, b]`` is what encoding and noise make of |a><b|. A decoder is then given by operators
    ``effects[x][y]``, whose trace against a state is the entry between |x> and <y| of the decoded one.
    """

    def __init__(self, isometry: np.ndarray, kraus: np.ndarray, sites: int) -> None:
        self._isometry, self._kraus, self._sites = isometry, kraus, sites
        self.d: int = isometry.shape[1]

    def states(self, basis: np.ndarray) -> np.ndarray:
        """A factor of each basis vector's noisy state, which keeps small eigenvalues as blocks cannot."""
        encoded = basis @ self._isometry.T
        return np.array([after_noise(one[:, None], self._kraus, self._sites)[:, :, 0] for one in encoded])

    @cached_property
    def blocks(self) -> np.ndarray:
        (_, made, taken), sites = self._kraus.shape, self._sites
        channel = np.einsum("kyx,kYX->xXyY", self._kraus, self._kraus.conj()).reshape(taken**2, -1)
        paired = np.arange(2 * sites).reshape(2, sites).T.ravel()  # Each site's ket beside its bra.
        blocks = np.empty((self.d, self.d, made**sites, made**sites), np.complex128)
        for a, b in zip(*np.triu_indices(self.d), strict=True):
            block: np.ndarray = np.outer(self._isometry[:, a], self._isometry[:, b].conj())
            block = block.reshape([taken] * 2 * sites).transpose(paired)
            for _ in range(sites):  # The first site is acted on, and becomes the last.
                block = block.reshape(taken**2, -1).T @ channel
            block = block.reshape([made] * 2 * sites).transpose(np.argsort(paired)).reshape(made**sites, -1)
            blocks[a, b], blocks[b, a] = block, block.conj().T
        return blocks

    def factor(self) -> np.ndarray:
        """The noisy code as a factor, without the eigenvalues that rounding hides."""
        side = self.d * self.blocks.shape[2]
        values, vectors = np.linalg.eigh(self.blocks.transpose(2, 0, 3, 1).reshape(side, side))
        kept = values > 1e-15 * values[-1]
        return (vectors[:, kept] * np.sqrt(values[kept])).reshape(-1, self.d, kept.sum()).transpose(0, 2, 1)

    def decoded(self, effects: Iterable[np.ndarray]) -> np.ndarray:
        """The decoded Bell pair, ``state[x, a, y, b]``, from each x's effects for y = 0 to x."""
        d, flat = self.d, self.blocks.reshape(self.d**2, -1)
        rows = [(flat @ row.transpose(0, 2, 1).reshape(len(row), -1).T).reshape(d, d, -1) for row in effects]
        state = np.empty((len(rows), d, len(rows), d), np.complex128)
        for x, row in enumerate(rows):
            state[: x + 1, :, x] = row.conj().transpose(2, 1, 0)
            state[x, :, : x + 1] = row.transpose(0, 2, 1)
        return state / d


Noisy = np.ndarray | NoisyBlocks


@dataclass(frozen=True, eq=False)
class Branch:
    """The noisy code as the decoder assumes it and as it is, given a herald of probability ``weight``.

    ``origin`` is the noisy code of the branch that holds the output's first level, if that is another.
    """

    assumed: Noisy
    actual: Noisy
    weight: float = 1.0
    origin: np.ndarray | None = None

    @property
    def is_matched(self) -> bool:
        return self.assumed is self.actual
