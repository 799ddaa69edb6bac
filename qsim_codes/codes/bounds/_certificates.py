"""Exact proofs that a linear system has a solution or has none, by Dixon's p-adic lifting."""

import math

import numpy as np

# Square integer systems, solved exactly by p-adic lifting (Dixon, 1982).

_PRIME = 2**127 - 1


class Undecided(ArithmeticError):
    """Rounding led the search astray, so it must be repeated with more bits."""


def solve(matrix: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, int]:
    """Integers x and a positive denominator with ``matrix @ x == denominator * target``.

    >>> solve(np.array([[2, 1], [0, -3]], object), np.array([1, 1], object))
    (array([2, -1], dtype=object), 3)
    """
    inverse = _inverse(matrix)
    residue, lifted, modulus, steps = target, 0 * target, 1, 1
    # Solutions here are far shorter than Hadamard's bound allows, so look for one as the digits arrive.
    while True:
        for _ in range(steps):
            digits = inverse @ (residue % _PRIME) % _PRIME
            residue = (residue - matrix @ digits) // _PRIME
            lifted, modulus = lifted + digits * modulus, modulus * _PRIME
        steps += 1
        x, denominator = _fractions(lifted, modulus)
        if (matrix @ x == denominator * target).all():
            return x, denominator


def _inverse(matrix: np.ndarray) -> np.ndarray:
    """Gauss-Jordan elimination modulo the prime, in place. Entries are reduced only when they are used."""
    work = matrix % _PRIME
    order = list(range(len(work)))
    for i in range(len(work)):
        column = work[:, i] % _PRIME
        candidates = np.flatnonzero(column[i:])
        if not len(candidates):
            raise Undecided
        j = i + candidates[0]
        work[[i, j]], column[[i, j]], order[i], order[j] = work[[j, i]], column[[j, i]], order[j], order[i]
        work[:, i], work[i, i] = 0, 1
        row = work[i] * pow(column[i], -1, _PRIME) % _PRIME
        work -= np.outer(column, row)
        work[i] = row
    return work[:, np.argsort(order)] % _PRIME


def _fractions(residues: np.ndarray, modulus: int) -> tuple[np.ndarray, int]:
    """The short fractions with these residues, over one denominator. Nonsense if there are none."""
    limit, denominator = math.isqrt(modulus // 2), 1
    for residue in residues:
        a, b, u, v = modulus, residue * denominator % modulus, 0, 1
        while b > limit:
            quotient, remainder = divmod(a, b)
            a, b, u, v = b, remainder, v, u - quotient * v
        denominator *= abs(v)
        if denominator > limit:
            break
    return (residues * denominator + modulus // 2) % modulus - modulus // 2, denominator


# Exact proofs that a linear system has a solution, or has none.
#
# A system is a matrix of integers. Row f is the form f[0] + f[1] x_1 + ... + f[n] x_n, which must be zero if
# ``zero`` marks it and at least zero otherwise. The first n rows are the unknowns themselves.


def is_solution(forms: np.ndarray, zero: np.ndarray, point: np.ndarray) -> bool:
    """Whether x = point[1:] / point[0] meets every constraint."""
    values = forms @ point
    return bool(point[0] > 0 and (values >= 0).all() and not values[zero].any())


def is_refutation(forms: np.ndarray, zero: np.ndarray, weights: np.ndarray) -> bool:
    """Whether the weighted constraints add up to "a negative constant is at least zero" (Farkas)."""
    total = weights @ forms
    return bool((weights[~zero] >= 0).all() and total[0] < 0 and not total[1:].any())


def solution(forms: np.ndarray, zero: np.ndarray, tight: list[int]) -> np.ndarray:
    """The checked point at which the n forms in ``tight`` vanish."""
    rows, columns = _core(forms, tight)
    point = np.zeros(forms.shape[1], object)
    point[columns], point[0] = solve(forms[np.ix_(rows, columns)], -forms[rows, 0])
    if not is_solution(forms, zero, point):
        raise Undecided
    return point


def refutation(forms: np.ndarray, zero: np.ndarray, tight: list[int], broken: int) -> np.ndarray:
    """The checked weights with which the forms in ``tight`` contradict the form ``broken``."""
    rows, columns = _core(forms, tight)
    weights = np.zeros(len(forms), object)
    weights[rows], weights[broken] = solve(forms[np.ix_(rows, columns)].T, -forms[broken, columns])
    total = weights @ forms
    weights[: len(total) - 1] -= total[1:]
    if total[0] > 0:  # An equation can be broken from above.
        weights = -weights
    if not is_refutation(forms, zero, weights):
        raise Undecided
    return weights


def _core(forms: np.ndarray, tight: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The square system that is left once the unknowns that vanish are struck out."""
    unknowns = np.arange(forms.shape[1] - 1)
    return np.setdiff1d(tight, unknowns), np.setdiff1d(unknowns, tight) + 1
