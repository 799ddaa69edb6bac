"""Elements of GF(p^m) as others number them, from another polynomial than Conway's."""

import re
from typing import Any

import numpy as np

from qsim_codes.algebra.fields import _polynomials as polynomials
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.errors import InputError


def renumbering(over: Field, modulus: Any) -> np.ndarray:
    """Our number for each element a_0 + a_1 p + ... of GF(p)[x] / (modulus).

    The modulus is text in x, a galois polynomial, or the integer whose digits to base p are its coefficients.

    >>> renumbering(field(8), "x^3 + x^2 + 1").tolist()
    [0, 1, 3, 2, 5, 4, 6, 7]
    """
    if over.m == 1:
        raise InputError(f"a modulus defines a field such as GF(9), and {over} has none. Give q as well.")
    if isinstance(modulus, list | tuple | np.ndarray):  # Packages disagree on which end comes first.
        raise InputError('write the modulus as a polynomial, such as "x^2 + 1", and not as a list.')
    text = str(modulus).strip().lower()
    if re.fullmatch(r"[1-9]\d{0,17}|0x[\da-f]{1,15}", text):
        written = [(int(text, 0) // over.p**power % over.p, power) for power in range(60)]
    else:
        written = polynomials.terms(field(over.p), text)
    written = [(coefficient, power) for coefficient, power in written if coefficient]
    if not all(0 <= power <= over.m for _, power in written):
        raise InputError(f"{over} needs a modulus of degree {over.m} over GF({over.p}), not {text:.60}.")
    polynomial, elements = polynomials.folded(field(over.p), written, over.m + 1, 1), np.arange(over.q)
    roots = np.flatnonzero(polynomials.evaluate(over, polynomial, elements) == 0)
    if polynomial[-1] and len(roots):
        powers = over.power(roots[over.log(roots).argmin()], np.arange(over.m))
        numbers = over.sum(over.multiply(over.digits(elements[:, None]), powers))
        if len(np.unique(numbers)) == over.q:
            return numbers
    raise InputError(f"{over} needs an irreducible polynomial of degree {over.m} over GF({over.p}).")
