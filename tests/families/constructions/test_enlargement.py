import math

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field
from tests.families.constructions.brute_force import build, lightest, parameters


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("enlarge(reed_muller(1, 3), reed_muller(2, 3))", (8, 3, 3)),
        ("enlarge(reed_muller(2, 4), reed_muller(3, 4))", (16, 10, 3)),
    ],
)
def test_known_qubit_codes_have_their_parameters(spec, expected):
    assert parameters(spec) == expected


def reed_solomon(q, checks):
    return qc.ClassicalCode(field(q).power(np.arange(q), np.arange(checks)[:, None]), q)


@pytest.mark.parametrize(("q", "checks", "fewer"), [(5, 2, 0), (7, 3, 1), (8, 4, 2), (8, 4, 1), (9, 4, 2)])
def test_qudit_enlargement_beats_the_larger_codes_distance(q, checks, fewer):
    larger = reed_solomon(q, fewer) if fewer else qc.ClassicalCode([[0] * q], q)
    code = build("enlarge", reed_solomon(q, checks), larger)
    assert (code.n, code.k) == (q, q - checks - fewer)
    assert lightest(code) >= min(checks + 1, math.ceil((fewer + 1) * (q + 1) / q)) == fewer + 2


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("enlarge(repetition(8), reed_muller(2, 3))", r"contain its euclidean dual.*\(0, 1\)"),
        ("enlarge(reed_muller(2, 3), reed_muller(1, 3))", r"must contain.*\(\d+, \d+\).*smaller code first"),
        ("enlarge(reed_muller(2, 3), checks([[0, 0, 0, 0, 0, 0, 0, 0]]))", r"at least k \+ 2 = 9"),
        ("enlarge(hamming(2, q=3), repetition(4))", "one field"),
    ],
)
def test_a_broken_premise_is_named(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
