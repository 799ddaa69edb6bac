"""Choosing how to list the low-weight errors that have a syndrome, and how far."""

import math

from qsim_codes.codes._construction import Expanded, constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._algebraic import AlgebraicLists, algebraic_reach, is_of_reed_solomon
from qsim_codes.list_decoding._decoder import DEFAULT_LIMIT, LONGEST_LIST, ListDecoder


def list_decoder_of(
    code: StabilizerCode,
    radius: int | None,
    method: str = "auto",
    limit: int | None = DEFAULT_LIMIT,
    work: int | None = None,
) -> ListDecoder:
    from qsim_codes.list_decoding import _exhaustive as exhaustive  # It loads numba.
    from qsim_codes.list_decoding._ael import recovery_decoder

    limit = limit or LONGEST_LIST
    if recovery := recovery_decoder(code, radius, method, limit, list_decoder_of):
        return recovery
    is_algebraic = bool(constituents(code)) and not isinstance(code.construction, Expanded)
    has_algebra = is_algebraic and method != "exhaustive"
    if method == "algebraic" and not has_algebra:
        raise InputError(
            f"{code.name} is not made from Reed-Solomon, BCH or cyclic codes, so it has no algebraic list "
            'decoder. Use method="exhaustive".'
        )
    by_algebra = algebraic_reach(code, work) if has_algebra else -1
    if radius is None and has_algebra and (method == "algebraic" or is_of_reed_solomon(code)):
        radius = by_algebra
    if radius is None or radius > by_algebra:
        by_search = -1 if method == "algebraic" else exhaustive.largest_radius(code, work)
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
                f"The largest is {largest}. A higher list(work=...) may reach further."
            )
    if radius <= by_algebra:
        lists = AlgebraicLists(code, radius, limit, work)
        return ListDecoder(radius, lists.bound(), lists.decode, lambda: True, lists.reach)
    # Below the distance, a set of symbols holds at most one class with a given syndrome.
    bound = min(math.comb(code.n, radius), code.field.p ** (2 * code.num_logical_qudits))
    decode = exhaustive.ExhaustiveLists(code, radius, limit, work).decode
    return ListDecoder(radius, bound, decode, lambda: not exhaustive.has_logical_within(code, radius, work))
