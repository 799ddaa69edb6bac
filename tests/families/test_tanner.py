"""Quantum Tanner codes, against their definition, the rate bound and the toric code."""

import itertools

import networkx as nx
import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.families.ldpc._tanner import quantum_tanner

SIX = "[[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 1, 0], [0, 1, 1, 0, 0, 1]]"
EIGHT = "reed_muller(1, 3)"


def tanner_graph(code):
    graph = nx.Graph()
    for kind, checks in (("X", code.hx), ("Z", code.hz)):
        graph.add_nodes_from(((kind, row) for row in range(checks.shape[0])), kind=kind)
        graph.add_edges_from(((kind, row), qubit) for row, qubit in zip(*checks.nonzero(), strict=True))
    return graph


@pytest.mark.parametrize(
    ("group", "order"), [("cyclic(1)", 1), ("dihedral(5)", 10), ("alternating(4)", 12), ("sl2(3)", 24)]
)
@pytest.mark.parametrize(("local", "length", "dimension"), [("repetition(4)", 4, 1), ("hamming(3)", 7, 4)])
def test_checks_commute_and_the_rate_meets_its_bound(group, order, local, length, dimension):
    code = quantum_tanner(group, local)
    assert code.n == order * length**2
    assert not (code.hx.toarray().astype(float) @ code.hz.toarray().T % 2).any()
    assert code.hx.shape[0] == code.hz.shape[0] == 2 * order * dimension * (length - dimension)
    assert code.k * length**2 >= (length - 2 * dimension) ** 2 * code.n


def test_checks_sit_on_the_corners_of_the_squares():
    elements = list(itertools.permutations(range(3)))
    left, right = [1, 3, 4], [2, 3]
    code = quantum_tanner("symmetric(3)", "repetition(3)", "repetition(2)", left=left, right=right)
    views = {}
    for qubit, numbers in enumerate(itertools.product(range(6), left, right)):
        g, a, b = (elements[number] for number in numbers)
        views.setdefault(("g", g), []).append(qubit)
        views.setdefault(("agb", tuple(a[g[point]] for point in b)), []).append(qubit)
    assert sorted(np.flatnonzero(row).tolist() for row in code.hx.toarray()) == sorted(views.values())


def test_the_toric_code_is_a_special_case():
    code = quantum_tanner("product(cyclic(4), cyclic(2))", "repetition(2)", left=[0, 2], right=[0, 3])
    assert nx.vf2pp_is_isomorphic(tanner_graph(code), tanner_graph(qc.toric(4)), node_label="kind")


def test_so_is_the_rotated_toric_code():
    code = quantum_tanner("product(cyclic(3), cyclic(3))", "repetition(2)", left=[0, 1], right=[0, 3])
    assert (code.n, code.k, code.distance(workers=1).lower) == (36, 2, 6)


@pytest.mark.parametrize(
    ("arguments", "n", "k", "d"),
    [
        ("dihedral(4), repetition(3)", 72, 14, 4),
        ("cyclic(5), repetition(4)", 80, 26, 4),
        (f"cyclic(6), {SIX}, repetition(2), seed=1", 72, 6, 6),
        (f"cyclic(3), {SIX}", 108, 18, 6),
        (f"cyclic(2), {EIGHT}", 128, 32, 6),
    ],
)
def test_small_instances_have_the_manuals_parameters(arguments, n, k, d):
    code = qc.code(f"quantum_tanner({arguments})")
    distance = code.distance(workers=1)
    assert (code.n, code.k, distance.lower, distance.upper) == (n, k, d, d)


def test_checks_come_from_the_lightest_bases_however_the_local_code_is_given():
    heavy = qc.ClassicalCode.from_generator([[1, 1, 1, 1, 1], [1, 1, 1, 1, 0], [0, 0, 1, 1, 1]])
    code = quantum_tanner("cyclic(1)", heavy, "generator([[1]])")
    assert code.hx.toarray()[:3].tolist() == [[0, 0, 0, 0, 1], [1, 1, 0, 0, 0], [0, 0, 1, 1, 0]]
    assert set(quantum_tanner("cyclic(3)", EIGHT).stabilizers.sum(axis=1).tolist()) == {16}


def test_the_spec_rebuilds_the_code_and_the_seed_changes_it():
    first, second = (quantum_tanner("psl2(5)", "repetition(3)", seed=seed) for seed in (0, 1))
    assert (qc.code(first.spec).stabilizers != first.stabilizers).nnz == 0
    assert (second.stabilizers != first.stabilizers).nnz > 0


@pytest.mark.parametrize("seed", range(8))
def test_a_drawn_complex_is_connected(seed):
    code = quantum_tanner("product(cyclic(4), cyclic(4))", "repetition(2)", seed=seed)
    assert nx.is_connected(tanner_graph(code))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("cyclic(5), repetition(3), left=[0, 1]", "left must list 3 group elements"),
        ("cyclic(5), repetition(2), right=[0, 5]", "from 0 to 4"),
        ("cyclic(5), repetition(2), right=[0, -1]", "from 0 to 4"),
        ("cyclic(5), repetition(3, q=3)", "must be binary"),
        ("cyclic(5), repetition(100000)", "at most 20 long"),
        ("cyclic(10000000), repetition(3)", "90,000,000 qubits"),
        (f"cyclic(300000), {EIGHT}", "entries, past the limit"),
        ("product(dihedral(2), dihedral(2)), repetition(2)", "connected"),
    ],
)
def test_refuses_parts_that_do_not_fit(arguments, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(f"quantum_tanner({arguments})")
