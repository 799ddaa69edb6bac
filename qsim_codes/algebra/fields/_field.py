"""Finite fields. Elements are integers, numbered as galois, GAP and Magma's Conway fields number them."""

import functools
import math
from functools import cached_property
from typing import Any

import numpy as np

from qsim_codes.algebra.fields._conway import conway, prime_factors
from qsim_codes.errors import InputError
from qsim_codes.kernels.linear._tables import Tables
from qsim_codes.spec._arguments import checked

MAX_ORDER = 1 << 20


def prime_power(q: int) -> tuple[int, int]:
    """The prime p and the exponent m with q = p^m."""
    q = checked(q, int, "q")
    if q > MAX_ORDER**2:
        raise InputError(f"q must be a prime power of at most 2^{2 * MAX_ORDER.bit_length() - 2}.")
    primes = prime_factors(q)
    if len(primes) != 1:
        raise InputError(f"there is no field of {q} elements. q must be a prime power, such as 2, 3, 4 or 9.")
    return primes[0], round(math.log(q, primes[0]))


def field(q: int) -> "Field":
    """GF(q). There is one object for each q."""
    p, m = prime_power(q)
    if q > MAX_ORDER:
        raise InputError(f"GF({q}) is past the limit of {MAX_ORDER:,} elements.")
    return _only_field(p, m)


class Field:
    """The element a_0 + a_1 x + ... is the integer a_0 + a_1 p + ..., and x is primitive.

    Methods take integers or arrays, broadcast, and return int32 arrays.

    >>> gf4 = field(4)
    >>> gf4.multiply(2, [1, 2, 3]).tolist(), gf4.trace([0, 1, 2, 3]).tolist()
    ([2, 3, 1], [0, 0, 1, 1])
    """

    def __init__(self, p: int, m: int) -> None:
        self.p, self.m, self.q = p, m, p**m
        self._places = p ** np.arange(m)

    @cached_property
    def tables(self) -> Tables:
        p, order = self.p, self.q - 1
        step = np.eye(self.m, k=1)
        step[-1] = -np.array(conway(p, self.m)) % p
        digits = np.eye(1, self.m, dtype=np.float64)
        while len(digits) < order:
            digits = np.vstack([digits, digits[: order - len(digits)] @ step % p])
            step = step @ step % p
        powers = (digits @ self._places).astype(np.int32)
        log = np.full(self.q, 2 * order, np.int32)
        log[powers] = np.arange(order)
        exp = np.concatenate([powers, powers, np.zeros(2 * order + 1, np.int32)])
        return Tables(p, self.q, exp, log, log[powers - powers % p + (powers + 1) % p])

    def add(self, first: Any, second: Any) -> np.ndarray:
        first, second = _elements(first), _elements(second)
        if self.p == 2:
            return first ^ second
        return _elements(sum((first // place + second // place) % self.p * place for place in self._places))

    def negate(self, values: Any) -> np.ndarray:
        return _elements(values) if self.p == 2 else self.multiply(values, self.p - 1)

    def subtract(self, first: Any, second: Any) -> np.ndarray:
        return self.add(first, self.negate(second))

    def sum(self, values: Any, axis: int = -1) -> np.ndarray:
        values = _elements(values)
        if self.p == 2:
            return np.bitwise_xor.reduce(values, axis)
        return _elements(sum((values // place).sum(axis) % self.p * place for place in self._places))

    def multiply(self, first: Any, second: Any) -> np.ndarray:
        return self.tables.exp[self.log(first) + self.log(second)]

    def inverse(self, values: Any) -> np.ndarray:
        """Zero stays zero."""
        return self.power(values, -1)

    def divide(self, first: Any, second: Any) -> np.ndarray:
        return self.multiply(first, self.inverse(second))

    def power(self, values: Any, exponents: Any) -> np.ndarray:
        exponents = np.asarray(exponents, np.int64)
        powers = self.exp(self.log(values) * (exponents % (self.q - 1)))
        return np.where((_elements(values) == 0) & (exponents != 0), 0, powers)

    def exp(self, exponents: Any) -> np.ndarray:
        """Powers of the primitive element."""
        return self.tables.exp[np.asarray(exponents, np.int64) % (self.q - 1)]

    def log(self, values: Any) -> np.ndarray:
        """The inverse of ``exp`` on nonzero elements."""
        return self.tables.log[_elements(values)]

    def half(self, purpose: str) -> "Field":
        """GF(r) where q = r^2."""
        if self.m % 2:
            raise InputError(
                f"{purpose} needs a field of square order, such as GF({self.q**2}), not {self}. "
                f"Codes over GF(r^2) give qudits of dimension r."
            )
        return field(math.isqrt(self.q))

    def conjugate(self, values: Any) -> np.ndarray:
        """a^r, where q = r^2."""
        return self.power(values, self.half("the Hermitian conjugate").q)

    def trace(self, values: Any, subfield: "Field | None" = None) -> np.ndarray:
        """The trace to a subfield, by default the prime one, in that subfield's own numbering."""
        subfield = subfield or field(self.p)
        exponents = subfield.q ** np.arange(self.m // subfield.m)
        return self.restrict(self.sum(self.power(_elements(values)[..., None], exponents)), subfield)

    def embed(self, values: Any, subfield: "Field") -> np.ndarray:
        """A subfield's elements as elements of this field."""
        if np.size(values) > subfield.q:  # A table is quicker than a logarithm of each.
            return self.embed(np.arange(subfield.q), subfield)[_elements(values)]
        return np.where(_elements(values) == 0, 0, self.exp(subfield.log(values) * self._index(subfield)))

    def restrict(self, values: Any, subfield: "Field") -> np.ndarray:
        """The inverse of ``embed``, and -1 for an element outside the subfield."""
        if np.size(values) > self.q:
            return self.restrict(np.arange(self.q), subfield)[_elements(values)]
        logs, rest = np.divmod(self.log(values), self._index(subfield))
        return np.where(_elements(values) == 0, 0, np.where(rest, -1, subfield.exp(logs)))

    def contains(self, other: "Field") -> bool:
        return self.p == other.p and self.m % other.m == 0

    def _index(self, subfield: "Field") -> np.int64:
        assert self.contains(subfield)
        return np.int64((self.q - 1) // (subfield.q - 1))

    @property
    def basis(self) -> np.ndarray:
        """1, x, ..., x^(m - 1)."""
        return _elements(self._places)

    @property
    def dual_basis(self) -> np.ndarray:
        """The elements b_j with trace(x^i b_j) = 1 if i = j, and otherwise 0."""
        return self._from_dual[self._places]

    def digits(self, values: Any) -> np.ndarray:
        """Coordinates in ``basis``: the last axis grows m times."""
        values = _elements(values)
        digits = values[..., None] // self.basis % np.int32(self.p)
        return digits.reshape(*values.shape[:-1], values.shape[-1] * self.m)

    def from_digits(self, digits: Any) -> np.ndarray:
        digits = _elements(digits)
        return digits.reshape(*digits.shape[:-1], digits.shape[-1] // self.m, self.m) @ self.basis

    def dual_digits(self, values: Any) -> np.ndarray:
        """Coordinates in ``dual_basis``. Their dot product with another's ``digits`` is the trace."""
        return self.digits(self._to_dual[_elements(values)])

    def from_dual_digits(self, digits: Any) -> np.ndarray:
        return self._from_dual[self.from_digits(digits)]

    @cached_property
    def _to_dual(self) -> np.ndarray:
        elements = np.arange(self.q)
        traces = self.digits(elements).reshape(self.q, self.m) @ self.trace(self.basis) % self.p
        return _elements(sum(traces[self.multiply(elements, x)] * x for x in self._places))

    @cached_property
    def _from_dual(self) -> np.ndarray:
        return _elements(np.argsort(self._to_dual))

    def __reduce__(self) -> tuple[Any, ...]:
        return field, (self.q,)

    def __repr__(self) -> str:
        return f"GF({self.q})"


def holds_integers_below(values: np.ndarray, stop: int) -> bool:
    """Whether a user's array is safe to index tables of ``stop`` entries with."""
    return bool(values.dtype.kind in "biu" and values.min(initial=0) >= 0 and values.max(initial=0) < stop)


def _elements(values: Any) -> np.ndarray:
    return np.asarray(values, np.int32)


_only_field = functools.cache(Field)
BINARY = field(2)
