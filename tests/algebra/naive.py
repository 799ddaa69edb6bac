"""Slow, plain linear algebra over GF(2), which shares nothing with the package."""

import numpy as np


def dense(matrix):
    return (matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)).astype(np.int64)


def independent_rows(matrix):
    basis, found = [], []
    for index, row in enumerate(dense(matrix)):
        number = int("0" + "".join(map(str, row)), 2)
        for vector in basis:
            number = min(number, number ^ vector)
        if number:
            basis.append(number)
            found.append(index)
    return found


def rank(*blocks):
    return len(independent_rows(np.vstack([dense(block) for block in blocks])))


def anticommutation(first, second):
    (x1, z1), (x2, z2) = np.hsplit(dense(first), 2), np.hsplit(dense(second), 2)
    return (x1 @ z2.T + z1 @ x2.T) % 2
