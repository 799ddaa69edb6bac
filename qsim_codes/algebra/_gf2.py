"""Binary matrices: sparse for storage, packed into 64-bit words for elimination."""

import copy
import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from qsim_codes import kernels
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import short_digest

Matrix: TypeAlias = sparse.csr_array
"""A binary matrix in canonical form: uint8 ones only, with sorted indices."""

MAX_PACKED_BYTES = 4 << 30


def mod2(value: Any) -> Matrix:
    """An integer matrix reduced modulo 2."""
    matrix = sparse.csr_array(value, copy=True)
    matrix.sum_duplicates()
    matrix.data = (matrix.data.astype(np.int64) & 1).astype(np.uint8)
    matrix.eliminate_zeros()
    return matrix


def from_entries(rows: Any, columns: Any, shape: tuple[int, int]) -> Matrix:
    """The sum of a one at each (row, column). The two index arrays broadcast."""
    rows, columns = (part.ravel().astype(np.int64) for part in np.broadcast_arrays(rows, columns))
    return mod2(sparse.coo_array((np.ones(len(rows), np.uint8), (rows, columns)), shape=shape))


def from_supports(supports: list[list[int]], width: int) -> Matrix:
    rows = np.repeat(np.arange(len(supports)), [len(support) for support in supports])
    return from_entries(rows, [column for support in supports for column in support], (len(supports), width))


def supports(matrix: Matrix) -> list[list[int]]:
    """The columns that each row holds."""
    columns, starts = matrix.indices.tolist(), matrix.indptr.tolist()
    return [columns[starts[row] : starts[row + 1]] for row in range(matrix.shape[0])]


def row_weights(matrix: Matrix) -> np.ndarray:
    return np.diff(matrix.indptr)


def entry_rows(matrix: Matrix) -> np.ndarray:
    """The row of each entry of ``matrix.indices``."""
    return np.repeat(np.arange(matrix.shape[0]), row_weights(matrix))


def zeros(height: int, width: int) -> Matrix:
    return sparse.csr_array((height, width), dtype=np.uint8)


def eye(size: int) -> Matrix:
    return sparse.eye_array(size, dtype=np.uint8, format="csr")


def hstack(blocks: list[Any]) -> Matrix:
    return mod2(sparse.hstack([sparse.csr_array(block) for block in blocks]))


def vstack(blocks: list[Any]) -> Matrix:
    return mod2(sparse.vstack([sparse.csr_array(block) for block in blocks]))


def kron(first: Any, second: Any) -> Matrix:
    return mod2(sparse.kron(first, second, format="coo"))


def product(first: Any, second: Any) -> Matrix:
    return mod2(first @ second)  # uint8 sums wrap modulo 256, which keeps their parity.


def frozen(matrix: Matrix) -> Matrix:
    """A read-only view. It is a new object, since methods such as ``resize`` replace the arrays."""
    for array in (matrix.data, matrix.indices, matrix.indptr):
        array.flags.writeable = False
    return copy.copy(matrix)


def digest(matrix: Matrix, *extra: Any) -> str:
    """A short name for a matrix and some integer arrays, the same on every machine."""
    numbers = np.concatenate([matrix.shape, matrix.indptr, matrix.indices, *extra])
    return short_digest(numbers.astype("<i8").tobytes())


def pack(matrix: Any) -> np.ndarray:
    """A sparse matrix's rows as little-endian 64-bit words."""
    height, width = matrix.shape
    words = (width + 63) // 64
    if (size := 8 * height * words) > MAX_PACKED_BYTES:
        raise InputError(
            f"dense algebra on a {height:,} by {width:,} binary matrix needs {size / 2**30:.1f} GiB, "
            f"past the limit of {MAX_PACKED_BYTES >> 30} GiB. Use a smaller code."
        )
    rows, columns = matrix.nonzero()
    packed = np.zeros((height, words), np.uint64)
    np.bitwise_or.at(packed, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype(np.uint64))
    return packed


def as_integers(matrix: Any) -> list[int]:
    """Each row as an integer, with bit j for column j."""
    return [int.from_bytes(row.tobytes(), "little") for row in pack(matrix)]


def members(bits: int) -> Iterator[int]:
    """The places of an integer's ones, in ascending order."""
    while bits:
        yield (lowest := bits & -bits).bit_length() - 1
        bits ^= lowest


def unpack(packed: np.ndarray, width: int) -> Matrix:
    """The inverse of ``pack``, without a byte for every bit in between."""
    rows, words = np.divmod(np.flatnonzero(packed != 0), max(packed.shape[1], 1))
    octets = packed[rows, words].view(np.uint8)
    [used] = np.nonzero(octets)
    found, offsets = np.nonzero(unpack_bytes(octets[used, None], 8))
    word, octet = np.divmod(used[found], 8)
    return from_entries(rows[word], 64 * words[word] + 8 * octet + offsets, (len(packed), width))


def pack_bytes(bits: np.ndarray) -> np.ndarray:
    """Dense bits in stim's packed form, along the last axis."""
    return np.packbits(bits, axis=-1, bitorder="little")


def unpack_bytes(packed: np.ndarray, width: int) -> np.ndarray:
    if not packed.shape[-1]:  # numpy leaves the result uninitialised in this case.
        return np.zeros((*packed.shape[:-1], width), np.uint8)
    return np.unpackbits(packed, axis=-1, count=width, bitorder="little")


def multiplying(matrix: Matrix) -> Callable[[np.ndarray], np.ndarray]:
    """A function that takes each row x, packed in bytes, to the packed ``matrix @ x``."""
    width = matrix.shape[1]
    return lambda rows: pack_bytes(np.ascontiguousarray((matrix @ unpack_bytes(rows, width).T).T) & 1)


def independent_rows(matrix: Matrix) -> np.ndarray:
    """The indices of the rows that do not depend on the rows above them."""
    return np.flatnonzero(kernels.eliminate(pack(matrix), matrix.shape[1]) >= 0)


def rank(matrix: Matrix) -> int:
    return len(independent_rows(matrix))


def dense_rank(bits: np.ndarray) -> int:
    """The rank of a dense array of bits, without the detour through a sparse one."""
    padded = np.pad(bits.astype(np.uint8), ((0, 0), (0, -bits.shape[1] % 64)))
    words = np.ascontiguousarray(pack_bytes(padded)).view(np.uint64)
    return int((kernels.eliminate(words, bits.shape[1]) >= 0).sum())


def dependencies(matrix: Matrix) -> Matrix:
    """A basis of the sets of rows that sum to zero.

    Each set is one dependent row, which is its last, and independent rows above it.
    """
    height, width = matrix.shape
    rows = pack(hstack([matrix, eye(height)]))
    dependent = kernels.eliminate(rows, width) < 0
    return mod2(unpack(rows[dependent], width + height)[:, width:])


def null_space(matrix: Matrix) -> Matrix:
    """A basis of the vectors x with ``matrix @ x = 0``, one a row."""
    return dependencies(mod2(matrix.T))


def sparse_echelon(matrix: Matrix, allowed: np.ndarray) -> tuple[Matrix, np.ndarray]:
    """A sparse echelon form of independent rows, and its pivots, which are ``allowed`` columns.

    Each row is zero at the pivots of the rows above it.
    """
    rows = pack(matrix)
    order, pivots = kernels.eliminate_sparsely(rows, allowed)
    return unpack(rows[order], matrix.shape[1]), pivots


def off_pivot_entries(echelon: Matrix, pivots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each entry that is no pivot, last row first: its row's pivot, and its own column."""
    owners, columns = pivots[entry_rows(echelon)][::-1], echelon.indices[::-1].astype(np.int64)
    return owners[owners != columns], columns[owners != columns]


def back_substitute(echelon: Matrix, pivots: np.ndarray, free: np.ndarray) -> Matrix:
    """For each ``free`` column, the null vector that holds it and otherwise only pivots."""
    by_column = pack(from_entries(free, np.arange(len(free)), (echelon.shape[1], len(free))))
    owners, columns = off_pivot_entries(echelon, pivots)
    kernels.add_rows(by_column, columns, owners)
    return mod2(unpack(by_column, len(free)).T)


def solve(matrix: Matrix, target: np.ndarray) -> np.ndarray:
    """A vector x with ``matrix @ x = target``. One must exist."""
    solution = null_space(hstack([matrix, target.astype(np.uint8)[:, None]]))[[-1]].toarray()[0]
    assert solution[-1], "the system has no solution"
    return solution[:-1]


def distinct_rows(matrix: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each set of equal rows, and for every row the number of its set."""
    numbers: dict[bytes, int] = {}
    data, ends = matrix.indices.tobytes(), (matrix.indptr.astype(np.int64) * matrix.indices.itemsize).tolist()
    groups = [numbers.setdefault(data[start:end], len(numbers)) for start, end in itertools.pairwise(ends)]
    return np.unique(groups, return_index=True)[1], np.array(groups, np.int64)
