"""A finite field as kernels see it. Importing this does not import numba."""

from typing import NamedTuple

import numpy as np


class Tables(NamedTuple):
    """``exp[log[a] + log[b]]`` is a * b even for zeros, whose log points into a tail of zeros.

    ``zech[i]`` is log(1 + x^i). All are int32, as field elements are.
    """

    p: int
    q: int
    exp: np.ndarray
    log: np.ndarray
    zech: np.ndarray
