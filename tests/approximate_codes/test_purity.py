import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.algebra.fields._large_field import to_digits
from qsim_codes.approximate_codes._purity import PurityTest
from tests.codes.words import every_row

SIZES = [(2, 2, 1), (2, 11, 3), (2, 310, 44), (2, 150, 70), (3, 8, 3), (5, 9, 1), (7, 7, 2), (65537, 7, 2)]


def forms(operators, errors, p):
    """a.z - b.x, a row an error."""
    (a, b), (x, z) = (np.split(rows.astype(np.int64), 2, axis=1) for rows in (operators, errors))
    return (z @ a.T - x @ b.T) % p


@pytest.mark.parametrize(("p", "n", "s"), SIZES)
def test_each_row_is_measured_by_the_operators_of_its_own_key(p, n, s):
    test, random = pickle.loads(pickle.dumps(PurityTest(p, n, s))), np.random.default_rng(1)
    keys, errors = random.integers(p, size=(6, s)), random.integers(p, size=(6, 2 * n))
    keys[0] = 0
    for key, error, syndrome, action in zip(keys, errors, *test.measure(keys, errors), strict=True):
        checks, by_x, by_z = (forms(rows, error[None], p)[0] for rows in test.operators(key))
        assert syndrome.tolist() == checks.tolist()
        assert action.tolist() == [*(-by_z % p), *by_x]


@pytest.mark.parametrize(("p", "n", "s"), SIZES)
def test_checks_commute_with_everything_and_logicals_pair_up(p, n, s):
    test = PurityTest(p, n, s)
    checks, x, z = test.operators(np.random.default_rng(2).integers(p, size=s))
    assert (len(checks), len(x), len(z)) == (s + n % s, (n // s - 1) * s, test.message)
    assert not forms(checks, np.vstack([checks, x, z]), p).any()
    assert not forms(x, x, p).any()
    assert not forms(z, z, p).any()
    assert np.array_equal(forms(x, z, p), np.eye(test.message))


@pytest.mark.parametrize(("p", "n", "s"), [(2, 4, 2), (2, 5, 2), (2, 6, 3), (3, 4, 2), (5, 2, 1), (7, 3, 1)])
def test_the_worst_pauli_escapes_exactly_2r_minus_1_keys(p, n, s):
    test, errors = PurityTest(p, n, s), every_row(p, 2 * n)
    escapes = np.zeros(len(errors), int)
    for key in every_row(p, s):
        syndromes, actions = test.measure(np.tile(key, (len(errors), 1)), errors)
        unnoticed = ~syndromes.any(axis=1)
        assert unnoticed.sum() == p ** (2 * n - test.checks)
        escapes += unnoticed & actions.any(axis=1)
    assert escapes.max() == 2 * (n // s) - 1
    assert test.miss == Fraction(int(escapes.max()), p**s)


def test_bits_and_empty_batches_are_measured():
    test, bits = PurityTest(2, 11, 3), np.random.default_rng(3).integers(2, size=(9, 25))
    expected = test.measure(bits[:, :3], bits[:, 3:])
    for kind, rows in itertools.product((np.uint8, np.bool_), (9, 0)):
        keys, errors = np.split(bits[:rows].astype(kind), [3], axis=1)
        for found, wanted in zip(test.measure(keys, errors), expected, strict=True):
            assert np.array_equal(found, wanted[:rows])


@pytest.mark.parametrize(
    ("n", "s", "key"), [*((11, 3, key) for key in range(8)), (5, 1, 0), (5, 1, 1), (26, 8, 0), (26, 8, 201)]
)
def test_the_encoder_gives_exactly_the_keys_operators(n, s, key):
    code = qc.code(f"purity_testing(n={n}, key_digits={s}, key={key})")
    rows = PurityTest(2, n, s).operators(to_digits(key, 2, s))
    for given, wanted in zip((code.stabilizers, code.logical_x, code.logical_z), rows, strict=True):
        assert np.array_equal(given.toarray(), wanted)
    assert code.is_css == (key == 0)
    encoder = qc.encoder(code)
    unencode = (stim.Circuit(f"I {n - 1}") + encoder.circuit).inverse().to_tableau()
    start = stim.TableauSimulator()
    start.h(*encoder.plus_qubits)

    def expectations(operators, message):
        state = start.copy()
        state.do(stim.Circuit(message))
        paulis = (stim.PauliString.from_numpy(xs=row[:n] > 0, zs=row[n:] > 0) for row in operators)
        return [state.peek_observable_expectation(unencode(pauli)) for pauli in paulis]

    hadamards = "H " + " ".join(map(str, encoder.message_qubits))
    for index, qubit in enumerate(encoder.message_qubits):
        signs = [1] * len(rows[0]) + [-1 if other == index else 1 for other in range(code.k)]
        assert expectations([*rows[0], *rows[1]], f"X {qubit}\n{hadamards}") == signs
        assert expectations([*rows[0], *rows[2]], f"X {qubit}") == signs


def test_the_family_takes_odd_primes_and_keys_past_64_bits():
    assert qc.code("purity_testing(n=7, key_digits=2, key=8, q=3)").k == 4
    codes = [qc.code(f"purity_testing(n=140, key_digits=70, key={2**69 + last})") for last in (0, 1)]
    assert [code.k for code in codes] == [70, 70]
    assert (codes[0].stabilizers != codes[1].stabilizers).nnz


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("7, 4, 0", "1 to 3 digits"), ("8, 4, 16", r"below 2\^4"), ("8, 2, 1, q=4", "prime")],
)
def test_impossible_members_are_refused(arguments, words):
    with pytest.raises(qc.InputError, match=words):
        qc.code(f"purity_testing({arguments})")
