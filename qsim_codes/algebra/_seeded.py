"""Random choices that are the same on every machine and numpy version.

numpy keeps the raw stream of a bit generator fixed, but not the output of ``Generator``'s methods.
"""

import numpy as np


class SeededStream:
    def __init__(self, *seed: int) -> None:
        self._generator = np.random.PCG64(np.random.SeedSequence(seed))

    def words(self, count: int) -> np.ndarray:
        return self._generator.random_raw(count)

    def bits(self, height: int, width: int) -> np.ndarray:
        return (self.words(height * width) >> np.uint64(63)).astype(np.uint8).reshape(height, width)

    def permutation(self, size: int) -> np.ndarray:
        return np.argsort(self.words(size), kind="stable")
