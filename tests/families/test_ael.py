import math

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._construction import Concatenation, built_by
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders.syndrome._any_decoder import default_for, syndrome_decoder

FOUR = "css([[1, 1, 1, 1]], [[1, 1, 1, 1]])"
CSS = [
    f"ael(fold(toric(3), 2), {FOUR})",
    f"ael(fold(toric(3), 2), {FOUR}, random_regular(18, 2))",
    "ael(reed_solomon(8, 7, 1), reed_solomon(8, 7, 1), complete(7))",
]


def spans_equal(first, second):
    first, second = gf2.mod2(first), gf2.mod2(second)
    return gf2.rank(first) == gf2.rank(second) == gf2.rank(gf2.vstack([first, second]))


@pytest.mark.parametrize("spec", CSS)
def test_the_checks_are_the_duals_of_proposition_3_2(spec):
    """Definition 3.1 gives the words, from the outer words and inner checks. Their dual is the checks."""
    code = qc.code(spec)
    outer, inner = code.outer.expanded, code.inner.expanded
    blocks, size = np.eye(code.outer.n, dtype=int), inner.num_qudits
    sides = [
        (outer.hz, inner.logical_x.toarray()[:, :size], inner.hx, code.hz),
        (outer.hx, inner.logical_z.toarray()[:, size:], inner.hz, code.hx),
    ]
    for outer_checks, phi, inner_stabilizers, checks in sides:
        words = np.vstack(
            [
                gf2.null_space(outer_checks).toarray() @ np.kron(blocks, phi),
                np.kron(blocks, inner_stabilizers.toarray()),
            ]
        )
        assert spans_equal(
            gf2.null_space(gf2.mod2(words)), checks[:, built_by(code, Concatenation).places.ravel()]
        )


@pytest.mark.parametrize("spec", CSS)
def test_a_symbol_is_the_edges_of_a_right_vertex(spec):
    code = qc.code(spec)
    assert np.array_equal(Blocks(code).symbols.ravel(), code.graph.neighbours.ravel())
    assert (code.n, code.k * code.symbol_size) == (code.graph.n, code.outer.k * code.outer.symbol_width)


@pytest.mark.parametrize(
    ("spec", "bound"),
    [
        ("ael(reed_solomon(8, 7, 1), reed_solomon(8, 7, 1), complete(7))", 4),
        ("ael(reed_solomon(8, 8, 2), reed_solomon(8, 7, 1), random_regular(8, 7))", 3),
        ("ael(five_qubit, five_qubit, complete(5))", 3),
        ("ael(reed_solomon(3, 3, 1), reed_solomon(3, 3, 1), complete(3))", 2),
        (CSS[0], 1),
        (CSS[1], 1),
    ],
)
def test_the_exact_distance_meets_the_bounds(spec, bound):
    code = qc.code(spec)
    bounds, found = code.distance_bounds(), code.distance()
    assert (
        bounds.distance,
        bounds.is_vacuous,
        "vacuous" in str(bounds).partition(";")[0] or bounds.mixing is None,
    ) == (bound, bound == 1, bound == 1)
    assert found.is_exact
    assert found.lower >= bound


def test_a_folded_code_does_not_claim_the_bounds():
    with pytest.raises(qc.InputError, match="regrouped"):
        qc.fold(CSS[2], 7).distance_bounds()


def test_checks_stay_sparse_as_the_outer_code_grows():
    weights = {
        gf2.row_weights(qc.code(f"ael(fold(toric({d}), 2), {FOUR})").stabilizers).max() for d in (6, 12, 24)
    }
    assert max(weights) <= 8


@pytest.mark.parametrize(
    "spec", [*CSS, "ael(five_qubit, five_qubit)", "ael(reed_solomon(9, 5, 1), quantum_mds(3, 4, 2))"]
)
def test_the_outer_checks_measure_the_actions_of_the_blocks(spec):
    code = qc.code(spec)
    blocks, errors = Blocks(code), np.random.default_rng(0).integers(code.q, size=(5, 2 * code.num_qudits))
    parts, (inner, outer) = blocks.taken_apart(errors), blocks.split(code.syndrome(errors))
    assert np.array_equal(blocks.assembled(parts), errors)
    assert np.array_equal(blocks.inner.syndrome(parts[:, 1]), inner[:, 1])
    assert np.array_equal(blocks.outer.syndrome(blocks.as_outer(blocks.actions(parts))), outer)
    assert np.array_equal(blocks.as_actions(blocks.as_outer(blocks.actions(parts))), blocks.actions(parts))


@pytest.mark.parametrize(
    ("spec", "decoder"),
    [("toric(5)", None), ("toric(5)", "matching"), ("steane", None), ("unfold(reed_solomon(8, 7, 1))", None)],
)
def test_any_decoder_gives_errors(spec, decoder):
    code = qc.code(spec)
    errors = np.eye(2 * code.n, dtype=np.int32)
    correct = syndrome_decoder(qc.decoder(decoder) if decoder else default_for(code), code)
    assert np.array_equal(correct(code.syndrome(errors), None), errors)


@pytest.mark.parametrize(("n", "degree"), [(5, 5), (9, 7), (10, 5), (40, 3), (300, 6)])
def test_a_random_graph_is_simple_and_its_singular_value_is_numpys(n, degree):
    graph, matrix = qc.random_regular(n, degree), np.zeros((n, n))
    np.put_along_axis(matrix, graph.neighbours, 1, axis=1)
    assert (matrix.sum(axis=0) == degree).all()
    assert graph.second_singular_value == pytest.approx(np.linalg.svd(matrix)[1][1] / degree, abs=1e-6)
    assert graph.second_singular_value < 2.05 * math.sqrt(degree - 1) / degree


def test_a_large_complete_graph_mixes_perfectly():
    assert qc.complete(100).second_singular_value == 0


def test_a_burst_is_spread_over_the_blocks():
    code = qc.code(f"ael(fold(toric(6), 2), {FOUR})")
    error = np.zeros((1, 2 * code.num_qudits), int)
    error[0, :4] = 1
    assert symbol_supports(Blocks(code).taken_apart(error)[0], 1).sum(axis=1).max() == 1


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (f"ael(fold(toric(3), 2), {FOUR}, random_regular(9, 3))", r"one of \(9, 4\), \(18, 2\), \(36, 1\)"),
        (f"ael(toric(3), {FOUR})", r"fold\(outer, 2\)"),
        ("ael(repetition(3), steane)", "needs a graph"),
        ("ael(steane, steane, [[0, 0], [0, 1]])", "right vertex 0 has 3 edges"),
        ("ael(steane, steane, random_regular(3, 4))", "at most n = 3"),
    ],
)
def test_parts_that_do_not_fit_are_refused_with_the_sizes_that_would(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
