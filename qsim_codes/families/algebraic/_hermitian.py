"""Codes on qudits of dimension q from classical codes over GF(q^2)."""

from typing import Any

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._forms import gram, to_symplectic
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._classical import AdditiveCode, ClassicalCode
from qsim_codes.codes._construction import HermitianConstituent
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.families._preconditions import dual_containing, dual_rows, simplest
from qsim_codes.families._registry import families


@families.register
def hermitian(code: ClassicalCode) -> StabilizerCode:
    """The [[n, |n - 2k|]] code of an [n, k] code over GF(q^2) that contains its Hermitian dual or lies in it.

    >>> hermitian(ClassicalCode([[0, 1, 1, 1, 1], [1, 0, 1, 2, 3]], q=4)).k
    1
    """
    half = code.field.half("the Hermitian construction")
    remedy = "construction_x and entanglement_assisted take any linear code."
    normalizer = dual_containing(code, "hermitian", remedy)
    assert isinstance(normalizer, ClassicalCode)
    result = StabilizerCode(symplectic_span(code.field, dual_rows(normalizer, "hermitian")), q=half.q)
    return redefined(result, construction=HermitianConstituent(normalizer))


@families.register
def additive(code: AdditiveCode) -> StabilizerCode:
    """The same for an additive code over GF(q^2), with the trace-alternating form."""
    half, code = code.field.half("the additive construction"), simplest(code)
    if isinstance(code, ClassicalCode):
        return hermitian(code)
    normalizer = dual_containing(code, "trace_alternating")
    words = code.generator if normalizer is not code else dual_rows(code, "trace_alternating")
    rows = to_symplectic(code.field, words)
    basis = rows[linear.independent_rows(half, rows)]
    is_linear = len(basis) * half.m == len(rows)
    return StabilizerCode(basis if is_linear else rows, q=half.q, additive=not is_linear)


def symplectic_span(field: Field, words: Any) -> np.ndarray:
    """Rows (x | z) that span over GF(q) what the words span over GF(q^2), two for each word."""
    words = linear.dense(words)
    multiples = field.multiply(words[:, None], field.exp([[0], [1]]))
    return to_symplectic(field, multiples.reshape(-1, words.shape[1]))


def with_norm(field: Field, norms: Any) -> np.ndarray:
    """Elements v of GF(q^2) with v^(q + 1) equal to these nonzero elements of its subfield."""
    return field.exp(field.log(norms) // (field.half("a norm").q + 1))


@families.register
def construction_x(code: ClassicalCode) -> StabilizerCode:
    """The [[n + e, n - 2k + e]] code of any [n, k] code over GF(q^2), whose hull has dimension k - e.

    With D the Hermitian dual of the code C, the distance is at least the lesser of d(D) and d(C + D) + 1
    (Lisonek and Singh, 2014).
    """
    field, rows = code.field, code.generator
    field.half("Construction X")
    tail = _cancelling_columns(field, gram(field, "hermitian", rows, rows))
    return hermitian(ClassicalCode(field.conjugate(np.hstack([rows, tail])), field.q))


def _cancelling_columns(field: Field, products: np.ndarray) -> np.ndarray:
    """A matrix with as many columns as ``products`` has rank, whose rows have the opposite products."""
    columns = np.zeros((len(products), 0), np.int32)
    while products.any():
        mixture = _non_isotropic(field, products)
        column = linear.product(field, products, field.conjugate(mixture).T)
        square = linear.product(field, mixture, column)
        column = field.divide(column, with_norm(field, field.negate(square)))
        products = field.add(products, field.multiply(column, field.conjugate(column).T))
        columns = np.hstack([columns, column])
    return columns


def _non_isotropic(field: Field, products: np.ndarray) -> np.ndarray:
    """The coefficients, as one row, of a word that is not orthogonal to itself."""
    mixture = np.zeros((1, len(products)), np.int32)
    if len(rows := np.flatnonzero(products.diagonal())):
        mixture[0, rows[0]] = 1
    else:
        # The square of c u + v is then the trace of c <u, v>, which is not 0 for this target.
        first, second = np.argwhere(products)[0]
        target = 1 if field.p > 2 else field.exp(1)
        mixture[0, [first, second]] = field.divide(target, products[first, second]), 1
    return mixture
