import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra import _forms as forms
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._conway import conway
from qsim_codes.algebra.fields._field import field

ORDERS = [2, 3, 4, 5, 8, 9, 16, 25, 27]


def schoolbook_product(over, a, b):
    digits = np.convolve(over.digits([a]), over.digits([b])).tolist()
    while len(digits) > over.m:
        top = digits.pop()
        for place, coefficient in enumerate(conway(over.p, over.m)):
            digits[len(digits) - over.m + place] -= top * coefficient
    return sum(digit % over.p * over.p**place for place, digit in enumerate(digits))


def span(over, rows):
    scalars = np.array(list(itertools.product(range(over.q), repeat=len(rows))))
    return {tuple(word) for word in over.sum(over.multiply(scalars[:, :, None], rows), axis=1).tolist()}


@pytest.mark.parametrize(
    ("p", "m", "low"),
    [  # From Luebeck's tables.
        (2, 6, (1, 1, 0, 1, 1, 0)),
        (2, 8, (1, 0, 1, 1, 1, 0, 0, 0)),
        (2, 10, (1, 1, 1, 1, 0, 1, 1, 0, 0, 0)),
        (3, 2, (2, 2)),
        (3, 4, (2, 0, 0, 2)),
        (5, 2, (2, 4)),
        (7, 1, (4,)),
    ],
)
def test_conway_polynomials_are_the_published_ones(p, m, low):
    assert conway(p, m) == low


@pytest.mark.parametrize("q", ORDERS)
def test_arithmetic_is_that_of_polynomials(q):
    over, elements = field(q), np.arange(q)
    table = [[schoolbook_product(over, a, b) for b in elements] for a in elements]
    assert over.multiply(elements[:, None], elements).tolist() == table
    a, b = (grid.ravel() for grid in np.meshgrid(elements, elements))
    assert np.array_equal(over.digits(over.add(a, b)), (over.digits(a) + over.digits(b)) % over.p)
    assert np.array_equal(linear.product(over, np.column_stack([a, b]), [[1], [1]])[:, 0], over.add(a, b))
    assert (over.multiply(elements[1:], over.inverse(elements[1:])) == 1).all()
    assert not over.add(elements, over.negate(elements)).any()
    dots = (over.digits(a[:, None]) * over.dual_digits(b[:, None])).sum(axis=1) % over.p
    assert np.array_equal(dots, over.trace(over.multiply(a, b)))


@pytest.mark.parametrize(("small", "large"), [(2, 8), (4, 16), (4, 64), (8, 64), (3, 9), (9, 81)])
def test_a_subfield_keeps_its_sums_and_products(small, large):
    sub, over = field(small), field(large)
    a, b = np.meshgrid(np.arange(small), np.arange(small))
    assert np.array_equal(over.add(over.embed(a, sub), over.embed(b, sub)), over.embed(sub.add(a, b), sub))
    assert np.array_equal(
        over.restrict(over.multiply(over.embed(a, sub), over.embed(b, sub)), sub), sub.multiply(a, b)
    )


@pytest.mark.parametrize("q", [2, 3, 4, 9])
@pytest.mark.parametrize("seed", range(4))
def test_elimination_agrees_with_listing_the_span(q, seed):
    over, random = field(q), np.random.default_rng(seed)
    rows = random.integers(q, size=(3, 4)) * (random.random((3, 4)) < 0.6)
    reduced, pivots = linear.rref(over, rows)
    assert span(over, reduced) == span(over, rows)
    assert len(span(over, rows)) == q ** len(pivots)
    assert np.array_equal(reduced[:, pivots], np.eye(len(pivots)))
    null = linear.null_space(over, rows)
    assert len(span(over, null)) == q ** (4 - len(pivots))
    assert not over.sum(over.multiply(null[:, None], rows)).any()
    targets = linear.product(over, random.integers(q, size=(5, 4)), rows.T)
    solutions = linear.product(over, targets, linear.solver(over, rows))
    assert np.array_equal(linear.product(over, solutions, rows.T), targets)


@pytest.mark.parametrize("q", [4, 9, 16])
def test_the_trace_alternating_form_is_the_trace_symplectic_one(q):
    over = field(q)
    vectors = np.random.default_rng(q).integers(q, size=(6, 3))
    rows = forms.to_symplectic(over, vectors)
    assert np.array_equal(forms.from_symplectic(over, rows), vectors)
    assert np.array_equal(
        qc.inner_product(vectors, vectors, "trace_alternating", q),
        qc.inner_product(rows, rows, "trace_symplectic", over.half("").q),
    )


@pytest.mark.parametrize("form", forms.Form.__args__)
@pytest.mark.parametrize("q", [4, 9])
@pytest.mark.parametrize("make", [qc.AdditiveCode, qc.ClassicalCode.from_generator])
def test_a_dual_holds_exactly_the_orthogonal_vectors(form, q, make):
    code = make(np.random.default_rng(q).integers(q, size=(1 + (make is qc.AdditiveCode), 4)), q)
    everything = np.array(list(itertools.product(range(q), repeat=4)))
    orthogonal = everything[~qc.inner_product(code.additive_generator, everything, form, q).any(axis=0)]
    dual = code.dual(form)
    assert len(orthogonal) == pytest.approx(q ** float(dual.k))
    assert dual.contains(orthogonal)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.ClassicalCode([[1, 1]], q=6), "no field of 6"),
        (lambda: qc.ClassicalCode([[1, 3]], q=3), "holds 3 in row 0, column 1"),
        (lambda: qc.ClassicalCode([[1, 2]], q=3).dual("hermitian"), "square order"),
        (lambda: qc.inner_product([1], [1], "symplectic"), "even length"),
        (lambda: qc.inner_product([1], [1, 0]), "equal lengths"),
    ],
)
def test_bad_fields_and_vectors_are_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()
