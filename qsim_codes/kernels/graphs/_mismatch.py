"""Decomposing the mismatch of a square complex into local codewords.

A local view is a word with a bit for each place. The local codeword that shrinks a view most is the
nearest one, which differs from it by the leader of its coset, so a step is one look-up.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels._compile import bit, helper, kernel, lowest_bit, without_lowest_bit

_LEVELS = 65


class Squares(NamedTuple):
    """Vertices are numbered class by class, and the two middle classes of four hold the checks."""

    views: np.ndarray
    """The square at each vertex and place."""
    corners: np.ndarray
    """The four vertices of each square."""
    columns: np.ndarray
    """The local syndrome of each place."""
    leaders: np.ndarray
    """A minimum-weight local word for each local syndrome."""
    leader_weights: np.ndarray
    shares: np.ndarray
    """For each class, the linear map from a local codeword to its share of the correction."""


@kernel
def decompose(
    squares: Squares, syndromes: np.ndarray, parallel: bool, errors: np.ndarray, solved: np.ndarray
) -> None:
    """For each row of local syndromes, add a correction to ``errors`` and say if no mismatch is left."""
    vertices = len(squares.views)
    order = vertices // 4
    mismatch = np.empty(vertices, np.uint64)
    # For each vertex: its mismatch's syndrome and weight, then its links on the ring of its gain.
    state = np.empty((vertices + _LEVELS, 4), np.int64)
    for shot in range(len(syndromes)):
        error = errors[shot]
        for node in range(len(state)):
            state[node, 0] = state[node, 1] = 0
            state[node, 2] = state[node, 3] = node
        for vertex in range(vertices):
            mismatch[vertex] = 0
        for vertex in range(order, 3 * order):
            guess = squares.leaders[syndromes[shot, vertex - order]]
            _add(squares, mismatch, state, vertex, guess)
            if vertex >= 2 * order:
                _correct(squares, error, vertex, guess)
        # In parallel, the classes take turns. A class's views are disjoint, so its order does not matter.
        vertex, idle = -1, 0
        while idle < vertices:
            vertex = (vertex + 1) % vertices if parallel else _best(state, vertices)
            if vertex < 0:
                break
            idle += 1
            if state[vertex, 1] > squares.leader_weights[state[vertex, 0]]:
                word, share, idle = mismatch[vertex] ^ squares.leaders[state[vertex, 0]], np.uint64(0), 0
                _add(squares, mismatch, state, vertex, word)
                while word:
                    share ^= squares.shares[vertex // order, lowest_bit(word)]
                    word = without_lowest_bit(word)
                _correct(squares, error, vertex, share)
        solved[shot] = True
        for vertex in range(order):
            if mismatch[vertex]:
                solved[shot] = False


@helper
def _best(state: np.ndarray, vertices: int) -> int:
    """A vertex of the greatest positive gain, or -1."""
    for head in range(len(state) - 1, vertices, -1):
        if state[head, 2] != head:
            return state[head, 2]
    return -1


@helper
def _add(squares: Squares, mismatch: np.ndarray, state: np.ndarray, vertex: int, word: np.uint64) -> None:
    """Add a local word to the mismatch, and move the corners that it touches to their new rings."""
    while word:
        place = lowest_bit(word)
        word = without_lowest_bit(word)
        for side in range(4):
            corner = squares.corners[squares.views[vertex, place], side]
            mismatch[corner] ^= bit(place)
            state[corner, 0] ^= squares.columns[place]
            state[corner, 1] += 1 if mismatch[corner] & bit(place) else -1
            after, before = state[corner, 2], state[corner, 3]
            state[before, 2], state[after, 3] = after, before
            head = len(mismatch) + state[corner, 1] - squares.leader_weights[state[corner, 0]]
            after = state[head, 2]
            state[corner, 2], state[corner, 3] = after, head
            state[head, 2] = state[after, 3] = corner


@helper
def _correct(squares: Squares, error: np.ndarray, vertex: int, word: np.uint64) -> None:
    while word:
        error[squares.views[vertex, lowest_bit(word)]] ^= 1
        word = without_lowest_bit(word)
