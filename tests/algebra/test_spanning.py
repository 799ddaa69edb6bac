"""Codes with very many redundant checks, whose whole table of products would not fit in memory."""

import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra._field_matrices import compressed
from qsim_codes.algebra._spanning import spanning_rows
from qsim_codes.algebra.fields._field import field


def test_repeats_go_and_then_dependent_rows():
    rows = compressed(field(3), np.tile([[1, 1], [1, 2], [2, 2]], (300, 1)))
    assert spanning_rows(field(3), rows)[0].tolist() == [0, 1, 2]
    every = compressed(field(2), np.array(list(itertools.product((0, 1), repeat=10))))
    assert spanning_rows(field(2), every)[0].tolist() == [2**power for power in range(10)]


@pytest.mark.parametrize(("q", "n"), [(2, 4), (3, 3), (4, 4)])
def test_many_identical_checks_make_a_code(q, n):
    ones = np.ones((20_000, n), int)
    assert qc.CSSCode(ones, ones, q=q).k == n - 2


def test_messages_and_signs_count_the_rows_as_given():
    with pytest.raises(qc.InputError, match=r"checks 0 and 600 .* 1 or more"):
        qc.code(["XX"] * 300 + ["ZZ"] * 300 + ["ZI"])
    for q in (2, 3):
        with pytest.raises(qc.InputError, match="X check 300 and Z check 1 "):
            qc.CSSCode([[1, q - 1, 0]] * 300 + [[0, 0, 1]], [[1, 1, 0], [0, 0, 1]], q=q)
    with pytest.raises(qc.InputError, match=r"product of checks 1, 3 \("):
        qc.code(["XX", "YY", "XX", "-YY"])
    xx, zz, yy = [1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]
    assert qc.StabilizerCode([xx, xx, zz, yy, zz, yy]).signs.tolist() == [1, 1, 1, -1, 1, -1]
