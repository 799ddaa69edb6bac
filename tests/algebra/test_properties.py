"""Laws that hold for any input, on seeded random ones."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import qsim_codes as qc
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra._circulants import circulant
from qsim_codes.algebra.fields import _polynomials as polynomials
from qsim_codes.algebra.fields._field import field
from tests.algebra import naive
from tests.mutations import mutations, seeded

ORDERS = (2, 3, 4, 5, 8, 9, 16, 27)


@st.composite
def matrices(draw, orders=ORDERS, heights=(1, 2, 3, 5), widths=(2, 4, 6)):
    q, height, width = (draw(st.sampled_from(choices)) for choices in (orders, heights, widths))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    kept = random.random((height, width)) < draw(st.sampled_from([1, 0.5, 0.1]))
    return field(q), random.integers(q, size=(height, width)) * kept


def dots(over, first, second):
    return over.sum(over.multiply(first[:, None], second[None]))


@seeded(60)
@given(matrices(heights=[3]))
def test_field_axioms(drawn):
    over, (a, b, c) = drawn
    add, times = over.add, over.multiply
    assert np.array_equal(times(a, add(b, c)), add(times(a, b), times(a, c)))
    assert np.array_equal(times(a, times(b, c)), times(times(a, b), c))
    assert np.array_equal(over.subtract(add(a, b), b), a)
    assert (times(a[a > 0], over.inverse(a[a > 0])) == 1).all()


@seeded(60)
@given(matrices())
def test_the_null_space_is_orthogonal_and_completes_the_rank(drawn):
    over, matrix = drawn
    null = linear.null_space(over, matrix)
    assert not dots(over, matrix, null).any()
    assert linear.rank(over, null) == len(null) == matrix.shape[1] - linear.rank(over, matrix.T)


@seeded(40)
@given(matrices(orders=[2], heights=[1, 9, 66], widths=[1, 63, 64, 65, 130]))
def test_packed_elimination_is_plain_elimination(drawn):
    assert gf2.independent_rows(gf2.mod2(drawn[1])).tolist() == naive.independent_rows(drawn[1])


@seeded(40)
@given(matrices(heights=[1, 2, 3], widths=[4, 6]))
def test_the_dual_of_the_dual_is_the_code(drawn):
    over, matrix = drawn
    code = qc.ClassicalCode.from_generator(matrix, over.q)
    assert code.k + code.dual().k == code.n
    assert code.dual().dual().k == code.k
    assert code.dual().dual().contains(matrix)


@seeded(60)
@given(matrices())
def test_expansion_turns_the_symplectic_form_into_its_trace(drawn):
    over, rows = drawn
    (x, z), (small_x, small_z) = np.hsplit(rows, 2), np.hsplit(naive.dense(paulis.expanded(over, rows)), 2)
    form = over.subtract(dots(over, x, z), dots(over, z, x))
    assert np.array_equal((small_x @ small_z.T - small_z @ small_x.T) % over.p, over.trace(form))


@seeded(60)
@given(matrices(heights=[1]))
def test_a_spelt_polynomial_reads_back(drawn):
    over, [coefficients] = drawn
    written = polynomials.terms(over, polynomials.spelled(coefficients) or "0")
    assert np.array_equal(polynomials.folded(over, written, len(coefficients), 1), coefficients)


@seeded(40)
@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(-9, 9)), min_size=1, max_size=4))
def test_a_circulant_is_a_sum_of_products_of_shifts(powers):
    text = " + ".join(f"x^{i} * y^{j}" for i, j in powers)
    expected = sum(np.kron(np.roll(np.eye(3), i, 1), np.roll(np.eye(4), j, 1)) for i, j in powers) % 2
    assert np.array_equal(circulant(text, {"x": 3, "y": 4}).toarray(), expected)


@seeded(200)
@given(mutations("1 + x^3 + x*x^2", ["^", "*", "+", "x", "y", "²", "\N{ARABIC-INDIC DIGIT THREE}"]))
def test_any_text_is_a_polynomial_or_an_input_error(text):
    for read in (
        lambda: polynomials.folded(field(5), polynomials.terms(field(5), text), 7, 2),
        lambda: circulant(text, {"x": 7}).toarray()[0],
    ):
        try:
            coefficients = read()
        except qc.InputError as error:
            assert repr(text) in str(error)  # noqa: PT017
        else:
            assert coefficients.shape == (7,)
