"""What every list decoder of a quantum code offers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Found = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The shot of each error, ascending; the errors, by weight within a shot; and which lists were cut."""


DEFAULT_LIMIT = 1000
LONGEST_LIST = 1 << 20


@dataclass(frozen=True)
class ListDecoder:
    """``decode`` finds an error of every class within ``radius``.

    ``bound`` is the most classes that a list can hold, if the radius is below the distance.
    """

    radius: int
    bound: int
    decode: Callable[[np.ndarray, np.ndarray | None], Found]
    is_below_distance: Callable[[], bool]
    reach: Callable[[int], int] | None = None
    """The radius that is left with that many erasures, if they shrink it."""
