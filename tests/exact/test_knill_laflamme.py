import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.exact import _knill_laflamme
from qsim_codes.exact._codes import dense_code
from qsim_codes.exact._knill_laflamme import knill_laflamme
from tests.codes.qudit_examples import EXAMPLES, three_qudit


@pytest.mark.parametrize(
    ("spec", "distance", "pure"),
    [
        ("cws_5_6_2", 2, True),
        ("cws_9_12_3", 3, True),
        ("five_qubit", 3, True),
        ("steane", 3, True),
        ("shor", 3, False),
        ("repetition(3)", 1, True),
        ('stabilizers("XX", "ZZ")', 2, True),
        ('cws([[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]], ["00000", "11111"])', 3, True),
    ],
)
def test_known_codes_have_their_distance_and_purity(spec, distance, pure):
    found = knill_laflamme(spec)
    assert (found.distance, found.pure) == (distance, pure)


@pytest.mark.parametrize("spec", ["cws_5_6_2", "four_qubit_damping", "five_qubit", "haar(3)"])
def test_the_error_is_the_first_that_breaks_the_conditions_as_written(spec):
    isometry = dense_code(spec).isometry
    n, broken = len(isometry).bit_length() - 1, []
    for pauli in stim.PauliString.iter_all(n, max_weight=3):
        acting = isometry.conj().T @ pauli.to_unitary_matrix(endian="big") @ isometry
        if not np.allclose(acting, acting[0, 0] * np.eye(len(acting))):
            broken.append((pauli.weight, pauli.pauli_indices(), np.concatenate(pauli.to_numpy()).tolist()))
    found, (weight, _, error) = knill_laflamme(spec), min(broken)
    assert (found.distance, found.error.tolist()) == (weight, error)


@pytest.mark.parametrize(
    ("name", "distance"),
    [("five over 3", 3), ("five over 4", 3), ("additive over 4", 3), ("css over 5", 2), ("css over 8", 2)],
)
def test_a_qudit_codes_error_is_a_logical_operator_of_its_distance(name, distance):
    code = EXAMPLES[name]()
    found = knill_laflamme(code)
    assert found.distance == found.error.reshape(2, -1).any(axis=0).sum() == distance
    assert found.pure
    assert not code.syndrome(found.error).any()
    assert not code.equivalent(found.error, np.zeros(2 * code.n))


def test_checks_that_mix_x_and_z_on_a_qudit_are_weyl_operators():
    rows = EXAMPLES["five over 3"]().stabilizers.toarray()
    rows[:, 5:] = (rows[:, 5:] + rows[:, :5] * [1, 2, 0, 1, 1]) % 3  # A quadratic phase on each qudit.
    code = qc.StabilizerCode(np.vstack([rows, (rows[0] + rows[1]) % 3]), q=3)
    found = knill_laflamme(code)
    assert found.distance == 3
    assert not code.syndrome(found.error).any()


def test_weight_is_counted_in_symbols():
    assert knill_laflamme(three_qudit(9)).distance == 2
    assert knill_laflamme(qc.StabilizerCode(qc.shor().stabilizers, symbol_size=3)).distance == 1


def test_vectors_on_qutrits_are_checked_against_qutrit_errors():
    vectors = np.zeros((3, 3, 3, 3))
    for message, a in itertools.product(range(3), repeat=2):
        vectors[message, a, (a + message) % 3, (a + 2 * message) % 3] = 3**-0.5
    assert knill_laflamme(qc.codewords(vectors.reshape(3, 27))).distance == 2


def test_ebits_take_no_errors_and_exact_decoding_refuses_them():
    bare = qc.StabilizerCode.from_paulis(["XXXXI", "ZZZZI"])  # The last qubit is unprotected.
    assisted = redefined(bare, ebits=1)
    assert (knill_laflamme(bare).distance, knill_laflamme(assisted).distance) == (1, 2)
    with pytest.raises(qc.InputError, match="uses ebits"):
        qc.decode_exactly(assisted, "depolarizing", 0.1)


def test_the_check_stops_at_a_weight_and_refuses_one_out_of_reach(monkeypatch):
    light, heavier = knill_laflamme("shor", max_weight=1), knill_laflamme("shor", max_weight=2)
    assert (light.distance, light.error, light.pure, heavier.pure) == (None, None, True, False)
    with pytest.raises(qc.InputError, match="past the limit"):
        knill_laflamme("toric(5)")
    monkeypatch.setattr(_knill_laflamme, "_MOST_PRODUCTS", 10**6)
    with pytest.raises(qc.InputError, match="max_weight=1"):
        knill_laflamme("shor")
