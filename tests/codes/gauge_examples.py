"""Gauge groups for the tests, and what a list of every Pauli operator says of a small one."""

import itertools

import numpy as np

from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.families._subsystem import subsystem


def strings(n, *terms):
    """Each term maps qubits to letters."""
    return ["".join(term.get(qubit, "I") for qubit in range(n)) for term in terms]


def shuffled(code, seed=0):
    rng, rows = np.random.default_rng(seed), code.gauge_generators.toarray()
    qubits = rng.permutation(code.n)
    return SubsystemCode(rng.permutation(rows)[:, np.concatenate([qubits, code.n + qubits])])


def bacon_shor_with(d, pairs):
    """Its generators join these pairs of rows, and of columns."""
    x = [{d * a + at: "X", d * b + at: "X"} for a, b in pairs for at in range(d)]
    z = [{d * at + a: "Z", d * at + b: "Z"} for a, b in pairs for at in range(d)]
    return subsystem(strings(d * d, *x, *z))


def bombin(size=3):
    """The topological subsystem code of the hexagonal torus, whose generators are XX, YY and ZZ."""
    around = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]
    qubits, rings = {}, []
    for i, j in np.ndindex(size, size):
        near = [((i + di) % size, (j + dj) % size) for di, dj in around]
        corners = [frozenset([(i, j), near[at - 1], near[at]]) for at in range(6)]
        rings.append([qubits.setdefault((corner, i, j), len(qubits)) for corner in corners])
    terms = [dict.fromkeys((ring[at - 1], ring[at]), "XY"[at % 2]) for ring in rings for at in range(6)]
    for first, second in itertools.combinations(qubits, 2):
        terms += [dict.fromkeys((qubits[first], qubits[second]), "Z")] * (first[0] == second[0])
    return subsystem(strings(len(qubits), *terms))


def random_rows(seed, n, count, css):
    rng = np.random.default_rng(seed)
    rows = rng.integers(2, size=(count, 2 * n))
    if css:
        rows *= np.repeat(np.eye(2, dtype=int), n, axis=1)[rng.integers(2, size=count)]
    return rows


def forms(first, second):
    return first @ np.roll(second, second.shape[1] // 2, axis=1).T % 2


def weights(rows):
    return rows.reshape(len(rows), 2, -1).any(axis=1).sum(axis=1)


class Enumerated:
    def __init__(self, rows):
        width = rows.shape[1]
        every = np.arange(1 << width)[:, None] >> np.arange(width) & 1
        sums = np.arange(1 << len(rows))[:, None] >> np.arange(len(rows)) & 1
        is_gauge = np.isin(np.arange(len(every)), sums @ rows % 2 @ (1 << np.arange(width)))
        commutes = ~forms(every, rows).any(axis=1)
        self.gauge, self.centre = every[is_gauge], every[is_gauge & commutes]
        is_silent = ~forms(every, self.centre).any(axis=1)
        self.normalizer, self.dressed = every[is_silent], every[is_silent & ~is_gauge]
        self.bare = every[commutes & ~is_gauge]
