"""Codeword-stabilized codes (Cross, Smith, Smolin and Zeng): a graph state under a set of Z patterns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qsim_codes.algebra._field_matrices import entries_from_user
from qsim_codes.errors import InputError
from qsim_codes.exact._checks import require_memory
from qsim_codes.exact._codes import DenseCode, dense_codes


@dense_codes.register
def cws(graph: Any, words: Sequence[str]) -> DenseCode:
    """The codeword-stabilized code of a graph (edges, or an adjacency matrix) and bit strings.

    Logical state i is the graph state with Z on each qubit where word i has a 1.
    """
    n = _length(words)
    require_memory((len(words) + 2) << n, f"cws with {len(words)} words of {n} bits")
    labels = np.arange(2**n)
    state = np.full(2**n, 2 ** (-n / 2), np.complex128)
    for first, second in _edges(graph, n):
        state[labels >> n - 1 - first & labels >> n - 1 - second & 1 == 1] *= -1
    isometry = np.repeat(state[:, None], len(words), axis=1)
    for column, word in zip(isometry.T, words, strict=True):
        for qubit in (qubit for qubit, bit in enumerate(word) if bit == "1"):
            column.reshape(2**qubit, 2, -1)[:, 1] *= -1
    return DenseCode(isometry)


@dense_codes.register
def cws_5_6_2() -> DenseCode:
    """The ((5, 6, 2)) code on a ring. A stabilizer code of that length and distance has 4 states at most."""
    return cws(_ring(5), ["00000", "11010", "01101", "10110", "01011", "10101"])


@dense_codes.register
def cws_9_12_3() -> DenseCode:
    """The ((9, 12, 3)) code on a ring. A stabilizer code of that length and distance has 8 states at most."""
    words = (
        "000000000 100100100 010001100 110101000 000110001 100010101 "
        "011001010 111101110 001010011 101110111 011111111 111011011"
    )
    return cws(_ring(9), words.split())


def _ring(n: int) -> list[list[int]]:
    return [[qubit, (qubit + 1) % n] for qubit in range(n)]


def _length(words: Sequence[str]) -> int:
    if len(words) < 2:
        raise InputError("cws: a code needs at least two words, or it holds no information.")
    seen: dict[str, int] = {}
    for index, word in enumerate(words):
        if not word or set(word) - {"0", "1"}:
            raise InputError(f'cws: word {index} is {word!r:.60}, not a string of bits such as "01101".')
        if len(word) != len(words[0]):
            raise InputError(
                f"cws: word {index} has {len(word)} bits and word 0 has {len(words[0])}. "
                "Each needs one bit per qubit."
            )
        if seen.setdefault(word, index) != index:
            raise InputError(f"cws: words {seen[word]} and {index} are the same. Leave one out.")
    return len(words[0])


def _edges(graph: Any, n: int) -> set[tuple[int, int]]:
    given = entries_from_user(graph, "the graph", "edges, or an adjacency matrix").toarray()
    if given.shape == (n, n):
        if not np.isin(given, (0, 1)).all() or (given != given.T).any():
            raise InputError("cws: an adjacency matrix must be symmetric, and hold only zeros and ones.")
        given = np.argwhere(given)
    elif len(given) and given.shape[1] != 2:
        raise InputError(
            f"cws: the words have {n} bits, so the graph must be a {n} by {n} adjacency matrix or a list "
            f"of pairs of qubits, not {given.shape[0]} by {given.shape[1]}."
        )
    for first, second in given.tolist():
        if first == second or first not in range(n) or second not in range(n):
            raise InputError(
                f"cws: the edge ({first}, {second}) must join two different qubits from 0 to {n - 1}."
            )
    return {(int(min(edge)), int(max(edge))) for edge in given}
