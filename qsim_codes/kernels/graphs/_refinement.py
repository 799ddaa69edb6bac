"""Colour refinement, with colours that are hashes and so mean the same in every graph."""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel


@helper
def _mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    word = (word ^ word >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return word ^ word >> np.uint64(32)


@kernel
def refine(starts: np.ndarray, neighbours: np.ndarray, labels: np.ndarray, colours: np.ndarray) -> int:
    """Mix each vertex's colour with its neighbours' and their edges' odd labels, until no class splits.

    Returns the number of passes.
    """
    size = 4
    while size < 2 * len(colours):
        size *= 2
    table, mixed = np.empty(size, np.uint64), np.empty_like(colours)
    classes, passes = 0, 0
    while True:
        passes += 1
        for vertex in range(len(colours)):
            mixed[vertex] = _mixed(colours[vertex])
        table[:] = 0
        distinct = 0
        for vertex in range(len(colours)):
            total = _mixed(mixed[vertex])
            for edge in range(starts[vertex], starts[vertex + 1]):
                total += mixed[neighbours[edge]] * labels[edge]
            colours[vertex] = total
            slot = total >> np.uint64(20) & np.uint64(size - 1)
            while table[slot] and table[slot] != total:
                slot = slot + np.uint64(1) & np.uint64(size - 1)
            distinct += table[slot] == 0
            table[slot] = total
        if distinct <= classes:
            return passes
        classes = distinct
