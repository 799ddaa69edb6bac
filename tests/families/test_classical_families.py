import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field
from tests.codes.words import mds_count, parameters, passes_its_alternant_checks, same, times, weights

build = qc.classical_code


@pytest.mark.parametrize(
    ("spec", "published"),
    [
        ("hamming(3)", {0: 1, 3: 7, 4: 7, 7: 1}),
        ("hamming(2, 3)", {0: 1, 3: 8}),
        ("dual(hamming(3, 4))", {0: 1, 16: 63}),
        ("extended(hamming(3))", {0: 1, 4: 14, 8: 1}),
        ("golay", {0: 1, 7: 253, 8: 506, 11: 1288, 12: 1288, 15: 506, 16: 253, 23: 1}),
        ("extended(golay)", {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}),
        ("golay(3)", {0: 1, 5: 132, 6: 132, 8: 330, 9: 110, 11: 24}),
        ("extended(golay(3))", {0: 1, 6: 264, 9: 440, 12: 24}),
        ("extended(duadic(5, 4, 2))", {0: 1, 4: 45, 6: 18}),
        ("reed_muller(2, 4)", {0: 1, 4: 140, 6: 448, 8: 870, 10: 448, 12: 140, 16: 1}),
        ("bch(15, 7)", {0: 1, 7: 15, 8: 15, 15: 1}),
        ('quasi_cyclic(4, [[1, "x^-1 + x^5 + x*x"]])', {0: 1, 4: 14, 8: 1}),
        ("ring(4, 9)", {0: 1, 4: 8}),
        ("repetition(3, 5)", {0: 1, 3: 4}),
        ("generator([[1, 0, 1, 1], [0, 1, 1, -1]], 3)", {0: 1, 3: 8}),
        ("checks([[1, 0, 1, 1], [0, 1, 1, 2]], 3)", {0: 1, 3: 8}),
    ],
)
def test_weight_distributions_are_the_published_ones(spec, published):
    assert weights(build(spec)) == published


@pytest.mark.parametrize(
    ("spec", "published"),
    [
        ("bch(15, 5)", (15, 7, 5)),
        ("bch(31, 11)", (31, 11, 11)),
        ("bch(15, 6, first=0)", (15, 6, 6)),
        ("bch(23, 5)", (23, 12, 7)),
        ("bch(13, 7, 3)", (13, 4, 7)),
        ("duadic(17, multiplier=3)", (17, 9, 5)),
        ("duadic(23, like=even, which=2)", (23, 11, 8)),
        ("duadic(13, 4, -2)", (13, 7, 5)),
        ("constacyclic(10, -1, 3, zeros=[5, 1])", (10, 4, 6)),
        ("dual(constacyclic(17, 2, 4, zeros=[1]))", (17, 4, 12)),
        ('cyclic(6, "1 + x + x^2")', (6, 4, 2)),
        ("reed_muller(2, 2, 3)", (9, 6, 3)),
        ("reed_muller(2, 2, 4)", (16, 6, 8)),
        ("reed_muller(1, 3, 5)", (125, 4, 100)),
        ("reed_muller(3, 3)", (8, 8, 1)),
        ("hermitian_curve(4, 4)", (8, 4, 4)),
        ("hermitian_curve(9, 6)", (27, 4, 21)),
        ("hermitian_curve(16, 5)", (64, 3, 59)),
    ],
)
def test_parameters_are_the_published_ones(spec, published):
    assert parameters(build(spec)) == published


@pytest.mark.parametrize(("q", "n", "k"), [(2, 3, 2), (5, 4, 2), (7, 7, 3), (8, 9, 4), (9, 10, 3), (4, 5, 5)])
def test_reed_solomon_codes_have_the_weights_of_any_mds_code(q, n, k):
    d, multipliers = n - k + 1, np.random.default_rng(q).integers(1, q, n).tolist()
    expected = {w: mds_count(q, n, k, w) for w in range(d, n + 1)}
    found = weights(build(f"generalized_reed_solomon({q}, {n}, {k}, multipliers={multipliers})"))
    assert all(found[w] == count for w, count in expected.items())


def test_a_reed_solomon_word_is_a_polynomials_values():
    code = build("generalized_reed_solomon(7, 4, 3, [3, 7, 0, 5], [1, 2, 3, -1])")
    assert code.contains([(2 * 9 + 1) % 7, 2 * 2, 3 * 1, -(2 * 25 + 1) % 7])


def test_hermitian_curve_codes_have_the_dimensions_and_duals_of_riemann_roch():
    codes = [build(f"hermitian_curve(9, {m})") for m in range(34)]
    assert [code.k for code in codes[:27]] == [1, 1, 1, 2, 3, *range(3, 25)]
    assert codes[33].k == 27
    assert all(same(codes[m].dual(), codes[31 - m]) for m in range(16))


@pytest.mark.parametrize(
    ("spec", "constant", "blocks"),
    [
        ("constacyclic(12, 2, 5, zeros=[1, 9])", 2, 1),
        ("constacyclic(7, 3, 4, zeros=[1])", 3, 1),
        ("constacyclic(23, 3, 4, zeros=[1])", 3, 1),
        ("constacyclic(46, 2, 5, zeros=[1])", 2, 1),
        ("cyclic(87, q=4, zeros=[1, 3])", 1, 1),
        ("cyclic(141, zeros=[1, 3, 47])", 1, 1),
        ('constacyclic(6, -1, 3, "1 + x^2")', 2, 1),
        ('quasi_twisted(4, -1, [["2 + x + x^2", "x^5 + x^2 - x^3"]], 3)', 2, 2),
    ],
)
def test_a_twisted_shift_keeps_the_code(spec, constant, blocks):
    code = build(spec)
    shifted = np.roll(code.generator.reshape(code.k, blocks, -1), 1, axis=2)
    shifted[:, :, 0] = field(code.q).multiply(shifted[:, :, 0], constant)
    assert 0 < code.k < code.n
    assert code.contains(shifted.reshape(code.k, -1))


def test_zeros_beyond_the_largest_field_still_give_the_quadratic_residue_code():
    code = build("extended(duadic(47))")
    assert same(code, code.dual())
    assert not (code.generator.sum(axis=1) % 4).any()
    assert [build(f"cyclic(141, zeros=[{zero}])").k for zero in (0, 1, 3, 47)] == [140, 95, 118, 139]


@pytest.mark.parametrize(
    ("n", "q", "multiplier", "form"), [(49, 2, -1, "euclidean"), (25, 4, -2, "hermitian")]
)
def test_the_dual_of_an_odd_like_duadic_code_is_its_even_like_subcode(n, q, multiplier, form):
    pair = [f"duadic({n}, {q}, {multiplier}, which={which}" for which in (1, 2)]
    assert all(same(build(f"dual({spec}), {form})"), build(f"{spec}, like=even)")) for spec in pair)
    assert not build(f"{pair[0]})").contains(build(f"{pair[1]})"))


@pytest.mark.parametrize(
    ("spec", "redundancy"),
    [
        ("bch(63, 9)", 8),
        ("bch(31, 8)", 10),
        ("golay", 4),
        ("cyclic(31, zeros=[3, 9])", 4),
        ("dual(hamming(3))", None),
        ("dual(bch(15, 3))", 7),
        ("dual(dual(bch(26, 5, 3)))", 4),
        ("dual(dual(bch(15, 4, 4), hermitian))", 4),
        ("dual(bch(8, 4, 9, first=3), trace_alternating)", 5),
        ("dual(constacyclic(5, 2, 4, zeros=[1]), hermitian)", 3),
        ("constacyclic(10, 2, 9, zeros=[7, 9, 11, 13])", 4),
        ('constacyclic(4, -1, 3, "2 + x + x^2")', 2),
        ("cyclic(7, 1)", 0),
        ('cyclic(7, "x^7 - 1")', 7),
        ("generalized_reed_solomon(9, 10, 3)", 7),
        ("dual(generalized_reed_solomon(9, 4, 3, [9, 3, 0, 7], [5, 1, 3, 4]), hermitian)", 3),
        ("dual(dual(generalized_reed_solomon(8, 6, 2)))", 4),
        ("dual(generalized_reed_solomon(8, 6, 2), symplectic)", None),
    ],
)
def test_a_code_passes_the_checks_that_it_leaves_for_the_decoder(spec, redundancy):
    code = build(spec)
    if redundancy is None:
        assert code.alternant is None
    else:
        assert code.alternant.redundancy == redundancy
        assert passes_its_alternant_checks(code)


def test_additive_codes_extend_and_have_duals():
    code = build("extended(additive_code([[1, 2, 0], [0, 3, 1]]))")
    assert code.generator.tolist() == [[1, 2, 0, 3], [0, 3, 1, 2]]
    assert build("dual(additive_code([[1, 2, 0]]), trace_hermitian)").k == 2.5


@pytest.mark.parametrize("q", [3, 4, 9])
def test_a_hypergraph_product_commutes_over_any_field(q):
    code = qc.hypergraph_product(qc.hamming(2, q), qc.ring(3, q))
    assert (code.n, code.k, code.q) == (3 * (q + 1) + 6, q - 1, q)
    assert not times(q, code.hx.toarray(), code.hz.toarray().T).any()


def test_binary_specs_keep_their_names():
    name = "hypergraph_product(a=hamming(r=3), b=ring(n=3))"
    assert qc.code("hypergraph_product(hamming(3, q=2), ring(3))").name == name


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("hamming(20, 3)", "past the limit"),
        ("hamming(3, 6)", "prime power"),
        ("reed_muller(1, 20)", "past the limit"),
        ("reed_muller(1, 20, 9)", "past the limit"),
        ("reed_muller(5, 4)", "Lower r"),
        ("bch(65535, 1001)", "past the limit"),
        ("bch(4099, 2)", "past the limit"),
        ("dual(ring(100000))", "past the limit"),
        ("hermitian_curve(1024, 3)", "past the limit"),
        ("generalized_reed_solomon(65536, 60000, 3)", "past the limit"),
        ("quasi_cyclic(60000, [[1]])", "past the limit"),
        ("hermitian_curve(3, 3)", "square order"),
        ("bch(14, 3)", "coprime"),
        ("bch(3, 7)", "more than the length"),
        ("golay(5)", "no Golay code"),
        ("cyclic(7)", "either a polynomial"),
        ('cyclic(7, "1 + x^2")', "divisor, '1 \\+ x'"),
        ('cyclic(7, "1 + 2x")', "are 0 to 1"),
        ('cyclic(7, "1 + y")', "cannot read the term 'y'"),
        ('cyclic(7, "1 + x^9")', "from 0 to n"),
        ("constacyclic(5, 0, 4, 1)", "must not be 0"),
        ("constacyclic(5, 2, 4, zeros=[2])", "1 modulo 3"),
        ("duadic(17)", "multiplier=3"),
        ("duadic(5)", "square modulo n"),
        ("quasi_cyclic(3, [[1], [1, x]])", "one nonzero length"),
        ("generalized_reed_solomon(4, 6, 2)", "n <= q \\+ 1"),
        ("generalized_reed_solomon(4, 2, 1, [1, 1])", "distinct"),
        ("generalized_reed_solomon(4, 2, 1, multipliers=[1, 0])", "nonzero"),
    ],
)
def test_bad_parameters_are_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        build(spec)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("hypergraph_product(ring(3), ring(3, 3))", "the same q"),
        ("hypergraph_product(bch(2047, 201), bch(2047, 201))", "sparser"),
        ("quantum_bch(31, 9)", "it does is 7"),
        ("quantum_bch(63, 63)", "it does is 7"),
        ("quantum_bch(15, 6, form=hermitian)", "it does is 5"),
        ("quantum_bch(17, 3)", "none of this length"),
    ],
)
def test_bad_ingredients_are_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)


@pytest.mark.parametrize(
    ("spec", "published"),
    [
        ("quantum_bch(7, 3)", (7, 1, 2)),
        ("quantum_bch(31, 7)", (31, 1, 2)),
        ("quantum_bch(127, 15)", (127, 29, 2)),
        ("quantum_bch(26, 4, 3)", (26, 14, 3)),
        ("quantum_bch(5, 2, form=hermitian)", (5, 1, 2)),
        ("quantum_bch(85, 5, form=hermitian)", (85, 61, 2)),
        ("quantum_bch(80, 4, 3, hermitian)", (80, 68, 3)),
    ],
)
def test_quantum_bch_codes_have_the_published_dimensions(spec, published):
    code = qc.code(spec)
    assert (code.n, code.k, code.q) == published
