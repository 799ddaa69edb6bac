"""Cyclic, constacyclic and quasi-cyclic codes. The word (c_0, c_1, ...) is the polynomial sum of c_i x^i."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qsim_codes.algebra.fields import _polynomials as polynomials
from qsim_codes.algebra.fields._alternant import BchBound
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.algebra.fields._roots import Roots
from qsim_codes.codes._classical import ClassicalCode, from_independent
from qsim_codes.codes._limits import require_entries
from qsim_codes.errors import InputError
from qsim_codes.families._registry import classical_families
from qsim_codes.spec._arguments import PositiveCount, Range

Period = Annotated[int, Range(1, 1 << 16)]

_GOLAY = {2: (23, "1 + x + x^5 + x^6 + x^7 + x^9 + x^11"), 3: (11, "2 + x^2 + 2x^3 + x^4 + x^5")}


@classical_families.register
def cyclic(
    n: Period, polynomial: str | int | None = None, q: int = 2, zeros: Sequence[int] | None = None
) -> ClassicalCode:
    """The cyclic code with a generator polynomial, or with the zeros b^z, for b of order n.

    ``zeros`` needs only one exponent z from each cyclotomic coset.

    >>> cyclic(7, "1 + x + x^3").contains(cyclic(7, zeros=[0, 1]))
    True
    """
    return constacyclic(n, 1, q, polynomial, zeros)


@classical_families.register
def constacyclic(
    n: Period, constant: int, q: int, polynomial: str | int | None = None, zeros: Sequence[int] | None = None
) -> ClassicalCode:
    """The multiples of a polynomial modulo x^n - constant, or the words with the zeros b^z.

    For a constant of order r, b has order rn and b^n = constant, and each z is 1 modulo r.

    >>> constacyclic(5, 2, 4, zeros=[1])
    <classical code: [5, 3] over GF(4)>
    """
    over = field(q)
    constant = twist(over, constant)
    if polynomial is not None and zeros is None:
        return _from_polynomial(over, n, constant, polynomial)
    if zeros is None or polynomial is not None:
        raise InputError('give either a polynomial, such as "1 + x + x^3", or zeros, such as zeros=[1, 3].')
    roots = Roots(over, n, constant)
    if strays := [zero for zero in zeros if (zero - 1) % roots.order]:
        raise InputError(
            f"the zero {strays[0]} is no root of x^{n} - {constant}. The constant has order {roots.order}, "
            f"so each zero must be 1 modulo {roots.order}."
        )
    return _from_zeros(roots, zeros)


@classical_families.register
def bch(n: Period, d: PositiveCount, q: int = 2, first: int = 1) -> ClassicalCode:
    """The BCH code of designed distance d: the cyclic code with the d - 1 zeros from b^first on.

    >>> bch(15, 5)
    <classical code: [15, 7]>
    """
    if d > n:
        raise InputError(f"bch: the designed distance {d} is more than the length {n}. Write bch(n, d).")
    return _from_zeros(Roots(field(q), n), range(first, first + d - 1))


@classical_families.register
def golay(q: int = 2) -> ClassicalCode:
    """The Golay code: [23, 12, 7] in characteristic 2, and [11, 6, 5] in characteristic 3."""
    over = field(q)
    if over.p not in _GOLAY:
        raise InputError(f"there is no Golay code over {over}. q must be 2, 3 or a power of one of them.")
    return cyclic(*_GOLAY[over.p], q)


@classical_families.register
def duadic(
    n: Period,
    q: int = 2,
    multiplier: int = -1,
    like: Literal["odd", "even"] = "odd",
    which: Literal[1, 2] = 1,
) -> ClassicalCode:
    """One of two cyclic codes whose zeros the multiplier swaps: odd-like, or its even-like subcode.

    An odd-like code contains its dual for the multiplier -1, and its Hermitian dual for -sqrt(q).

    >>> duadic(17, multiplier=3), duadic(17, multiplier=3, like="even")
    (<classical code: [17, 9]>, <classical code: [17, 8]>)
    """
    roots = Roots(field(q), n)
    sides = _splitting(n, q, multiplier % n)
    if sides is None:
        tried = (coset[0] for coset in polynomials.cosets(range(n), q, n))
        works = next((other for other in tried if _splitting(n, q, other) is not None), None)
        raise InputError(
            f"the multiplier {multiplier} does not split the cyclotomic cosets modulo {n} over {roots.over} "
            + (
                f"into halves that it swaps. Try multiplier={works}."
                if works
                else "into halves, and nor does any other. n must be odd, with q a square modulo n."
            )
        )
    return _from_zeros(roots, [zero for zero in range(n) if sides[zero] == which] + [0] * (like == "even"))


def _splitting(n: int, q: int, multiplier: int) -> list[int] | None:
    """The side, 1 or 2, of each nonzero residue. The least one of each orbit is on side 1."""
    if np.gcd(multiplier, n) != 1:
        return None
    sides = [0] * n
    for least in range(1, n):
        if not sides[least]:
            member, side = least, 1
            while not sides[member]:
                for conjugate in polynomials.coset(member, q, n):
                    sides[conjugate] = side
                member, side = member * multiplier % n, 3 - side
            if side == 2:
                return None
    return sides


def twist(over: Field, constant: int) -> int:
    if constant == 0:
        raise InputError("the constant must not be 0. The constant 1 gives an ordinary cyclic shift.")
    return polynomials.element(over, constant, "the constant")


def _from_zeros(roots: Roots, zeros: Sequence[int]) -> ClassicalCode:
    closed, over, structure = roots.closure(zeros), roots.over, None
    require_entries(len(closed), roots.n)
    if roots.splitting:
        others = np.setdiff1d(roots.exponents, closed)
        structure = BchBound.of(roots.splitting, roots.elements(closed), roots.elements(others))
    whole = polynomials.binomial(over, roots.n, roots.constant)
    parity = polynomials.divide(over, whole, roots.polynomial(closed))[0]
    return from_independent(over, _checks(parity, roots.n), structure)


def _from_polynomial(over: Field, n: int, constant: int, text: str | int) -> ClassicalCode:
    written, whole = polynomials.terms(over, text), polynomials.binomial(over, n, constant)
    if any(not 0 <= exponent <= n for _, exponent in written):
        raise InputError(f"the exponents of the generator polynomial {text!r} must be from 0 to n = {n}.")
    generator = polynomials.trimmed(polynomials.folded(over, written, n + 1, 1))
    generator = generator if len(generator) else whole
    require_entries(len(generator) - 1, n)
    parity, remainder = polynomials.divide(over, whole, generator)
    if len(remainder):
        common = polynomials.spelled(polynomials.gcd(over, generator, remainder))
        raise InputError(
            f"the polynomial {text!r} does not divide x^{n} - {constant} over {over}. Check n and q, or "
            f"give their greatest common divisor, {common!r}."
        )
    structure = None
    if n % over.p and (large := (roots := Roots(over, n, constant)).splitting):
        points = roots.elements(roots.exponents)
        is_zero = polynomials.evaluate(large, large.embed(generator, over), points) == 0
        structure = BchBound.of(large, points[is_zero], points[~is_zero])
    return from_independent(over, _checks(parity, n), structure)


def _checks(parity: np.ndarray, n: int) -> np.ndarray:
    """The shifts of the reversed parity polynomial."""
    if len(parity) > n:
        return np.zeros((0, n), np.int32)
    return sliding_window_view(np.pad(parity[::-1], n - len(parity)), n)[::-1]


PolynomialRows = Sequence[Sequence[str | int]]


@classical_families.register
def quasi_cyclic(l: Period, rows: PolynomialRows, q: int = 2) -> ClassicalCode:
    """The code spanned by rows of polynomials modulo x^l - 1, each a block of l coordinates.

    >>> quasi_cyclic(4, [[1, "x + x^2 + x^3"]])
    <classical code: [8, 4]>
    """
    return quasi_twisted(l, 1, rows, q)


@classical_families.register
def quasi_twisted(l: Period, constant: int, rows: PolynomialRows, q: int) -> ClassicalCode:
    """The code spanned by rows of polynomials modulo x^l - constant, each a block of l coordinates."""
    over = field(q)
    constant = twist(over, constant)
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        raise InputError('rows must be lists of polynomials, all of one nonzero length: [[1, "1 + x"]].')
    require_entries(l * max(len(rows), len(rows[0])), l * len(rows[0]))

    def block(polynomial: str | int) -> np.ndarray:
        first = polynomials.folded(over, polynomials.terms(over, polynomial), l, constant)
        return sliding_window_view(np.append(over.multiply(first[1:], constant), first), l)[::-1]

    return ClassicalCode.from_generator(np.block([[block(entry) for entry in row] for row in rows]), q)
