"""Which sets of an inner block's edges can hold an error with a given syndrome."""

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._packing import Packing
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import effects
from qsim_codes.kernels.symbols._spans import fill_residues, find_spanning


def packed(packing: Packing, digits: np.ndarray) -> np.ndarray:
    """Along the last axis, into one word or more."""
    *shape, width = digits.shape
    words = max(1, packing.words(width))
    padded = np.zeros((*shape, words * packing.per_word), np.int64)
    padded[..., :width] = digits
    return padded.reshape(*shape, words, packing.per_word) @ (1 << packing.bits * np.arange(packing.per_word))


def by_edge(inner: StabilizerCode, operators: sparse.sparray) -> np.ndarray:
    """What the operators measure of each unit error, indexed by edge, X or Z, and qudit."""
    columns = linear.dense(effects(inner, operators))
    return columns.reshape(2, inner.n, inner.symbol_size, columns.shape[1]).swapaxes(0, 1)


def every_set(edges: int) -> np.ndarray:
    """Row i holds the bits of i."""
    return (np.arange(1 << edges)[:, None] >> np.arange(edges) & 1).astype(np.uint8)


class EdgeSets:
    """``columns`` are those of ``by_edge`` over GF(p), and ``sets`` has a row of 0 and 1 for each set."""

    def __init__(self, p: int, columns: np.ndarray, sets: np.ndarray) -> None:
        packing, (edges, halves, qudits, checks) = Packing(p), columns.shape
        words = packed(packing, columns.reshape(edges, halves * qudits, checks))
        self.sets, self.ranks, self._form = sets, np.zeros(len(sets), np.int64), packing.form
        self._table = np.zeros((checks, words.shape[2] * len(sets)), np.int64)
        units = packed(packing, np.eye(checks, dtype=np.int64))
        fill_residues(words, sets, units, self._form, self._table, self.ranks)

    @staticmethod
    def words_per_set(p: int, checks: int) -> int:
        return max(1, checks * Packing(p).words(checks))

    def holding(self, values: np.ndarray) -> np.ndarray:
        """For each row of values of the operators, which sets hold an error that has them."""
        spans = np.ones((len(values), len(self.sets)), np.bool_)
        find_spanning(self._table, np.array(values, np.int32, order="C"), self._form, spans)
        return spans
