"""Failure rates of maximum-likelihood decoding, by listing every Pauli error."""

import itertools

import numpy as np


class Enumeration:
    def __init__(self, code, basis):
        self.n = code.n
        self.paulis = np.array(list(itertools.product(range(4), repeat=code.n)))  # I, X, Y, Z
        logicals = {"X": code.logical_x, "Z": code.logical_z}
        self.syndromes = self._flipped(code.stabilizers.toarray())
        self.classes = self._flipped(np.vstack([logicals[kind].toarray() for kind in basis]))

    def _flipped(self, operators):
        z_then_x = np.hstack([self.paulis >= 2, (self.paulis == 1) | (self.paulis == 2)]).astype(int)
        return (z_then_x @ operators.T % 2) @ (1 << np.arange(len(operators)))

    def _joint(self, weights):
        table = np.zeros((self.syndromes.max() + 1, self.classes.max() + 1))
        np.add.at(table, (self.syndromes, self.classes), weights)
        return table

    def _independent(self, p, shares):
        return np.array([1 - p, *(p * np.array(shares) / sum(shares))])[self.paulis].prod(axis=1)

    def pauli(self, p, shares):
        return 1 - self._joint(self._independent(p, shares)).max(axis=1).sum()

    def erasure(self, p):
        success = 0
        for erased in itertools.product([False, True], repeat=self.n):
            inside = ~self.paulis[:, ~np.array(erased)].any(axis=1)
            chance = (p / 4) ** sum(erased) * (1 - p) ** (self.n - sum(erased))
            success += chance * self._joint(inside).max(axis=1).sum()
        return 1 - success

    def weight(self, w, shares, prior):
        """The least and the greatest rate, over the ways to break the decoder's ties."""
        weights = self._independent(prior, shares)
        believed, true = self._joint(weights), self._joint(weights * ((self.paulis > 0).sum(axis=1) == w))
        true /= true.sum()
        best = believed >= believed.max(axis=1, keepdims=True) * (1 - 1e-9)
        return 1 - np.where(best, true, 0).max(axis=1).sum(), 1 - np.where(best, true, 1).min(axis=1).sum()
