"""Small codes over fields other than GF(2), written out by hand."""

import numpy as np

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field


def five_qudit(q):
    """The cyclic [[5, 1, 3]] code with checks X Z Z^-1 X^-1 I."""
    minus = field(q).p - 1
    x, z = np.array([1, 0, 0, minus, 0]), np.array([0, 1, minus, 0, 0])
    return qc.StabilizerCode([[*np.roll(x, shift), *np.roll(z, shift)] for shift in range(4)], q=q)


def three_qudit(q):
    """The [[3, 1, 2]] code, for q > 2."""
    over = field(q)
    return qc.CSSCode([[1, 1, 1]], [[1, over.exp(1), over.negate(over.add(1, over.exp(1)))]], q=q)


def additive(q):
    """The five-qudit code with one logical digit fixed, which leaves it additive but not linear."""
    code, over = five_qudit(q), field(q)
    rows = over.multiply(code.stabilizers.toarray()[:, None], over.basis[:, None]).reshape(-1, 10)
    return qc.StabilizerCode(np.vstack([rows, code.logical_z.toarray()]), q=q, additive=True)


EXAMPLES = {
    "five over 3": lambda: five_qudit(3),
    "five over 4": lambda: five_qudit(4),
    "five over 9": lambda: five_qudit(9),
    "css over 4": lambda: three_qudit(4),
    "css over 5": lambda: three_qudit(5),
    "css over 8": lambda: three_qudit(8),
    "additive over 4": lambda: additive(4),
    "additive over 9": lambda: additive(9),
}
