"""Limits on how many columns of a set a minimum-weight solution holds, in the form that the kernel reads."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.kernels.search._branching import BANNED, Adjacency

MAX_QUOTA = 127
MAX_IMAGES = 1 << 14


def as_adjacency(matrix: Matrix) -> Adjacency:
    return Adjacency(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32))


def padded_sets(sets: np.ndarray, width: int) -> Matrix:
    """A row for each row of column numbers, which -1 pads."""
    return gf2.from_entries(np.nonzero(sets >= 0)[0], sets[sets >= 0], (len(sets), width))


def images_of(sets: np.ndarray, generators: np.ndarray, most: float = np.inf) -> np.ndarray:
    """The distinct images of sets of equal size under a group, until there are ``most`` or more."""
    seen: dict[tuple[int, ...], None] = {}
    while len(sets) and len(seen) < most:
        fresh = [each for each in dict.fromkeys(map(tuple, np.sort(sets).tolist())) if each not in seen]
        seen.update(dict.fromkeys(fresh))
        sets = generators[:, np.array(fresh, np.int64)].reshape(-1, sets.shape[1])
    return np.array(list(seen), np.int64).reshape(-1, sets.shape[1])


@dataclass(frozen=True)
class Quotas:
    """At most ``most[i]`` of the columns in row i of ``sets``."""

    sets: Matrix
    most: np.ndarray

    @staticmethod
    def of_stabilizers(stabilizers: Matrix, ranks: np.ndarray | None) -> "Quotas":
        """A solution that held over half of a stabilizer would be lighter with the other part.

        One that holds exactly half has an equal with the other half. Given ``ranks``, only that one of the
        two is allowed which holds the column of least rank. The first solution in that order obeys them all.
        """
        weights = gf2.row_weights(stabilizers)
        if ranks is None or not stabilizers.nnz:
            return Quotas(stabilizers, weights // 2)
        entries = ranks[stabilizers.indices]
        is_first = entries == np.repeat(np.minimum.reduceat(entries, stabilizers.indptr[:-1]), weights)
        kept = ~is_first | np.repeat(weights % 2 == 1, weights)
        sets = gf2.from_entries(
            gf2.entry_rows(stabilizers)[kept], stabilizers.indices[kept], stabilizers.shape
        )
        return Quotas(sets, (weights - 1) // 2)

    @staticmethod
    def ruling_out(columns: list[int], generators: np.ndarray) -> "Quotas":
        """If no minimum-weight solution holds all of these columns, none holds all of an image of them."""
        images = images_of(np.array([columns]), generators, MAX_IMAGES)
        return Quotas(padded_sets(images, generators.shape[1]), np.full(len(images), len(columns) - 1))

    def __add__(self, other: "Quotas") -> "Quotas":
        return Quotas(sparse.vstack([self.sets, other.sets], format="csr"), np.append(self.most, other.most))

    def tables(self, checks: int) -> tuple[tuple[Adjacency, Adjacency, Adjacency], np.ndarray]:
        """Each column's rivals and quotas, each quota's columns, and the state in which a search starts."""
        width = self.sets.shape[1]
        exclusive = self.sets[self.most == 1].astype(np.bool_)
        is_counted = (self.most > 1) & (self.most <= MAX_QUOTA)
        counted = self.sets[is_counted]
        state = np.zeros(width + checks + counted.shape[0], np.int8)
        state[self.sets[self.most == 0].indices] = BANNED
        state[width + checks :] = self.most[is_counted]
        rivals = sparse.csr_array(exclusive.T @ exclusive)
        return (as_adjacency(rivals), as_adjacency(counted.T.tocsr()), as_adjacency(counted)), state
