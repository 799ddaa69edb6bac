"""List decoding of AEL codes by a semidefinite program."""

import functools
from typing import Annotated, Literal

import sinter

from qsim_codes.codes._construction import Concatenation, Expanded, built_by
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._registry import decoders, require_package
from qsim_codes.decoders.syndrome._any_decoder import default_for, syndrome_decoder
from qsim_codes.decoders.syndrome._base import through_source
from qsim_codes.decoders.syndrome.lists._decoder import ListingDecoder
from qsim_codes.decoders.syndrome.lists.sos._half import CssHalf
from qsim_codes.decoders.syndrome.lists.sos._lists import SosLists, SosSettings, johnson_radius
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._decoder import ListDecoder
from qsim_codes.spec._arguments import Count, Range

_DISTANCE_SECONDS = 10


@decoders.register
def sos(
    radius: Count | None = None,
    degree: Annotated[int, Range(2, 8)] = 2,
    repetitions: Annotated[int, Range(1, 10**6)] = 1000,
    rounding: Literal["independent", "threshold", "both"] = "both",
    outer: sinter.Decoder | None = None,
    solver: Literal["scs", "clarabel"] = "scs",
    iterations: Annotated[int, Range(1, 10**9)] = 20_000,
    seed: Count = 0,
) -> sinter.Decoder:
    """A reference implementation of sum-of-squares list decoding, for small CSS AEL codes (the sos extra).

    This is Algorithm 7.7 of Bergamaschi, Jeronimo, Mittal, Srivastava and Tulsiani, by default up to the
    Johnson radius. A moment spans at most `degree` vertices, and each repetition conditions on at most
    `degree` - 1 symbols. Their proof needs a far higher degree, so a list may lack an entry. Prefer list.
    """
    for package in ("cvxpy", solver):
        require_package("sos", package, package, "sos")
    return _Sos(radius, degree, repetitions, rounding, outer, solver, iterations, seed)


class _Sos(SosSettings, ListingDecoder):
    capabilities = Capabilities(least_batch=1, needs_errors=False, lists=True, erasures=True)

    def lists_for(self, code: StabilizerCode, keyed_radius: int | None = None) -> ListDecoder:
        lists = self._lists(code, keyed_radius)
        classes = code.q ** (2 * code.num_logical_qudits)
        return ListDecoder(lists.radius, classes, lists.decode, lambda: lists.radius < lists.distance)

    def _lists(self, code: StabilizerCode, keyed_radius: int | None = None) -> SosLists:
        if not (isinstance(code, AelCode) and (parts := built_by(code, Concatenation)).has_css_parts):
            raise InputError(
                f"sos needs a code made by ael from two CSS codes, and {code.name} is not one. Use list."
            )
        halves = [CssHalf(code, 0), CssHalf(code, 1)]
        outer = syndrome_decoder(self.outer or default_for(code.outer), code.outer)
        if code.outer.field.m > 1 and isinstance(parts.outer.construction, Expanded):
            outer = through_source(parts.outer, outer)
        lower, upper = _distance(code)
        radius = keyed_radius if self.radius is None else self.radius
        if radius is None:
            radius = johnson_radius(code.n, lower)
            if radius != johnson_radius(code.n, upper):
                raise InputError(
                    f"sos: the distance of {code.name} is from {lower} to {upper}, so its "
                    f"Johnson radius is not known. Give one, as in sos(radius={radius})."
                )
        return SosLists(halves, min(radius, code.n), lower, outer, self)


@functools.lru_cache(maxsize=4)  # list_decode asks again for each syndrome.
def _distance(code: StabilizerCode) -> tuple[int, int]:
    found = code.distance(seconds=_DISTANCE_SECONDS, workers=1)
    return found.lower, found.upper
