"""Polynomials over a field, as arrays of coefficients from the constant up. Zero is the empty array."""

import re
from typing import Any

import numpy as np

from qsim_codes.algebra.fields._field import Field
from qsim_codes.errors import InputError

_POWER = r"x(?:\^(-?\d{1,18}))?"


def terms(field: Field, polynomial: str | int) -> list[tuple[int, int]]:
    """The coefficient and the exponent of each term of a written polynomial.

    >>> from qsim_codes.algebra.fields._field import field
    >>> terms(field(5), "2 - x + 3*x^4")
    [(2, 0), (4, 1), (3, 4)]
    """
    text = "".join(str(polynomial).lower().split()).replace("**", "^")
    found = []
    for term in re.sub(r"(?<=[\dx])-", "+-", text).split("+"):
        parts = re.fullmatch(rf"(-?)(?=[\dx])(\d{{0,18}})((?:(?:(?<=[\dx])\*)?{_POWER})*)", term)
        if not parts:
            raise InputError(
                f"cannot read the term {term!r} of the polynomial {polynomial!r}. "
                'Write a sum of multiples of powers of x, such as "1 + 2*x + x^3".'
            )
        coefficient = element(field, int(parts[2] or 1), f"a coefficient of {polynomial!r}")
        exponent = sum(int(power or 1) for power in re.findall(_POWER, parts[3]))
        found.append((int(field.negate(coefficient)) if parts[1] else coefficient, exponent))
    return found


def element(field: Field, value: int, name: str) -> int:
    """A user's element, where -a stands for the negative of a."""
    if abs(value) >= field.q:
        raise InputError(f"{name} is {value}, but the elements of {field} are 0 to {field.q - 1}. Check q.")
    return int(field.negate(-value)) if value < 0 else value


def folded(field: Field, written: list[tuple[int, int]], n: int, constant: int) -> np.ndarray:
    """The n coefficients of a sum of terms in which x^n is ``constant``."""
    result = np.zeros(n, np.int32)
    for coefficient, exponent in written:
        turns, place = divmod(exponent, n)
        result[place] = field.add(result[place], field.multiply(coefficient, field.power(constant, turns)))
    return result


def spelled(polynomial: np.ndarray) -> str:
    """As ``terms`` reads it."""
    powers = ["", "*x", *(f"*x^{exponent}" for exponent in range(2, len(polynomial)))]
    return " + ".join(f"{polynomial[i]}{powers[i]}".removeprefix("1*") for i in np.flatnonzero(polynomial))


def trimmed(polynomial: np.ndarray) -> np.ndarray:
    return polynomial[: np.flatnonzero(polynomial).max(initial=-1) + 1]


def binomial(field: Field, n: int, constant: int) -> np.ndarray:
    """x^n - constant."""
    return folded(field, [(1, n), (int(field.negate(constant)), 0)], n + 1, 1)


def multiply(field: Field, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of nonzero polynomials."""
    short, long = sorted((first, second), key=len)
    result = np.zeros(len(short) + len(long) - 1, np.int32)
    for shift in np.flatnonzero(short):
        window = result[shift : shift + len(long)]
        window[:] = field.add(window, field.multiply(long, short[shift]))
    return result


def divide(field: Field, dividend: np.ndarray, divisor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The quotient and the remainder."""
    rest, degree = np.array(dividend, np.int32), len(divisor) - 1
    tail = field.negate(monic(field, divisor)[:-1])
    for top in range(len(rest) - 1, degree - 1, -1):
        if rest[top]:
            window = rest[top - degree : top]
            window[:] = field.add(window, field.multiply(tail, rest[top]))
    return field.divide(rest[degree:], divisor[-1]), trimmed(rest[:degree])


def monic(field: Field, polynomial: np.ndarray) -> np.ndarray:
    return field.divide(polynomial, polynomial[-1])


def gcd(field: Field, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    while len(second):
        first, second = second, divide(field, first, second)[1]
    return monic(field, first)


def evaluate(field: Field, polynomial: np.ndarray, points: np.ndarray) -> np.ndarray:
    values = np.zeros(len(points), np.int32)
    for coefficient in polynomial[::-1]:
        values = field.add(field.multiply(values, points), coefficient)
    return values


def from_roots(field: Field, roots: Any) -> np.ndarray:
    """The product of the x - root. Over the conjugates of an element, it is their minimal polynomial."""
    result = np.ones(1, np.int32)
    for root in field.negate(roots):
        result = field.add(np.append(0, result), np.append(field.multiply(result, root), 0))
    return result


def coset(member: int, q: int, modulus: int) -> list[int]:
    """The cyclotomic coset: member, q member, q^2 member and so on. q must be coprime to the modulus.

    >>> coset(3, 2, 7)
    [3, 6, 5]
    """
    members = [member % modulus]
    while (following := members[-1] * q % modulus) != members[0]:
        members.append(following)
    return members


def cosets(members: Any, q: int, modulus: int) -> list[list[int]]:
    """The distinct cosets of these members, in the order met."""
    seen: set[int] = set()
    found = []
    for member in map(int, members):
        if member % modulus not in seen:
            found.append(coset(member, q, modulus))
            seen.update(found[-1])
    return found
