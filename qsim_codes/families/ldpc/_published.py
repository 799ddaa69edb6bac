"""Bicycle codes from the literature, by name or by length."""

from collections.abc import Mapping
from typing import TypeVar

from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import redefined
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.ldpc._bicycle import bivariate_bicycle, generalized_bicycle

Row = TypeVar("Row")

# Each row is the constructor's arguments, and the distance if the tests prove it. The terms are in the
# authors' order, which decides the order of the gates.
_BIVARIATE = {
    72: (6, 6, "x^3 + y + y^2", "y^3 + x + x^2", 6),
    90: (15, 3, "x^9 + y + y^2", "1 + x^2 + x^7", 10),
    108: (9, 6, "x^3 + y + y^2", "y^3 + x + x^2", 10),
    144: (12, 6, "x^3 + y + y^2", "y^3 + x + x^2", 12),
    288: (12, 12, "x^3 + y^2 + y^7", "y^3 + x + x^2", 18),
    360: (30, 6, "x^9 + y + y^2", "y^3 + x^25 + x^26", 24),
    756: (21, 18, "x^3 + y^10 + y^17", "y^5 + x^3 + x^19", None),
    784: (28, 14, "x^26 + y^6 + y^8", "y^7 + x^9 + x^20", 24),
}
_GENERALIZED = {
    46: (23, "1 + x^5 + x^8 + x^12", "1 + x + x^5 + x^7", 9),
    48: (24, "1 + x^2 + x^8 + x^15", "1 + x^2 + x^12 + x^17", 8),
    126: (63, "1 + x + x^14 + x^16 + x^22", "1 + x^3 + x^13 + x^20 + x^42", 8),
    180: (90, "1 + x^28 + x^80 + x^89", "1 + x^2 + x^21 + x^25", 18),
    254: (127, "1 + x^15 + x^20 + x^28 + x^66", "1 + x^58 + x^59 + x^100 + x^121", 20),
    900: (450, "1 + x^97 + x^372 + x^425", "1 + x^50 + x^265 + x^390", 15),
}


@families.register
def gross() -> CSSCode:
    """The [[144, 12, 12]] bivariate bicycle code.

    Returns:
        The same code as ``bb(144)``.

    References:
        Bravyi et al. (2024), arXiv:2308.07915.
    """
    return bb(144)


@families.register
def two_gross() -> CSSCode:
    """The [[288, 12, 18]] bivariate bicycle code.

    Returns:
        The same code as ``bb(288)``.

    References:
        Bravyi et al. (2024), arXiv:2308.07915.
    """
    return bb(288)


@families.register
def bb(n: int) -> CSSCode:
    """Bravyi and others' bivariate bicycle code of length 72, 90, 108, 144, 288, 360, 756 or 784.

    Args:
        n: The number of qubits.

    Returns:
        The code, with the paper's CNOT schedule, and with a ``known_distance`` where that is proved.

    References:
        Bravyi et al. (2024), arXiv:2308.07915.

    >>> bb(90).k, bb(90).known_distance
    (8, 10)
    """
    l, m, a, b, distance = _row(_BIVARIATE, n, "bb", "bivariate_bicycle(l, m, a, b)")
    return redefined(bivariate_bicycle(l, m, a, b), known_distance=distance)


@families.register
def gb(n: int) -> CSSCode:
    """Panteleev and Kalachev's generalized bicycle code of length 46, 48, 126, 180, 254 or 900.

    Args:
        n: The number of qubits.

    Returns:
        The code, with its ``known_distance``.

    References:
        Panteleev and Kalachev (2021), "Degenerate quantum LDPC codes with good finite length
        performance", codes A1 to A6.

    >>> gb(48).k, gb(48).known_distance
    (6, 8)
    """
    l, a, b, distance = _row(_GENERALIZED, n, "gb", "generalized_bicycle(l, a, b)")
    return redefined(generalized_bicycle(l, a, b), known_distance=distance)


def _row(table: Mapping[int, Row], n: int, name: str, general: str) -> Row:
    if n not in table:
        raise InputError(
            f"{name}: n must be the length of a published code, one of {', '.join(map(str, table))}, "
            f"not {n}. Build any other with {general}."
        )
    return table[n]
