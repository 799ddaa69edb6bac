import functools
import re

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._field import field
from qsim_codes.circuits.encoders._qudit import qudit_encoder
from tests.codes.qudit_examples import EXAMPLES, five_qudit, three_qudit


def character(over, values):
    return np.exp(2j * np.pi * over.trace(values) / over.p)


def unitary(over, name, a):
    """A gate as the manual defines it."""
    q, u = over.q, np.arange(over.q)
    control, target = np.divmod(np.arange(q * q), q)
    match name:
        case "F":
            return character(over, over.multiply(u[:, None], u)) / np.sqrt(q)
        case "MUL":
            return np.eye(q)[:, over.multiply(a, u)]
        case "PHASE":
            return np.diag(character(over, over.divide(over.multiply(a, over.multiply(u, u)), 2)))
        case "SUM":
            return np.eye(q * q)[:, q * control + over.add(target, over.multiply(a, control))]
    assert name == "CZ"
    return np.diag(character(over, over.multiply(a, over.multiply(control, target))))


def acted(matrix, qudits, state):
    front = np.moveaxis(state, qudits, range(len(qudits)))
    return np.moveaxis(
        (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape), range(len(qudits)), qudits
    )


def weyl(over, row, state):
    u = np.arange(over.q)
    for qudit, (x, z) in enumerate(row.reshape(2, -1).T):
        phase = character(over, over.divide(over.multiply(x, z), 2)) if x and z else 1
        matrix = phase * np.eye(over.q)[:, over.add(u, x)] * character(over, over.multiply(z, u))
        state = acted(matrix, [qudit], state)
    return state


def encoded(encoder, message):
    over = field(encoder.q)
    starts = [np.eye(over.q)[0]] * len(encoder.zero_qudits)
    starts += [np.ones(over.q) / np.sqrt(over.q)] * len(encoder.plus_qudits)
    order = encoder.message_qudits + encoder.zero_qudits + encoder.plus_qudits
    state = functools.reduce(np.multiply.outer, starts, message).transpose(np.argsort(order))
    for name, qudits, factor in encoder.gates:
        state = acted(unitary(over, name, factor), qudits, state)
    return state


def conjugated(over, gates, rows):
    """What the gates make of operators (x | z)."""
    x, z = np.split(np.array(rows.T, np.int32), 2)
    for name, qudits, a in gates:
        c, t = qudits[0], qudits[-1]
        if name == "F":
            x[c], z[c] = over.negate(z[c]), x[c].copy()
        elif name == "MUL":
            x[c], z[c] = over.multiply(x[c], a), over.divide(z[c], a)
        elif name == "SUM":
            x[t], z[c] = over.add(x[t], over.multiply(a, x[c])), over.subtract(z[c], over.multiply(a, z[t]))
        else:  # PHASE is CZ's rule on one qudit.
            z[t], z[c] = over.add(z[t], over.multiply(a, x[c])), over.add(z[c], over.multiply(a, x[t]))
    return np.vstack([x, z]).T


def scrambled(q, n, k, seed, names=("F", "PHASE", "SUM", "SUM", "CZ"), depth=12):
    """Checks X or Z on n - k qudits under random gates, with one check twice."""
    random, over = np.random.default_rng(seed), field(q)
    gates = [
        (name, random.permutation(n)[: 1 + (name in ("SUM", "CZ"))], random.integers(1, q))
        for name in random.choice(names, depth * n)
    ]
    rows = conjugated(over, gates, np.eye(2 * n)[[i + n * (i % 2) for i in range(n - k)]])
    return qc.StabilizerCode(np.vstack([rows, rows[:1]]), q=q)


SMALL = {
    **{name: make for name, make in EXAMPLES.items() if "css" in name or name[-1] in "39"},
    "five over 5": lambda: five_qudit(5),
    "steane": qc.steane,
    "two of four over 3": lambda: scrambled(3, 4, 2, 0),
    "two of four over 5": lambda: scrambled(5, 4, 2, 1),
    "two of four over 9": lambda: scrambled(9, 4, 2, 2),
    "a state over 7": lambda: scrambled(7, 3, 0, 3),
    "no checks": lambda: scrambled(3, 2, 2, 4),
}


@pytest.mark.parametrize("name", SMALL)
def test_encoded_vectors_have_the_checks_and_logical_operators(name):
    code = SMALL[name]()
    encoder = qudit_encoder(code)
    code = code.expanded if "additive" in name else code
    over, k = field(code.q), len(encoder.message_qudits)
    real, imaginary = np.random.default_rng(0).normal(size=(2, *[over.q] * k))
    message = np.array(real + 1j * imaginary)
    state = encoded(encoder, message)
    assert np.linalg.norm(state) == pytest.approx(np.linalg.norm(message))
    logicals = np.vstack([code.logical_x.toarray(), code.logical_z.toarray()])
    for scalar in over.basis:
        for check in code.stabilizers.toarray():
            assert np.allclose(weyl(over, over.multiply(scalar, check), state), state)
        for logical, bare in zip(logicals, np.eye(2 * k, dtype=int), strict=True):
            expected = encoded(encoder, weyl(over, scalar * bare, message))
            assert np.allclose(weyl(over, over.multiply(scalar, logical), state), expected)


def assert_encodes(code):
    encoder, over, n = qudit_encoder(code), field(code.q), code.n
    message, zeros = np.array(encoder.message_qudits, int), np.array(encoder.zero_qudits, int)
    assert sorted([*message, *zeros, *encoder.plus_qudits]) == list(range(n))
    images = conjugated(over, encoder.gates, np.eye(2 * n))
    assert np.array_equal(images[message], code.logical_x.toarray())
    assert np.array_equal(images[n + message], code.logical_z.toarray())
    checks = images[[*encoder.plus_qudits, *n + zeros]]
    assert np.array_equal(linear.rref(over, checks)[0], linear.rref(over, code.stabilizers)[0])
    return {gate.name for gate in encoder.gates}


@pytest.mark.parametrize(("q", "n", "k"), [(3, 30, 9), (7, 20, 15), (27, 14, 4), (25, 12, 1), (65537, 9, 3)])
def test_a_random_codes_gates_give_its_operators_exactly(q, n, k):
    assert assert_encodes(scrambled(q, n, k, seed=n)) >= {"F", "PHASE", "SUM", "CZ"}


def test_sparse_codes_with_idle_qudits_are_encoded():
    names = [assert_encodes(scrambled(3, 6, seed % 5, seed, depth=1 + seed % 3)) for seed in range(40)]
    assert set.union(*names) == {"F", "MUL", "PHASE", "SUM", "CZ"}


@pytest.mark.parametrize("q", [2, 3, 8, 9])
def test_a_css_code_needs_only_sums(q):
    assert assert_encodes(scrambled(q, 24, 6, q, names=["SUM"])) == {"SUM"}


def test_the_text_has_the_starting_states_and_then_one_gate_a_line():
    encoder = qudit_encoder(five_qudit(3))
    title, *starts = (lines := str(encoder).splitlines())[:4]
    assert title.endswith("on 5 qudits over GF(3)")
    assert [[int(word) for word in line.split()[2:]] for line in starts] == [
        encoder.message_qudits,
        encoder.zero_qudits,
        encoder.plus_qudits,
    ]
    parts = [re.fullmatch(r"([A-Z]+)(?:\((\d+)\))? ([\d ]+)", line).groups() for line in lines[4:]]
    assert [(name, tuple(map(int, on.split())), a and int(a)) for name, a, on in parts] == encoder.gates
    assert encoder.gate_count == len(parts) > 0


def test_an_additive_codes_encoder_says_that_it_is_on_the_expansion():
    additive, linear_one = qudit_encoder(EXAMPLES["additive over 9"]()), qudit_encoder(three_qudit(9))
    assert (additive.q, linear_one.q) == (3, 9)
    assert "expansion" in str(additive)
    assert "expansion" in repr(additive)
    assert "expansion" not in str(linear_one) + repr(linear_one)


@pytest.mark.parametrize(
    ("code", "cause"),
    [("five_qubit", "not CSS"), ('stabilizers("-ZZ")', "negative signs"), (five_qudit(4), "not CSS")],
)
def test_even_codes_that_need_phases_are_sent_to_the_qubit_encoder(code, cause):
    with pytest.raises(qc.InputError, match=rf"{cause}.*qc\.encoder"):
        qudit_encoder(code)
