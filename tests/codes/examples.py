"""Codes that the tests of several packages run over."""

import numpy as np
import stim

import qsim_codes as qc
from tests.algebra.naive import dense

FAMILIES = [
    "repetition(4)",
    "five_qubit",
    "steane",
    "shor",
    "toric(2)",
    "toric(4)",
    "surface(4)",
    "surface(5)",
    "color(5)",
    "hypergraph_product(hamming(3), repetition(3))",
    "bivariate_bicycle(6, 6, x^3 + y + y^2, y^3 + x + x^2)",
    "generalized_bicycle(5, 1 + x^4, 1 + x + x^2 + x^4)",
    "lifted_product(3, [[0, 1, -1], [0, 2, 1]], [[1 + x, x]])",
    "random_css(14, 3, seed=2)",
    "css([[1, 1, 1, 1], [0, 0, 0, 0]], [[0, 0, 0, 0], [1, 1, 1, 1]])",
    'stabilizers("-XXXX", "-ZZZZ", "YYYY")',
    'stabilizers("-ZZI", "IZZ", "-ZIZ")',
    'stabilizers("-XXXX", "ZZII")',
    'stabilizers("-YI", "II")',
    "random_css(3, 3)",
]


def random_signed_code(seed):
    """Signed checks from a random Clifford circuit, shuffled among products of them."""
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 12))
    lines = [f"I {n - 1}"]
    for _ in range(8 * n):
        a, b = random.choice(n, 2, replace=False)
        lines.append(f"{random.choice(['H', 'S', 'SQRT_X', 'Y'])} {a}\nCX {a} {b}")
    tableau = stim.Circuit("\n".join(lines)).to_tableau()
    checks = [tableau.z_output(qubit) for qubit in range(random.integers(1, n))]
    for _ in range(3):
        a, b = random.integers(len(checks), size=2)
        checks.append(checks[a] * checks[b])
    return qc.StabilizerCode.from_paulis([checks[index] for index in random.permutation(len(checks))])


def example(key):
    return qc.code(key) if isinstance(key, str) else random_signed_code(key)


def paulis(matrix, signs=None):
    x, z = np.hsplit(dense(matrix).astype(bool), 2)
    signs = np.ones(len(x)) if signs is None else signs
    return [stim.PauliString.from_numpy(xs=x[i], zs=z[i], sign=int(sign)) for i, sign in enumerate(signs)]
