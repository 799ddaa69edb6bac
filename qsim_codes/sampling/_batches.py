"""How many shots to decode at once."""

_LARGEST = 16_384
_MOST_CELLS = 1 << 25  # Shots times detectors or qubits, which bounds a worker's memory.


class BatchSize:
    """Aims at batches of a few seconds, but never goes below what keeps a decoder's lanes full.

    sinter's own throttle would shrink the batch to one shot whenever a single shot is slow, and a
    vector decoder takes as long for one shot as for 32.
    """

    def __init__(self, least: int, width: int) -> None:
        self._least = least
        self.most = max(least, min(_LARGEST, _MOST_CELLS // max(width, 1)))
        self.shots = least

    def took(self, shots: int, seconds: float) -> None:
        if seconds > 6:
            self.shots = max(self._least, shots // 2)
        elif seconds < 2:
            self.shots = min(self.most, max(self.shots, shots * (8 if seconds < 0.1 else 2)))
