"""Seeded small problems, and their answers from a table of every syndrome."""

import functools

import numpy as np
import stim

import qsim_codes as qc


def least_and_count(checks, tags):
    """The least number of columns that pass the checks and fail a tag, and the number of such sets."""
    rows = np.vstack([independent(checks), tags]).astype(np.int64)
    states = np.arange(1 << len(rows))
    least, count = np.where(states, 999, 0), (states == 0).astype(np.int64)
    for column in (1 << np.arange(len(rows))) @ rows:
        other, ways = least[states ^ column] + 1, count[states ^ column]
        count = count * (least <= other) + ways * (other <= least)
        least = np.minimum(least, other)
    wanted = np.arange(1, 1 << len(tags)) << (len(rows) - len(tags))
    best = least[wanted].min(initial=999)
    return (int(best), int(count[wanted][least[wanted] == best].sum())) if best < 999 else (np.inf, 0)


def independent(rows):
    basis, kept = [], []
    for index, row in enumerate(rows):
        value = sum(int(bit) << place for place, bit in enumerate(row))
        for other in basis:
            value = min(value, value ^ other)
        if value:
            basis.append(value)
            kept.append(index)
    return rows[kept]


def shuffled(rng, hx, hz):
    order = rng.permutation(hx.shape[1])
    return qc.CSSCode(rng.permutation(hx)[:, order], rng.permutation(hz)[:, order])


def circulant(rng, size, weight):
    return sum(
        np.roll(np.eye(size, dtype=int), shift, 1) for shift in rng.choice(size, weight, replace=False)
    )


def bicycle(rng, weights=(2, 3, 4)):
    """It has a cyclic symmetry and a duality, and its weights are even if both circulants' are odd."""
    while True:
        size = rng.integers(5, 14)
        a, b = (circulant(rng, size, rng.choice(weights)) for _ in "ab")
        if 0 < (code := shuffled(rng, np.hstack([a, b]), np.hstack([b.T, a.T]))).k <= 4:
            return code


def product(rng):
    """It seldom has a symmetry."""
    while True:
        a, b = (rng.integers(2, size=(rows, rows + 1)) for rows in rng.integers(2, 4, 2))
        code = qc.hypergraph_product(qc.ClassicalCode(a), qc.ClassicalCode(b))
        if 0 < code.k <= 3:
            return shuffled(rng, code.hx.toarray(), code.hz.toarray())


def colour(rng):
    """Its logical operators all have odd weight."""
    code = qc.color(int(rng.choice([3, 5])))
    return shuffled(rng, code.hx.toarray(), code.hz.toarray())


def sparse_columns(rng, rows, count, weights):
    columns = np.zeros((rows, count), int)
    for column in columns.T:
        column[rng.choice(rows, min(rows, rng.choice(weights)), replace=False)] = 1
    return columns


def plain_model(rng):
    detectors = rng.integers(6, 13)
    checks = sparse_columns(rng, detectors, detectors + rng.integers(2, 10), [1, 2, 3, 3, 4])
    return checks, (rng.random((rng.integers(1, 3), checks.shape[1])) < 0.15).astype(int)


def cyclic_model(rng):
    """Shifting its detectors is a symmetry. It respects the second tag, if there is one, only by chance."""
    size, orbits = rng.integers(6, 14), rng.integers(2, 4)
    checks = np.hstack([circulant(rng, size, rng.integers(2, 5)) for _ in range(orbits)])
    tags = [np.repeat(np.arange(orbits) == 0, size), rng.random(orbits * size) < 0.2][: rng.integers(1, 3)]
    return checks, np.array(tags, int)


def graphlike_model(rng):
    detectors = rng.integers(6, 13)
    checks = sparse_columns(rng, detectors, detectors + rng.integers(1, 8), [1] + [2] * 6)
    return checks, (rng.random((rng.integers(1, 4), checks.shape[1])) < 0.1).astype(int)


def memory_model(rng):
    """A few checks over several rounds, with wrong measurements and faults that span two rounds."""
    count, rounds = 3, rng.integers(4, 6)
    layer, late = sparse_columns(rng, count, 5, [1, 2, 2, 3]), rng.random((count, 5)) < 0.3
    same, following = np.eye(rounds, dtype=int), np.eye(rounds, k=-1, dtype=int)
    faults = np.kron(same, layer * ~late) + np.kron(following, layer * late)
    measurements = np.kron((same + following)[:, :-1], np.eye(count, dtype=int))
    tags = np.append(np.tile(rng.random(5) < 0.4, rounds), np.zeros(measurements.shape[1]))
    return np.hstack([faults, measurements]), tags[None].astype(int)


def two_basis_model(rng):
    """X, Z and Y faults. Some X and Z faults are missing, so that one basis alone may not be enough."""
    x, z = (np.vstack([sparse_columns(rng, 5, 8, [1, 2, 3]), rng.random((1, 8)) < 0.3]) for _ in "xz")
    columns = np.block([[x, 0 * x, x], [0 * z, z, z]])
    columns = columns[:, rng.random(24) >= rng.choice([0, 0.2])]
    return np.delete(columns, [5, 11], 0), columns[[5, 11]]


CODES = [bicycle, product, functools.partial(bicycle, weights=[3]), colour, bicycle]
MODELS = [plain_model, cyclic_model, graphlike_model, memory_model, two_basis_model]


def distinct(checks, tags):
    columns = np.vstack([checks, tags])
    columns = columns[:, np.sort(np.unique(columns, axis=1, return_index=True)[1])]
    columns = columns[:, columns.any(axis=0)]
    return columns[: len(checks)], columns[len(checks) :]


def as_dem(checks, tags):
    names = [f"D{row}" for row in range(len(checks))] + [f"L{row}" for row in range(len(tags))]
    lines = (" ".join(np.array(names)[column > 0]) for column in np.vstack([checks, tags]).T)
    return stim.DetectorErrorModel("\n".join(f"error(0.01) {line}" for line in lines))
