"""Conway polynomials, found from their definition. They fix how a field's elements are numbered."""

import functools
import itertools

import numpy as np


def prime_factors(number: int) -> list[int]:
    factors, divisor = [], 2
    while divisor * divisor <= number:
        if number % divisor == 0:
            factors.append(divisor)
            while number % divisor == 0:
                number //= divisor
        divisor += 1
    return factors + [number] * (number > 1)


@functools.cache
def conway(p: int, m: int) -> tuple[int, ...]:
    """The coefficients below the leading one, from the constant up.

    It is the first primitive polynomial whose root's norms are roots of the subfields' polynomials.

    >>> conway(2, 4)
    (1, 1, 0, 0)
    """
    if m == 1:
        cofactors = [(p - 1) // factor for factor in prime_factors(p - 1)]
        return (p - next(g for g in range(1, p) if all(pow(g, e, p) != 1 for e in cofactors)),)
    order, root = p**m - 1, p - conway(p, 1)[0]
    signs = (-1) ** np.arange(m, 0, -1)
    for high_first in itertools.product(range(p), repeat=m - 1):
        ring = _Quotient(p, signs * np.array([root, *high_first[::-1]]) % p)
        if (
            all(ring.is_root(order // (p ** (m // r) - 1), conway(p, m // r)) for r in prime_factors(m))
            and ring.is_root(order, (p - 1,))
            and not any(ring.is_root(order // factor, (p - 1,)) for factor in prime_factors(order))
        ):
            return tuple(ring.low.tolist())
    raise AssertionError("every field has a Conway polynomial")


class _Quotient:
    """Polynomials over GF(p) modulo the monic one with these lower coefficients."""

    def __init__(self, p: int, low: np.ndarray) -> None:
        self.low, self._p = low, p
        powers = list(np.eye(len(low), dtype=np.int64))
        for _ in low[1:]:
            powers.append((np.append(0, powers[-1][:-1]) - powers[-1][-1] * low) % p)
        self._powers = np.array(powers)

    def is_root(self, exponent: int, low: tuple[int, ...]) -> bool:
        """Whether x^exponent is a root of the monic polynomial with these lower coefficients."""
        one, x = self._powers[:2]
        point = value = one
        for digit in bin(exponent)[2:]:
            point = self._times(point, point)
            if digit == "1":
                point = self._times(point, x)
        for coefficient in low[::-1]:
            value = (self._times(value, point) + coefficient * one) % self._p
        return not value.any()

    def _times(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.convolve(first, second) @ self._powers % self._p
