"""GF(p^s) past the size of tables. An element is its s digits in the basis 1, x, ..., x^(s - 1)."""

import functools
import itertools
from functools import cached_property
from typing import Any

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._conway import prime_factors
from qsim_codes.algebra.fields._field import field
from qsim_codes.errors import InputError

MAX_DEGREE = 1024


@functools.cache
def large_field(p: int, s: int) -> "LargeField":
    """GF(p^s). There is one object for each p and s."""
    if field(p).m > 1:
        raise InputError(f"the digits of a large field need a prime base, such as {field(p).p}, not {p}.")
    if not 1 <= s <= MAX_DEGREE:
        raise InputError(f"a large field has from 1 to {MAX_DEGREE:,} digits, not {s:,}.")
    return LargeField(p, _least_irreducible(p, s))


def to_digits(number: int, p: int, count: int) -> np.ndarray:
    """The lowest digits of a number of any size, from the units up."""
    return np.array([number // p**place % p for place in range(count)], np.int32)


class LargeField:
    """Polynomials over GF(p) modulo the monic one whose lower coefficients are ``low``.

    Methods take digits along the last axis, broadcast over the others, and return int32 arrays.

    >>> large_field(2, 3).low.tolist(), large_field(2, 3).multiply([0, 1, 0], [0, 0, 1]).tolist()
    ([1, 1, 0], [1, 1, 0])
    """

    def __init__(self, p: int, low: np.ndarray) -> None:
        self.p, self.s, self.low = p, len(low), low

    def multiply(self, first: Any, second: Any) -> np.ndarray:
        from qsim_codes.kernels.algebraic._large_field import multiply_modulo

        first, second = np.broadcast_arrays(first, second)
        assert first.shape[-1] == self.s
        rows = (np.array(part, np.int32, order="C").reshape(-1, self.s) for part in (first, second))
        return multiply_modulo(self.p, self.low, *rows).reshape(first.shape)

    def power(self, values: np.ndarray, exponent: int) -> np.ndarray:
        """For a positive exponent."""
        result = values
        for digit in bin(exponent)[3:]:
            result = self.multiply(result, result)
            if digit == "1":
                result = self.multiply(result, values)
        return result

    def powers(self, values: np.ndarray, count: int) -> np.ndarray:
        """The first ``count`` powers of each, from the zeroth, along a new axis before the digits."""
        result = np.zeros((*values.shape[:-1], count, self.s), np.int32)
        result[..., 0, 0], step, known = 1, values[..., None, :], 1
        while known < count:
            more = min(known, count - known)
            result[..., known : known + more, :] = self.multiply(result[..., :more, :], step)
            step, known = self.multiply(step, step), known + more
        return result

    def to_dual(self, values: np.ndarray) -> np.ndarray:
        """Coordinates in the trace-dual basis. Their dot product with another's digits is the trace."""
        return self._mapped(values, self._trace_form)

    def from_dual(self, coordinates: np.ndarray) -> np.ndarray:
        return self._mapped(coordinates, self._dual_basis)

    def _mapped(self, rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        sums = rows.reshape(-1, self.s) @ matrix  # Below 2^50, so exact in doubles.
        return (sums.astype(np.int64) % self.p).astype(np.int32).reshape(rows.shape)

    @cached_property
    def _trace_form(self) -> np.ndarray:
        """Entry (i, j) is the trace of x^(i + j), a power sum of the roots, by Newton's identities."""
        s, falling = self.s, self.low[::-1].astype(np.int64)
        sums = np.full(2 * s - 1, s % self.p)
        for k in range(1, len(sums)):
            earlier = sums[k - 1 : 0 : -1][:s]
            sums[k] = -(earlier @ falling[: len(earlier)] + (k * falling[k - 1] if k <= s else 0)) % self.p
        return sums[np.add.outer(np.arange(s), np.arange(s))].astype(np.float64)

    @cached_property
    def _dual_basis(self) -> np.ndarray:
        return linear.solver(field(self.p), self._trace_form).astype(np.float64)

    def __reduce__(self) -> tuple[Any, ...]:
        return large_field, (self.p, self.s)

    def __repr__(self) -> str:
        return f"GF({self.p}^{self.s})"


def _least_irreducible(p: int, s: int) -> np.ndarray:
    """The lower coefficients that are least as a number in base p. Keys mean what they do by this rule."""
    # Without these roots of unity no x^s + c is irreducible, and a large p has too many of them to try.
    binomials = all((p - 1) % factor == 0 for factor in prime_factors(s)) and (s % 4 or p % 4 == 1)
    candidates = (to_digits(number, p, s) for number in itertools.count(0 if binomials else p))
    return next(low for low in candidates if _is_irreducible(LargeField(p, low)))


def _is_irreducible(ring: LargeField) -> bool:
    """Ben-Or's test: a factor of degree d would divide x^(p^d) - x."""
    from qsim_codes.kernels.algebraic._large_field import coprime

    x = conjugate = np.eye(1, ring.s, 1, np.int32)[0]
    for _ in range(ring.s // 2):
        conjugate = ring.power(conjugate, ring.p)
        pair = np.append(ring.low, 1), (conjugate - x) % ring.p
        if not coprime(ring.p, *(polynomial.astype(np.int64) for polynomial in pair)):
            return False
    return True
