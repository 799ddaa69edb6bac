"""Discarding shots on their detectors, before any decoder sees them."""

import collections

import numpy as np
import sinter

from qsim_codes.results import _schema as schema


class Postselector:
    """The mask is the task's own, which sinter hashes into its id."""

    def __init__(self, task: sinter.Task) -> None:
        mask = np.zeros(0, np.uint8) if task.postselection_mask is None else task.postselection_mask
        self._bytes = np.flatnonzero(mask)
        self._bits = mask[self._bytes]

    def split(self, detectors: np.ndarray) -> tuple[np.ndarray | slice, sinter.AnonTaskStats]:
        """Which of these packed shots are kept, and the statistics of the others."""
        if not len(self._bytes):
            return slice(None), sinter.AnonTaskStats()
        fired = (detectors[:, self._bytes] & self._bits).any(axis=1)
        count = int(np.count_nonzero(fired))
        counts = collections.Counter({schema.POSTSELECTED: count} if count else {})
        return ~fired, sinter.AnonTaskStats(shots=count, discards=count, custom_counts=counts)
