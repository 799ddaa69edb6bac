import math

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes import is_pure, macwilliams, weight_enumerators
from qsim_codes.min_weight import _enumerators
from tests.codes.distance.brute_force import KINDS, Listed, random_classical, reed_solomon_rows
from tests.codes.words import mds_count


@pytest.mark.parametrize("kind", KINDS)
def test_enumerators_and_purity_agree_with_a_list_of_all_operators(kind, monkeypatch):
    monkeypatch.setattr(_enumerators, "MOST_TAILS", 4)
    for seed in range(2):
        listed = Listed(seed, **KINDS[kind])
        group, normalizer = listed.weights(listed.group), listed.weights(listed.normalizer)
        expected = tuple(
            np.bincount(each, minlength=listed.code.n + 1).tolist() for each in (group, normalizer)
        )
        assert weight_enumerators(listed.code) == expected
        assert is_pure(listed.code) == (group[1:].min() >= listed.weights(listed.counted).min())


@pytest.mark.parametrize(("q", "n", "k", "additive"), [(2, 70, 8, False), (3, 7, 5, False), (4, 6, 7, True)])
def test_a_classical_code_is_counted_with_its_dual(q, n, k, additive):
    code, words = random_classical(0, q, n, k, additive)
    counts, dual = weight_enumerators(code)
    assert counts == np.bincount(np.count_nonzero(words, axis=1), minlength=n + 1).tolist()
    assert weight_enumerators(code.dual()) == (dual, counts)


@pytest.mark.parametrize(("q", "n", "k"), [(256, 12, 9), (49, 10, 5)])
def test_large_symbols_give_the_closed_form_for_mds_codes(q, n, k):
    counts, _ = weight_enumerators(qc.ClassicalCode.from_generator(reed_solomon_rows(q, n, range(k)), q))
    assert counts[1:] == [mds_count(q, n, k, w) for w in range(1, n + 1)]


def test_macwilliams_takes_the_hamming_code_to_the_simplex_code():
    assert macwilliams([1, 0, 0, 7, 7, 0, 0, 1], 2) == [1, 0, 0, 0, 7, 0, 0, 0]
    assert macwilliams(np.eye(1, 81, dtype=int)[0], 3) == [math.comb(80, w) * 2**w for w in range(81)]


def test_purity_of_known_codes():
    codes = [qc.five_qubit(), qc.steane(), qc.toric(4), qc.shor(), qc.toric(5), qc.toric(30)]
    assert [is_pure(code) for code in codes] == [True] * 3 + [False] * 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: macwilliams([], 2), "begin with 1"),
        (lambda: macwilliams([1, -1], 2), "counts must be"),
        (lambda: macwilliams([1, 1], 1), "q must be"),
        (lambda: macwilliams([1, 0, 0, 0, 15, 0], 2), "no additive code"),
        (lambda: weight_enumerators(qc.toric(8)), "too many"),
        (lambda: weight_enumerators("steane"), "not str"),
        (lambda: is_pure(qc.hamming(3)), "not ClassicalCode"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()
