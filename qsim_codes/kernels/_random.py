"""Random numbers inside a kernel. Searched schedules depend on the stream, so it cannot change."""

import numpy as np

from qsim_codes.kernels._compile import helper


@helper
def below(bound: int, random: np.ndarray) -> int:
    """An integer under ``bound``, which is at most 2^32. ``random`` holds one unsigned word of state."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64((random[0] >> np.uint64(32)) * np.uint64(bound) >> np.uint64(32))  # type: ignore[return-value]
