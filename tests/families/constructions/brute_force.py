"""Distances from ranks on every set of symbols, which shares nothing with the distance search."""

from itertools import combinations, count

import numpy as np

import qsim_codes as qc
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._field import field
from qsim_codes.families._registry import families


def lightest(code, pauli="XZ", *, stabilizers_count=False):
    """The fewest of the sender's symbols that carry a logical operator, or for k = 0 a stabilizer."""
    prime = code.expanded
    over, rows, width = field(prime.q), prime.stabilizers.toarray(), prime.symbol_size
    qudits, rank = rows.shape[1] // 2, linear.rank(over, rows)
    for weight in count(1):
        assert weight <= code.n
        for symbols in combinations(range(code.n), weight):
            places = (np.array(symbols)[:, None] * width + np.arange(width)).ravel()
            columns = np.concatenate([places + qudits * "XZ".index(letter) for letter in pauli])
            unseen = len(columns) - linear.rank(over, rows[:, (columns + qudits) % (2 * qudits)])
            if unseen and (stabilizers_count or code.k == 0):
                return weight
            if unseen and unseen > rank - linear.rank(over, np.delete(rows, columns, axis=1)):
                return weight


def parameters(code):
    code = qc.code(code)
    return code.n, code.k, lightest(code)


def is_pure(code):
    return lightest(code, stabilizers_count=True) == lightest(code)


def words(code):
    """Every word of a classical code."""
    over, found = field(code.q), np.zeros((1, code.n), np.int32)
    for row in code.generator:
        scalars = np.arange(over.q if isinstance(code, qc.ClassicalCode) else over.p)
        found = over.add(found[:, None], over.multiply(scalars[:, None], row)).reshape(-1, code.n)
    return found


def least_weight(code, outside=None):
    excluded = {(0,) * code.n} if outside is None else set(map(tuple, words(outside)))
    return min(np.count_nonzero(word) for word in words(code) if tuple(word) not in excluded)


def random_linear(q, n, k, seed):
    rest = np.random.default_rng(seed).integers(q, size=(k, n - k))
    return qc.ClassicalCode.from_generator(np.hstack([np.eye(k, dtype=int), rest]), q)


def random_stabilizer(q, qudits, checks, seed, **options):
    """Each check is drawn from the operators that commute with those before it."""
    rng, rows = np.random.default_rng(seed), np.zeros((1, 2 * qudits), int)
    form = "trace_symplectic" if options.get("additive") else "symplectic"
    for _ in range(checks):
        allowed = qc.AdditiveCode(rows, q).dual(form).generator
        mixture = rng.integers(field(q).p if options.get("additive") else q, size=(1, len(allowed)))
        rows = np.vstack([rows, linear.product(field(q), mixture, allowed)])
    return qc.StabilizerCode(rows[1:], q=q, **options)


def build(name, *args, **kwargs):
    return families.factory(name)(*args, **kwargs)
