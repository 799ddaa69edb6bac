"""Polynomials in commuting cyclic shifts, as binary matrices."""

import math
import re
from collections.abc import Mapping

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.errors import InputError

_FACTOR = r"([a-z])(?:\^(-?\d{1,18}))?"


def circulant(polynomial: str | int, orders: Mapping[str, int]) -> Matrix:
    """The matrix of a polynomial over GF(2) whose variables are shifts of the given orders.

    >>> circulant("1 + x^2", {"x": 3}).toarray().tolist()
    [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
    """
    columns = shifts(polynomial, orders)
    size = columns.shape[1]
    return gf2.from_entries(np.arange(size), columns, (size, size))


def shifts(polynomial: str | int, orders: Mapping[str, int]) -> np.ndarray:
    """A permutation for each term, in the order written: the column of each row's one."""
    shape = tuple(orders.values())
    size = math.prod(shape)
    points = np.indices(shape).reshape(len(shape), size)
    columns = [
        np.ravel_multi_index(tuple(points + np.array(powers)[:, None]), shape, mode="wrap")
        for powers in monomials(str(polynomial), orders)
    ]
    return np.reshape(columns, (-1, size))


def monomials(polynomial: str, orders: Mapping[str, int]) -> list[list[int]]:
    """The power of each variable in each term, in the order written."""
    terms = []
    for term in "".join(polynomial.lower().split()).replace("**", "^").split("+"):
        if term == "0":
            continue
        factors = re.findall(_FACTOR, term)
        well_formed = term == "1" or re.fullmatch(rf"{_FACTOR}(\*?{_FACTOR})*", term)
        if not well_formed or any(variable not in orders for variable, _ in factors):
            raise InputError(
                f"cannot read the term {term!r} of the polynomial {polynomial!r}. "
                f'Write a sum of products of powers of {" and ".join(orders)}, such as "1 + x + x^3".'
            )
        terms.append(
            [
                sum(int(power or 1) for name, power in factors if name == variable) % order
                for variable, order in orders.items()
            ]
        )
    return terms
