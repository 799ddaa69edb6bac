"""Checking belief propagation against the shots that one mechanism explains.

On a graph with short cycles it can converge to a heavier solution even there. That would add a term linear
in p to the failure rate, which is all that is left of it at low noise.
"""

import numpy as np

from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.decoders.dem.bp._solvers import as_words


class SingleFaults:
    """Hashes of each mechanism's detectors and outputs. A collision only costs a search."""

    def __init__(self, detectors: Matrix, outputs: Matrix) -> None:
        self._keys = SeededStream(1).words(max(detectors.shape[1], outputs.shape[1]) // 32 + 2)
        syndromes = self._of_sparse(detectors)
        order = np.argsort(syndromes, kind="stable")
        self._syndromes, self._outputs = syndromes[order], self._of_sparse(outputs)[order]
        # Where mechanisms share their detectors, only the search can choose.
        shared = np.flatnonzero(self._syndromes[1:] == self._syndromes[:-1])
        self._outputs[shared] = ~np.uint64(0)

    def contradict(self, words: np.ndarray, predictions: np.ndarray) -> np.ndarray:
        """Marks the shots, as rows of words, that one mechanism explains with other outputs than these."""
        if not len(self._syndromes):
            return np.zeros(len(words), np.bool_)
        halves = words.view(np.uint32)
        syndromes = halves @ self._keys[: halves.shape[1]]
        places = np.searchsorted(self._syndromes, syndromes) % len(self._syndromes)
        outputs = as_words(predictions).view(np.uint32)
        return (self._syndromes[places] == syndromes) & (
            self._outputs[places] != outputs @ self._keys[: outputs.shape[1]]
        )

    def _of_sparse(self, matrix: Matrix) -> np.ndarray:
        columns = np.arange(matrix.shape[1], dtype=np.uint64)
        return matrix.astype(np.uint64) @ (self._keys[columns // 32] << columns % np.uint64(32))
