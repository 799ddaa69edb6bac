"""Exact sums over a trellis, a section at a time.

A branch is an integer: its earlier state times 4, plus the pattern that it adds to the section's two bits.
Branches are linear in the later state. So those of state j follow from those of state j - 1 by adding
``strides[section, lowest bit of j]``, and those of state 0 are the first ``fans[section]`` of ``branches``.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels._compile import kernel, lowest_bit
from qsim_codes.kernels.contraction._floats import (
    WIDTH,
    filled,
    get,
    if_greater,
    over,
    put,
    times,
    times_plus,
)

_LEAST = 1e-290


class Sections(NamedTuple):
    """``widths`` are the bits of each later state, and ``weights`` the probabilities of the four patterns."""

    widths: np.ndarray
    strides: np.ndarray
    fans: np.ndarray
    branches: np.ndarray
    weights: np.ndarray


@kernel
def sum_paths(sections: Sections, patterns: np.ndarray, space: np.ndarray, sums: np.ndarray) -> None:
    """Each shot's sums into the last states, up to a factor. They are 0 if any state came near underflow.

    ``patterns`` has each shot's own pattern in each section. ``space`` holds two states and 5 more vectors.
    """
    half = (len(space) - 5) // 2
    own, old, new = space[:5], space[5 : 5 + half], space[5 + half :]
    zero, one = filled(space, 0), filled(space, 1)
    for first in range(0, len(patterns), WIDTH):
        lanes = min(WIDTH, len(patterns) - first)
        put(old, 0, one)
        largest, least = one, one
        for section in range(len(sections.widths)):
            for lane in range(WIDTH):
                shift = patterns[first + min(lane, lanes - 1), section]
                for pattern in range(4):
                    own[pattern, lane] = sections.weights[section, pattern ^ shift]
            scale = over(one, largest)
            for pattern in range(4):
                put(own, pattern, times(get(own, pattern), scale))
            largest, branch, fan = zero, 0, sections.fans[section]
            second = sections.branches[section, 1]
            for state in range(1 << sections.widths[section]):
                total = times(get(own, branch & 3), get(old, branch >> 2))
                if fan > 1:
                    other = branch ^ second
                    total = times_plus(get(own, other & 3), get(old, other >> 2), total)
                    if fan > 2:
                        for index in range(2, 4):
                            other = branch ^ sections.branches[section, index]
                            total = times_plus(get(own, other & 3), get(old, other >> 2), total)
                put(new, state, total)
                largest = if_greater(total, largest, total, largest)
                least = if_greater(least, total, total, least)
                branch ^= sections.strides[section, lowest_bit(state + 1)]
            old, new = new, old
        put(own, 4, least)
        for lane in range(lanes):
            for state in range(sums.shape[1]):
                sums[first + lane, state] = old[state, lane] if own[4, lane] > _LEAST else 0


@kernel
def sum_paths_in_logs(sections: Sections, logs: np.ndarray, patterns: np.ndarray, sums: np.ndarray) -> None:
    """The logarithms of the same sums, from those of the weights. It is slower, and cannot underflow."""
    old, new = np.empty(1 << sections.widths.max()), np.empty(1 << sections.widths.max())
    for shot in range(len(patterns)):
        old[0] = 0
        for section in range(len(sections.widths)):
            branch = 0
            for state in range(1 << sections.widths[section]):
                total = -np.inf
                for index in range(sections.fans[section]):
                    other = branch ^ sections.branches[section, index]
                    term = logs[section, (other & 3) ^ patterns[shot, section]] + old[other >> 2]
                    total = np.logaddexp(total, term)
                new[state] = total
                branch ^= sections.strides[section, lowest_bit(state + 1)]
            old, new = new, old
        for state in range(sums.shape[1]):
            sums[shot, state] = old[state]
