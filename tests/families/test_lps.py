"""The Lubotzky-Phillips-Sarnak graphs, against their published properties."""

import math
import re

import networkx as nx
import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.families._registry import graphs
from qsim_codes.families.expander._graphs import lps


def as_networkx(graph):
    return nx.Graph((left, ~right) for left, row in enumerate(graph.neighbours.tolist()) for right in row)


# Each residue of p modulo 4, as a square modulo q and not; p = 3 modulo 8 has purely imaginary generators.
@pytest.mark.parametrize(
    ("p", "q"), [(3, 5), (3, 11), (5, 3), (5, 7), (5, 11), (7, 11), (7, 19), (11, 7), (13, 17), (19, 13)]
)
def test_is_a_simple_connected_ramanujan_graph(p, q):
    graph = graphs.build(f"lps({p}, {q})")
    assert (graph.n, graph.degree) == (q * (q * q - 1) // 2, p + 1)
    plain = as_networkx(graph)
    assert plain.number_of_edges() == graph.n * graph.degree
    assert nx.is_connected(plain)
    assert graph.second_singular_value <= 2 * math.sqrt(p) / (p + 1)


def test_the_measured_singular_value_is_that_of_the_dense_matrix():
    graph = lps(5, 7)
    matrix = np.eye(graph.n)[graph.neighbours].mean(axis=1)
    assert graph.second_singular_value == pytest.approx(np.linalg.svd(matrix, compute_uv=False)[1])


def test_has_the_large_girth_of_the_case_where_p_is_no_square():
    assert nx.girth(as_networkx(lps(3, 7))) >= 4 * math.log(7, 3) - math.log(4, 3)


@pytest.mark.parametrize(
    ("p", "q", "message"),
    [(2, 5, "p must be an odd prime, such as 3"), (5, 9, "q must .* such as 11"), (5, 1009, "edges, past")],
)
def test_refuses_other_numbers(p, q, message):
    with pytest.raises(qc.InputError, match=message):
        lps(p, q)


@pytest.mark.parametrize(("p", "q"), [(5, 5), (3, 3), (13, 3), (29, 5)])
def test_a_refusal_names_a_q_that_works(p, q):
    with pytest.raises(qc.InputError) as refusal:
        lps(p, q)
    assert lps(p, int(re.findall(r"q = (\d+)", str(refusal.value))[-1])).degree == p + 1
