"""Digits modulo a prime, packed into words as the search kernels read them."""

import numpy as np
from scipy import sparse

from qsim_codes.kernels.search._digits import Form

ENTRIES_AT_ONCE = 1 << 20


class Packing:
    def __init__(self, p: int) -> None:
        self.p = p
        self.bits = 1 if p == 2 else p.bit_length() + 1
        self.per_word = 64 if p == 2 else 63 // self.bits
        ones, top = sum(1 << self.bits * index for index in range(self.per_word)), 1 << self.bits - 1
        self.form: Form = (
            (2, 1, 0, -1, 0) if p == 2 else (p, self.bits, (top - 1) * ones, top * ones, (top - p) * ones)
        )

    def words(self, digits: int) -> int:
        return -(-digits // self.per_word)

    def places(self, indices: np.ndarray) -> np.ndarray:
        words, slots = np.divmod(indices.astype(np.int64), self.per_word)
        return 64 * words + self.bits * slots

    def symbol_places(self, symbols: int, planes: int) -> np.ndarray:
        """The place of each digit of each symbol, when each plane starts a new word."""
        return self.places(np.arange(symbols))[:, None] + 64 * self.words(symbols) * np.arange(planes)

    def pack(self, matrix: sparse.sparray, places: np.ndarray, words: int) -> np.ndarray:
        """The rows of a sparse matrix, with column j at ``places[j]``."""
        entries = matrix.tocoo(copy=False)
        packed = np.zeros((matrix.shape[0], words), np.int64)
        for start in range(0, entries.nnz, ENTRIES_AT_ONCE):
            part = slice(start, start + ENTRIES_AT_ONCE)
            at = places[entries.col[part]]
            flat = entries.row[part].astype(np.int64) * words + (at >> 6)
            np.add.at(packed.reshape(-1), flat, entries.data[part].astype(np.int64) << (at & 63))
        return packed

    def pack_columns(self, matrix: sparse.csr_array) -> np.ndarray:
        """A packed row for each column."""
        height = matrix.shape[0]
        return self.pack(matrix.T, self.places(np.arange(height)), self.words(height))

    def unpack(self, rows: np.ndarray, places: np.ndarray) -> np.ndarray:
        return (rows[..., places >> 6] >> (places & 63)) & ((1 << self.bits) - 1)

    def add(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.p == 2:
            return first ^ second
        total = first + second
        return total - (((total + self.form[4]) & self.form[3]) >> self.bits - 1) * self.p

    def combinations(self, rows: np.ndarray) -> np.ndarray:
        """Every combination of the rows. The digits of its index, lowest first, are its coefficients."""
        table = np.zeros((1, rows.shape[1]), np.int64)
        for row in rows:
            size = len(table) * self.p
            while len(table) < size:
                table = np.concatenate([table, self.add(table[: size - len(table)], row)])
                row = self.add(row, row)
        return table

    def are_leading(self, digits: int) -> np.ndarray:
        """Which nonzero combinations end in a coefficient of 1. All others are multiples of those."""
        leading = np.zeros(self.p**digits, np.bool_)
        for power in range(digits):
            leading[self.p**power : 2 * self.p**power] = True
        return leading[1:]
