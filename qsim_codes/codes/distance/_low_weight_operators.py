"""Questions about a code's light logical operators: whether there are any, and which are the lightest."""

from collections.abc import Iterable
from typing import Any, Literal, overload

import numpy as np
from scipy import sparse

from qsim_codes.algebra._qudit_paulis import contracted
from qsim_codes.codes._classical import AdditiveCode
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.codes.distance._distance import no_operator, no_word
from qsim_codes.codes.distance._theorems import logical_sectors, word_sector
from qsim_codes.errors import InputError
from qsim_codes.min_weight._listing import MinimumWeight, lightest
from qsim_codes.min_weight._search import DistanceSearch, bounds
from qsim_codes.min_weight._sector import Sector
from qsim_codes.spec._arguments import PositiveCount, checked

Code = StabilizerCode | AdditiveCode


def _sectors(code: Any, paulis: str | None) -> list[Sector]:
    if isinstance(code, StabilizerCode):
        require_checks(code)
        return logical_sectors(code, paulis)
    if not isinstance(code, AdditiveCode):
        raise InputError(f"code must be a code such as qsim_codes.code('steane'), not {type(code).__name__}.")
    if paulis:
        raise InputError(f"{code.name} is a classical code, so it has no Paulis. Leave out pauli.")
    return [word_sector(code)]


@overload
def distance_at_least(
    codes: Code, d: int, pauli: str | None = ..., *, seconds: float | None = ..., workers: int | None = ...
) -> bool | None: ...
@overload
def distance_at_least(
    codes: Iterable[Code],
    d: int,
    pauli: str | None = ...,
    *,
    seconds: float | None = ...,
    workers: int | None = ...,
) -> list[bool | None]: ...
def distance_at_least(
    codes: Code | Iterable[Code],
    d: int,
    pauli: str | None = None,
    *,
    seconds: float | None = None,
    workers: int | None = None,
) -> bool | list[bool | None] | None:
    """Whether the distance is at least d. It stops at the first lighter operator, or once there can be none.

    Args:
        codes: A quantum or classical code, or any iterable of them.
        d: The distance to reach, in symbols.
        pauli: "X" or "Z" to count only the operators made of that Pauli.
        seconds: The time limit for each code. By default there is none.
        workers: The number of threads, by default one for each core.

    Returns:
        True or False, both proven, or None if the time ran out first. For an iterable, a list of those.

    >>> distance_at_least(StabilizerCode.from_paulis(["XXXX", "ZZZZ"]), 3)
    False
    """
    d = checked(d, PositiveCount, "d")
    pauli = None if pauli is None else checked(pauli, Literal["X", "Z"], "pauli")

    def answer(code: Any) -> bool | None:
        search = DistanceSearch(seconds, workers=workers, target=d)
        search.run(_sectors(code, pauli))
        if not search.sectors:
            raise no_operator(code, pauli) if isinstance(code, StabilizerCode) else no_word(code)
        lower, upper = bounds(search.sectors)
        return None if lower < d <= upper else lower >= d

    is_batch = isinstance(codes, Iterable) and not isinstance(codes, str)
    return [answer(code) for code in codes] if is_batch else answer(codes)  # type: ignore[union-attr]


def minimum_weight_operators(
    code: Code,
    pauli: str | None = None,
    *,
    count_only: bool = False,
    seconds: float | None = 600,
    workers: int | None = None,
) -> MinimumWeight:
    """Every logical operator of the least weight, or every such word of a classical code.

    Operators that differ by a stabilizer or by a factor count separately, as in the weight enumerators.
    A subsystem code gives its dressed logical operators.

    Args:
        code: A quantum or classical code.
        pauli: "X" or "Z" for the operators made of that Pauli, and "XZ" for all. By default it is all,
            except that a CSS code gives those made of X alone and those made of Z alone.
        count_only: Whether to count the operators without listing them.
        seconds: The time limit. A list that is not complete by then is refused.
        workers: The number of threads, by default one for each core.

    Returns:
        The weight in symbols, the number of operators, and a sparse row (x | z), or a word, for each.

    >>> minimum_weight_operators(StabilizerCode.from_paulis(["XXXX", "ZZZZ"]), "X")
    MinimumWeight(weight=2, count=6)
    """
    pauli = None if pauli is None else checked(pauli, Literal["X", "Z", "XZ"], "pauli")
    count_only, search = checked(count_only, bool, "count_only"), DistanceSearch(seconds, workers=workers)
    search.run(_sectors(code, pauli))
    if not search.sectors:
        raise no_operator(code, pauli) if isinstance(code, StabilizerCode) else no_word(code)
    return lightest_operators(code, search, count_only)


def lightest_operators(code: Code, search: DistanceSearch, count_only: bool) -> MinimumWeight:
    """After the search for the distance."""
    weight, count, listed = lightest(search, search.sectors, count_only)
    rows = [_in_field(code, sector, digits) for sector, digits in listed]
    return MinimumWeight(weight, count, sparse.vstack(rows, format="csr") if rows else None)


def _in_field(code: Code, sector: Sector, digits: sparse.csr_array) -> sparse.csr_array:
    if isinstance(code, StabilizerCode):
        shape = digits.shape[0], 2 * code.num_qudits
        digits = sparse.csr_array((digits.data, sector.columns[digits.indices], digits.indptr), shape)
        digits.sort_indices()
    if code.field.m == 1:
        return digits
    dense = digits.toarray().astype(np.int32)
    is_quantum = isinstance(code, StabilizerCode)
    return sparse.csr_array(contracted(code.field, dense) if is_quantum else code.field.from_digits(dense))
