"""Classical codes by brute force."""

import math
from collections import Counter

import numpy as np

from qsim_codes.algebra.fields._field import field


def every_row(q, length):
    return np.arange(q**length)[:, None] // q ** np.arange(length) % q


def mds_count(q, n, k, w):
    """The words of weight w > 0 in any [n, k] MDS code."""
    d = n - k + 1
    return math.comb(n, w) * sum(
        (-1) ** j * math.comb(w, j) * (q ** (w - d + 1 - j) - 1) for j in range(w - d + 1)
    )


def times(q, left, right):
    return field(q).sum(field(q).multiply(np.asarray(left)[:, :, None], right), axis=1)


def words(code):
    over, found = field(code.q), np.zeros((1, code.n), np.int32)
    for row in code.generator:
        found = over.add(found, over.multiply(np.arange(code.q)[:, None, None], row)).reshape(-1, code.n)
    assert not times(code.q, code.generator, code.checks.toarray().T).any()
    assert len(found) == code.q**code.k
    return found


def weights(code):
    return Counter(np.count_nonzero(words(code), axis=1).tolist())


def parameters(code):
    return code.n, code.k, sorted(weights(code))[1]


def same(first, second):
    return first.contains(second) and second.contains(first)


def passes_its_alternant_checks(code):
    known = code.alternant
    embedded = known.field.embed(code.generator, field(code.q))
    return not times(known.field.q, embedded, known.checks().T).any()
