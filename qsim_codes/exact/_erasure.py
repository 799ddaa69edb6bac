"""Erasure, one pattern at a time. The decoder is told the pattern, so no two of them interfere."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact._checks import decoding_cost, require_memory
from qsim_codes.exact._noisy_code import Branch, with_least_environment, with_least_output
from qsim_codes.exact._qudits import Qudits

_MOST_PRODUCTS = 1e12


def pattern_sizes(sites: Qudits, d: int) -> list[tuple[int, int]]:
    """The least output and environment, for each number of erased sites."""
    splits = ((sites.levels ** (sites.count - lost), sites.levels**lost) for lost in range(sites.count + 1))
    return [(min(kept, lost * d), min(lost, kept * d)) for kept, lost in splits]


def require_patterns_in_reach(sites: Qudits, d: int, what: str) -> None:
    amplitudes = sites.size * d
    require_memory(4 * amplitudes + max(decoding_cost(*sizes, d) for sizes in pattern_sizes(sites, d)), what)
    if 2**sites.count * amplitudes * math.isqrt(amplitudes) > _MOST_PRODUCTS:
        raise InputError(
            f"{what} has 2^{sites.count} patterns of erasures, which would take too long. Use fewer qubits, "
            "or sample a stabilizer code in the channel experiment."
        )


def without(isometry: np.ndarray, sites: Qudits, erased: Sequence[int]) -> np.ndarray:
    """The noisy code on the sites that are left, in their order."""
    d = isometry.shape[1]
    moved = np.moveaxis(isometry.reshape(*sites.shape, d), erased, range(-1 - len(erased), -1))
    return with_least_environment(moved.reshape(-1, sites.levels ** len(erased), d))


def intact(isometry: np.ndarray) -> np.ndarray:
    """The code without erasures on few levels, of which the first is still that of the whole output."""
    return np.concatenate([isometry[:1, None], with_least_output(isometry[1:, None])])


def erasure_branches(isometry: np.ndarray, sites: Qudits, p: float) -> Iterator[Branch]:
    origin = intact(isometry) if p < 1 else None
    for count in range(sites.count + 1):
        if weight := p**count * (1 - p) ** (sites.count - count):
            for erased in itertools.combinations(range(sites.count), count):
                noisy = with_least_output(without(isometry, sites, erased))
                yield Branch(noisy, noisy, weight, origin)
