"""Random small codes, and their weights from a list of every vector."""

import itertools

import numpy as np

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field


def every_vector(q, length):
    return np.indices((q,) * length).reshape(length, -1).T


def forms(over, operators, vectors, additive=False):
    """x.z' - z.x', a row for each vector and a column for each operator."""
    (x, z), (other_x, other_z) = np.hsplit(vectors, 2), np.hsplit(operators, 2)
    values = over.sum(over.subtract(over.multiply(x[:, None], other_z), over.multiply(z[:, None], other_x)))
    return over.trace(values) if additive else values


def span(over, rows, additive=False):
    words = np.zeros((1, rows.shape[1]), int)
    for row in rows:
        multiples = over.multiply(np.arange(over.p if additive else over.q)[:, None], row)
        words = np.unique(over.add(words[:, None], multiples).reshape(-1, len(row)), axis=0)
    return words


class Listed:
    """A random code with its whole stabilizer group and normalizer. Its rows may be redundant."""

    def __init__(self, seed, q, qudits, rows, symbol_size=1, css=False, additive=False):
        over, rng = field(q), np.random.default_rng(seed)
        normalizer, chosen = every_vector(q, 2 * qudits), []
        for index in range(rows):
            pool = normalizer[~np.hsplit(normalizer, 2)[index % 2].any(axis=1)] if css else normalizer
            chosen.append(pool[rng.integers(1, len(pool))])
            normalizer = normalizer[forms(over, chosen[-1][None], normalizer, additive)[:, 0] == 0]
        self.code = qc.StabilizerCode(chosen, q=q, symbol_size=symbol_size, additive=additive)
        self.normalizer, self.group = normalizer, span(over, np.array(chosen), additive)
        places = q ** np.arange(2 * qudits)
        logical = normalizer[~np.isin(normalizer @ places, self.group @ places)]
        self.counted = logical if len(logical) else normalizer[1:]

    def weights(self, vectors):
        return (
            vectors.reshape(len(vectors), 2, self.code.n, self.code.symbol_size).any(axis=(1, 3)).sum(axis=1)
        )

    def made_of(self, pauli):
        if pauli is None:
            return self.counted
        return self.counted[~np.hsplit(self.counted, 2)["ZX".index(pauli)].any(axis=1)]


KINDS = {
    "qubits": {"q": 2, "qudits": 6, "rows": 5},
    "qubits, k = 0": {"q": 2, "qudits": 5, "rows": 9},
    "css qubits": {"q": 2, "qudits": 6, "rows": 5, "css": True},
    "css qubits, k = 0": {"q": 2, "qudits": 5, "rows": 9, "css": True},
    "folded qubits": {"q": 2, "qudits": 6, "rows": 5, "symbol_size": 2},
    "qutrits": {"q": 3, "qudits": 4, "rows": 3},
    "folded css qutrits": {"q": 3, "qudits": 4, "rows": 3, "symbol_size": 2, "css": True},
    "over 4": {"q": 4, "qudits": 3, "rows": 2},
    "additive over 4": {"q": 4, "qudits": 3, "rows": 5, "additive": True},
    "over 5": {"q": 5, "qudits": 3, "rows": 2},
}


def random_classical(seed, q, n, k, additive=False):
    """A code and its words."""
    rows = np.random.default_rng(seed).integers(q, size=(k, n))
    code = qc.AdditiveCode(rows, q) if additive else qc.ClassicalCode.from_generator(rows, q)
    return code, span(field(q), rows, additive)


def reed_solomon_rows(q, n, powers):
    over = field(q)
    return over.power(over.exp(np.arange(n)), np.array(powers)[:, None])


def quantum_reed_solomon(q, d):
    """The [[q - 1, q + 1 - 2d, d]] MDS code."""
    checks = reed_solomon_rows(q, q - 1, range(1, d))
    return qc.CSSCode(checks, checks, q=q)


def least_detected_by_none(checks, logicals):
    """The least weight of a binary vector that passes the checks and fails a logical, weight by weight."""
    for weight in itertools.count(1):
        supports = np.array(list(itertools.combinations(range(checks.shape[1]), weight)))
        upset, flipped = ((rows[:, supports].sum(axis=2) % 2).any(axis=0) for rows in (checks, logicals))
        if (flipped & ~upset).any():
            return weight
