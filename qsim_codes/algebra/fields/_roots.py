"""The roots of x^n - a over a field, which name its factors."""

import math
from functools import cached_property

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields import _polynomials as polynomials
from qsim_codes.algebra.fields._conway import prime_factors
from qsim_codes.algebra.fields._field import MAX_ORDER, Field, field
from qsim_codes.errors import InputError

MAX_FACTORED = 4096


class Roots:
    """For n coprime to q, and a of order r, the roots are b^z for the z = 1 mod r below ``modulus`` = rn.

    b is the first power of the splitting field's primitive element that has order rn and b^n = a.
    ``splitting`` is None if that field is too large for tables. Then b is a root of ``_factor``.
    """

    def __init__(self, over: Field, n: int, constant: int = 1) -> None:
        if n % over.p == 0:
            raise InputError(
                f"the length {n} is a multiple of {over.p}, so over {over} a set of zeros defines no code. "
                "Choose a length coprime to q, or give cyclic or constacyclic a polynomial."
            )
        self.over, self.n, self.constant = over, n, constant
        self.order = (over.q - 1) // math.gcd(over.q - 1, int(over.log(constant)))
        self.modulus = self.order * n
        self.exponents = 1 % self.order + self.order * np.arange(n)
        self.degree = len(polynomials.coset(1, over.q, self.modulus))
        self.splitting = field(over.q**self.degree) if over.q ** min(self.degree, 64) <= MAX_ORDER else None

    def elements(self, exponents: np.ndarray) -> np.ndarray:
        """The powers of b."""
        assert self.splitting
        turns = int(self.over.log(self.constant)) * self.order // (self.over.q - 1)
        while math.gcd(turns, self.modulus) != 1:
            turns += self.order
        return self.splitting.exp(exponents * turns * ((self.splitting.q - 1) // self.modulus))

    def closure(self, exponents: object) -> np.ndarray:
        """The exponents with those of their conjugates, in order."""
        cosets = polynomials.cosets(exponents, self.over.q, self.modulus)
        return np.array(sorted(member for coset in cosets for member in coset), np.int64)

    def polynomial(self, closed: np.ndarray) -> np.ndarray:
        """The factor of x^n - a with these roots."""
        if large := self.splitting:
            return large.restrict(polynomials.from_roots(large, self.elements(closed)), self.over)
        result = np.ones(1, np.int32)
        for coset in polynomials.cosets(closed, self.over.q, self.modulus):
            powers = self._powers(coset[0] * np.arange(len(coset) + 1))
            result = polynomials.multiply(self.over, result, linear.null_space(self.over, powers.T)[0])
        return result

    def _powers(self, exponents: np.ndarray) -> np.ndarray:
        """Each power of b in the basis 1, b, b^2 and so on."""
        turns, places = np.divmod(exponents, self.n)
        return self.over.multiply(self._first_powers[places], self.over.power(self.constant, turns)[:, None])

    @cached_property
    def _first_powers(self) -> np.ndarray:
        over, tail = self.over, self.over.negate(self._factor()[:-1])
        rows = np.eye(self.n, self.degree, dtype=np.int32)
        for index in range(self.degree, self.n):
            last = rows[index - 1]
            rows[index] = over.add(np.append(0, last[:-1]), over.multiply(tail, last[-1]))
        return rows

    def _factor(self) -> np.ndarray:
        """An irreducible factor whose roots have the full order, by Berlekamp's splitting."""
        over, n = self.over, self.n
        if n > MAX_FACTORED:
            raise InputError(
                f"the roots for length {n:,} lie in GF({over.q}^{self.degree}), past the limit of "
                f"{MAX_ORDER:,} elements. Choose a length that divides a smaller q^m - 1, or one of at most "
                f"{MAX_FACTORED:,}."
            )
        factor = polynomials.binomial(over, n, self.constant)
        for prime in prime_factors(n):
            if self.order % prime:  # Roots of lower order are those of x^(n / prime) - a^(1 / prime).
                constant = int(over.power(self.constant, pow(prime, -1, self.order)))
                lower = polynomials.gcd(over, factor, polynomials.binomial(over, n // prime, constant))
                factor = polynomials.divide(over, factor, lower)[0]
        for exponent in range(1, n):
            if len(factor) == self.degree + 1:
                break
            for scale in over.basis.tolist():
                factor = self._split(factor, scale, exponent)
        return factor

    def _split(self, factor: np.ndarray, scale: int, exponent: int) -> np.ndarray:
        """The part of the factor on whose roots the trace of scale * x^exponent takes its least value."""
        over, written = self.over, []
        for _ in range(self.degree * over.m):
            written.append((scale, exponent))
            scale, exponent = int(over.power(scale, over.p)), exponent * over.p % self.modulus
        trace = polynomials.divide(over, polynomials.folded(over, written, self.n, self.constant), factor)[1]
        while len(trace) > 1:
            if len(part := polynomials.gcd(over, factor, trace)) > 1:
                return part
            trace[0] = over.subtract(trace[0], 1)
        return factor
