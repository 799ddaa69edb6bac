"""The groups that specs name, against the axioms and their known element orders."""

import collections
import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.families._registry import groups

ELEMENT_ORDERS = {
    "cyclic(1)": {1: 1},
    "cyclic(6)": {1: 1, 2: 1, 3: 2, 6: 2},
    "dihedral(1)": {1: 1, 2: 1},
    "dihedral(4)": {1: 1, 2: 5, 4: 2},
    "product(cyclic(2), dihedral(3))": {1: 1, 2: 7, 3: 2, 6: 2},
    "symmetric(1)": {1: 1},
    "symmetric(4)": {1: 1, 2: 9, 3: 8, 4: 6},
    "alternating(5)": {1: 1, 2: 15, 3: 20, 5: 24},
    "sl2(2)": {1: 1, 2: 3, 3: 2},
    "sl2(3)": {1: 1, 2: 1, 3: 8, 4: 6, 6: 8},
    "psl2(4)": {1: 1, 2: 15, 3: 20, 5: 24},
    "psl2(5)": {1: 1, 2: 15, 3: 20, 5: 24},
    "psl2(9)": {1: 1, 2: 45, 3: 80, 4: 90, 5: 144},
}


def table_of(spec):
    group = groups.build(spec)
    return group.multiply(np.arange(group.order)[:, None], np.arange(group.order))


@pytest.mark.parametrize("spec", ELEMENT_ORDERS)
def test_is_a_group_with_the_known_element_orders(spec):
    table = table_of(spec)
    elements = np.arange(len(table))
    assert np.array_equal(table[0], elements)
    assert np.array_equal(table[:, 0], elements)
    for g in elements[:: 1 + len(table) // 30]:
        assert np.array_equal(table[table[g]], table[g][table])
    orders, powers = np.zeros(len(table), int), elements
    for exponent in range(1, 7):
        orders[(powers == 0) & (orders == 0)] = exponent
        powers = table[powers, elements]
    assert collections.Counter(orders.tolist()) == ELEMENT_ORDERS[spec]


def test_permutations_are_numbered_in_lexicographic_order():
    listed = list(itertools.permutations(range(4)))
    expected = [[listed.index(tuple(g[point] for point in h)) for h in listed] for g in listed]
    assert table_of("symmetric(4)").tolist() == expected


def test_matrices_are_numbered_as_the_manual_says():
    entries = itertools.product([1, 2, 0], range(3), range(3), range(3))
    listed = [[[a, b], [c, d]] for a, b, c, d in entries if (a * d - b * c) % 3 == 1]
    expected = [[listed.index((np.dot(g, h) % 3).tolist()) for h in listed] for g in listed]
    assert table_of("sl2(3)").tolist() == expected


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("psl2(6)", "prime power"),
        ("symmetric(13)", "from 1 to 10"),
        ("product(cyclic(100000), cyclic(100000))", "10,000,000,000 elements"),
        ("monster", "dihedral"),
    ],
)
def test_refuses_what_it_cannot_build(spec, message):
    with pytest.raises(qc.InputError, match=message):
        groups.build(spec)
