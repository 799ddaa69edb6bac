from fractions import Fraction

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._forms import from_symplectic, to_symplectic
from qsim_codes.algebra.fields._field import field
from tests.codes import qudit_examples
from tests.families.constructions.brute_force import build, least_weight, lightest, parameters, random_linear

DODECACODE = [np.roll([2, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1], shift).tolist() for shift in range(12)]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("hermitian(hamming(2, q=4))", (5, 1, 3)),
        ("hermitian(dual(hamming(2, q=4)))", (5, 1, 3)),
        ("additive(hamming(2, q=4))", (5, 1, 3)),
        ("hermitian(hamming(3, q=4))", (21, 15, 3)),
        (f"additive(additive_code({DODECACODE}, q=4))", (12, 0, 6)),
    ],
)
def test_known_codes_have_their_parameters(spec, expected):
    assert parameters(spec) == expected


def test_the_normalizer_is_the_given_code_and_passes_every_check():
    given = qc.classical_code("hamming(2, q=4)")
    code = build("hermitian", given)
    assert code.construction.normalizer is given
    assert not code.syndrome(to_symplectic(field(4), given.additive_generator)).any()


@pytest.mark.parametrize("name", ["five over 3", "css over 4", "additive over 4", "additive over 9"])
@pytest.mark.parametrize("larger", [False, True])
def test_an_additive_code_or_its_dual_gives_back_its_stabilizer_code(name, larger):
    source = qudit_examples.EXAMPLES[name]()
    over, large = field(source.q), field(source.q**2)
    rows = over.multiply(source.stabilizers.toarray(), over.basis[: source.check_digits, None, None])
    words = qc.AdditiveCode(from_symplectic(large, rows.reshape(-1, 2 * source.n)), large.q)
    code = build("additive", words.dual("trace_alternating") if larger else words)
    assert (code.q, code.k, code.additive) == (source.q, source.k, source.additive)
    assert all(source.equivalent(row, 0 * row) for row in code.stabilizers.toarray())
    assert isinstance(code.k, Fraction) == name.startswith("additive")


@pytest.mark.parametrize(
    ("given", "expected"),
    [("hamming(2, q=4)", (6, 0, 4)), ("dual(bch(21, 4, q=4, first=0), hermitian)", (22, 8, 4))],
)
def test_construction_x_adds_one_qubit(given, expected):
    assert parameters(f"construction_x({given})") == expected


def test_construction_x_adds_nothing_to_a_self_orthogonal_code():
    assert parameters("construction_x(dual(hamming(2, q=4), hermitian))") == (5, 1, 3)


def hull_defect(rows, q):
    return linear.rank(field(q), qc.inner_product(rows, rows, "hermitian", q))


@pytest.mark.parametrize(("q", "n", "k"), [(4, 7, 3), (4, 6, 4), (9, 5, 3), (16, 4, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_construction_x_keeps_its_promise(q, n, k, seed):
    given = random_linear(q, n, k, seed)
    dual, e = given.dual("hermitian"), hull_defect(given.generator, q)
    code = build("construction_x", given)
    assert (code.n, code.k) == (n + e, n - 2 * k + e)
    both = qc.ClassicalCode.from_generator(np.vstack([given.generator, dual.generator]), q)
    assert lightest(code) >= min(least_weight(dual), 1 + (1 if both.k == n else least_weight(both)))


@pytest.mark.parametrize("q", [4, 9, 16, 25])
def test_construction_x_takes_rows_that_are_each_self_orthogonal(q):
    over = field(q)
    units = np.flatnonzero(over.power(np.arange(q), over.half("").q + 1) == over.p - 1)
    code = build("construction_x", qc.ClassicalCode.from_generator([[1, units[0]], [1, units[1]]], q))
    assert (code.n, code.k) == (4, 0)


@pytest.mark.parametrize(("q", "n", "k"), [(4, 7, 3), (4, 6, 1), (9, 5, 2), (16, 4, 2)])
@pytest.mark.parametrize("seed", range(2))
def test_entanglement_assistance_keeps_the_classical_distance(q, n, k, seed):
    given = random_linear(q, n, k, seed)
    ebits = hull_defect(given.checks.toarray(), q)
    code = build("entanglement_assisted", given)
    assert (code.n, code.k, code.ebits) == (n, 2 * k - n + ebits, ebits)
    assert lightest(code, stabilizers_count=True) == least_weight(given)


@pytest.mark.parametrize("q", [2, 3, 4])
def test_two_codes_give_an_assisted_css_code(q):
    first, second = random_linear(q, 7, 3, 0), random_linear(q, 7, 4, 1)
    ebits = linear.rank(field(q), qc.inner_product(first.checks, second.checks, q=q))
    code = build("entanglement_assisted", first, second)
    assert (code.n, code.k, code.ebits, code.is_css) == (7, ebits, ebits, True)
    assert lightest(code, "Z", stabilizers_count=True) == least_weight(first)
    assert lightest(code, "X", stabilizers_count=True) == least_weight(second)


@pytest.mark.parametrize(
    ("spec", "expected", "ebits"),
    [
        ("entanglement_assisted(generator([[1, 1, 1]], q=4))", (3, 1, 3), 2),
        ("entanglement_assisted(checks([[1, 2, 1, 0], [1, 1, 0, 1]], q=4))", (4, 1, 3), 1),
        ("entanglement_assisted(hamming(2, q=4))", (5, 1, 3), 0),
        ("entanglement_assisted(repetition(5), repetition(5))", (5, 1, 5), 4),
    ],
)
def test_known_assisted_codes_have_their_parameters(spec, expected, ebits):
    assert (parameters(spec), qc.code(spec).ebits) == (expected, ebits)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("hermitian(hamming(3))", r"square order, such as GF\(4\)"),
        ("additive(hamming(2, q=3))", "square order"),
        ("construction_x(hamming(2, q=8))", "square order"),
        ("hermitian(generator([[1, 1, 1]], q=4))", r"generator rows.*\(0, 0\).*construction_x"),
        ("hermitian(checks([[1, 1, 1]], q=4))", r"its checks.*\(0, 0\)"),
        ("hermitian(additive_code([[1, 1]], q=4))", "linear"),
        ("additive(additive_code([[1, 0, 0], [2, 1, 0]], q=4))", r"trace_alternating.*\(0, 1\)"),
        ("entanglement_assisted(hamming(3))", "give two codes"),
        ("entanglement_assisted(hamming(3), hamming(4))", "length"),
    ],
)
def test_a_broken_premise_is_named(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
