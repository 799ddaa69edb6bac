"""Seeded shots: shot i of a circuit is the same whoever draws it, in whatever batch."""

import hashlib
from collections.abc import Callable

import numpy as np

Shots = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""Draws shots: bit-packed detectors, and bit-packed observable flips."""


class Chunks:
    """Shots come in chunks that each have their own seed, and are always drawn whole.

    stim's shots depend on how many are asked for at once, so the size may depend only on the circuit.
    Changing it, or the seeds, changes the shots of every seeded study.
    """

    def __init__(self, source: Callable[[int], Shots], identity: str, width: int) -> None:
        self._source = source
        self._identity = hashlib.sha256(identity.encode()).digest()
        self._size = min(16_384, max(64, (1 << 22) >> width.bit_length()))
        self._last: tuple[int, tuple[np.ndarray, np.ndarray]] | None = None

    def draw(self, indices: range) -> tuple[np.ndarray, np.ndarray]:
        parts = []
        for chunk in range(indices.start // self._size, (indices.stop - 1) // self._size + 1):
            first = chunk * self._size
            wanted = slice(max(0, indices.start - first), indices.stop - first)
            parts.append([array[wanted] for array in self._chunk(chunk)])
        detectors, flips = map(np.concatenate, zip(*parts, strict=True))
        return detectors, flips

    def _chunk(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        if self._last is None or self._last[0] != number:
            digest = hashlib.sha256(self._identity + str(number).encode()).digest()
            self._last = number, self._source(int.from_bytes(digest[:8], "little"))(self._size)
        return self._last[1]
