import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field

galois = pytest.importorskip("galois")


def interpreted(q, **options):
    """Compiling a field takes galois far longer than these sums do."""
    return galois.GF(q, compile="python-calculate", **options)


@pytest.mark.parametrize("q", [7, 9, 16, 27])
def test_sums_and_products_agree(q):
    theirs, ours, elements = interpreted(q).elements, field(q), np.arange(q)
    assert np.array_equal(theirs[:, None] + theirs, ours.add(elements[:, None], elements))
    assert np.array_equal(theirs[:, None] * theirs, ours.multiply(elements[:, None], elements))
    assert int(type(theirs).primitive_element) == ours.exp(1)


@pytest.mark.parametrize(
    ("spec", "theirs"),
    [
        ("bch(15, 5)", lambda: galois.BCH(15, d=5, extension_field=interpreted(16))),
        (
            "bch(13, 4, 3, 2)",
            lambda: galois.BCH(13, d=4, field=interpreted(3), extension_field=interpreted(27), c=2),
        ),
        ("bch(15, 7, 16)", lambda: galois.ReedSolomon(15, 9, field=interpreted(16))),
        ("generalized_reed_solomon(9, 8, 3)", lambda: galois.ReedSolomon(8, 3, field=interpreted(9))),
    ],
)
def test_generator_polynomials_agree(spec, theirs):
    code, other = qc.classical_code(spec), theirs()
    coefficients = np.array(other.generator_poly.coeffs[::-1], int)
    assert code.k == other.k
    assert code.contains(np.pad(coefficients, (0, code.k - 1)))


@pytest.mark.parametrize("options", [{}, {"irreducible_poly": "x^2 + 1"}])
def test_galois_arrays_define_codes_whatever_their_polynomial(options):
    over = interpreted(9, **options)
    rows = over.elements ** np.arange(4)[:, None]
    code = qc.ClassicalCode(rows)
    assert (code.q, code.k) == (9, 5)
    assert code.contains(over.elements**4)
    assert not code.contains(over.elements**5)
    quantum = qc.CSSCode(rows, rows)
    assert (quantum.q, quantum.n, quantum.k) == (9, 9, 1)
