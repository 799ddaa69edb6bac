"""Codes whose words are the values of polynomials at a set of points."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from qsim_codes.algebra.fields import _polynomials as polynomials
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.algebra.fields._field import field
from qsim_codes.codes._classical import ClassicalCode, from_independent, knowing
from qsim_codes.codes._limits import require_entries, require_size
from qsim_codes.errors import InputError
from qsim_codes.families._registry import classical_families
from qsim_codes.spec._arguments import Count, PositiveCount, Range


@classical_families.register
def generalized_reed_solomon(
    q: int,
    n: PositiveCount,
    k: Count,
    points: Sequence[Count] | None = None,
    multipliers: Sequence[int] | None = None,
) -> ClassicalCode:
    """The values of the polynomials of degree below k at n points, each times its multiplier.

    The point q is infinity, where the value is the coefficient of x^(k - 1). The points default to the
    powers of the primitive element, then 0, then infinity. The multipliers default to 1.

    >>> generalized_reed_solomon(4, 5, 2).generator.tolist()
    [[1, 1, 1, 1, 0], [1, 2, 3, 0, 1]]
    """
    over = field(q)
    if not k <= n <= q + 1:
        raise InputError(f"a Reed-Solomon code needs k <= n <= q + 1, but k = {k}, n = {n} and q = {q}.")
    require_entries(max(k, n - k), n)
    points = [*over.exp(np.arange(min(n, q - 1))).tolist(), 0, q][:n] if points is None else points
    if not len(points) == len(set(points)) == n or max(points) > q:
        raise InputError(
            f"points must be {n} distinct elements of {over}: 0 to {q - 1}, or {q} for infinity."
        )
    multipliers = [1] * n if multipliers is None else multipliers
    if len(multipliers) != n or 0 in multipliers:
        raise InputError(f"multipliers must be {n} nonzero elements of {over}, one for each point.")
    scales = [polynomials.element(over, value, "a multiplier") for value in multipliers]
    values = Alternant(over, np.array(points), np.array(scales), k)
    structure = values.dual()
    return knowing(from_independent(over, structure.checks(), structure), generator=values.checks())


@classical_families.register
def reed_muller(r: Count, m: Annotated[int, Range(1, 20)], q: int = 2) -> ClassicalCode:
    """The values of the polynomials of degree at most r in m variables, at all q^m points.

    >>> reed_muller(1, 4)
    <classical code: [16, 5]>
    """
    over = field(q)
    if r > m * (q - 1):
        raise InputError(f"reed_muller: the degree r = {r} is more than m (q - 1) = {m * (q - 1)}. Lower r.")
    require_size(q**m, "coordinates")
    points = np.indices((q,) * m, np.int32).reshape(m, -1)[::-1]
    monomials = points[:, points.sum(axis=0) < m * (q - 1) - r]  # Those of the dual code.
    require_entries(monomials.shape[1], q**m)
    checks = np.ones((monomials.shape[1], 1), np.int32)
    for exponents in monomials:
        factors = over.power(np.arange(q), exponents[:, None])
        checks = over.multiply(factors[:, :, None], checks[:, None]).reshape(len(checks), q * checks.shape[1])
    return from_independent(over, checks)


@classical_families.register
def hermitian_curve(q: int, m: Count) -> ClassicalCode:
    """The one-point code over GF(q), q = r^2, on the r^3 points of y^r + y = x^(r + 1).

    Its words are the values of the functions with a pole of order at most m at infinity, and no other.

    >>> hermitian_curve(4, 4)
    <classical code: [8, 4] over GF(4)>
    """
    over = field(q)
    r, elements = over.half("the Hermitian curve").q, np.arange(q)
    require_size(r**3, "coordinates")
    # The dual is the one-point code of order n + 2g - 2 - m, where the genus g is r (r - 1) / 2.
    i, j = np.nonzero(r * elements[:, None] + (r + 1) * np.arange(r) <= r**3 + q - r - 2 - m)
    require_entries(len(i), r**3)
    traces = over.add(over.conjugate(elements), elements)
    by_trace = np.argsort(traces, kind="stable")
    starts = np.searchsorted(traces[by_trace], over.power(elements, r + 1))
    x, y = np.repeat(elements, r), by_trace[starts[:, None] + np.arange(r)].ravel()
    return from_independent(over, over.multiply(over.power(x, i[:, None]), over.power(y, j[:, None])))
