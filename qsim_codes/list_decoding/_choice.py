"""Choosing how to list the light errors that have a syndrome, and how far."""

import math

from qsim_codes.codes._construction import Expanded, constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._algebraic import AlgebraicLists, algebraic_reach, is_of_reed_solomon
from qsim_codes.list_decoding._lister import DEFAULT_LIMIT, LONGEST_LIST, Lister


def lister(
    code: StabilizerCode, radius: int | None, method: str = "auto", limit: int | None = DEFAULT_LIMIT
) -> Lister:
    from qsim_codes.list_decoding import _exhaustive as exhaustive  # It loads numba.
    from qsim_codes.list_decoding._ael import recovery_lister

    limit = limit or LONGEST_LIST
    if recovery := recovery_lister(code, radius, method, limit, lister):
        return recovery
    sides = [] if isinstance(code.construction, Expanded) or method == "exhaustive" else constituents(code)
    if method == "algebraic" and not sides:
        raise InputError(
            f"{code.name} is not made from Reed-Solomon, BCH or cyclic codes, so it has no algebraic list "
            'decoder. Use method="exhaustive".'
        )
    by_algebra = algebraic_reach(code) if sides else -1
    if radius is None and sides and (method == "algebraic" or is_of_reed_solomon(code)):
        radius = by_algebra
    if radius is None or radius > by_algebra:
        by_search = -1 if method == "algebraic" else exhaustive.largest_radius(code)
        largest = max(by_algebra, by_search)
        if largest < 0:
            raise InputError(
                f"{code.name} is too large for exhaustive search, and has no other list decoder."
            )
        if radius is None:
            radius = max(by_algebra, exhaustive.past_half_the_distance(code, by_search))
        if radius > largest:
            raise InputError(
                f"radius {radius} is past what list decoding guarantees for {code.name}. "
                f"The largest is {largest}."
            )
    if radius <= by_algebra:
        lists = AlgebraicLists(code, radius, limit)
        return Lister(radius, lists.bound(), lists.decode, lambda: True, lists.reach)
    # Below the distance, a set of symbols holds at most one class with a given syndrome.
    bound = min(math.comb(code.n, radius), code.field.p ** (2 * code.num_logical_qudits))
    decode = exhaustive.ExhaustiveLists(code, radius, limit).decode
    return Lister(radius, bound, decode, lambda: not exhaustive.has_logical_within(code, radius))
