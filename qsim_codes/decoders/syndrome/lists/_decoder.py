"""List decoding: every light error that has the syndrome, up to stabilizers."""

import warnings
from dataclasses import dataclass
from typing import Literal

import sinter

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._ael import is_unregrouped_ael
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome.lists._base import ListingDecoder
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.list_decoding._choice import lister
from qsim_codes.list_decoding._lister import DEFAULT_LIMIT, Lister
from qsim_codes.spec._arguments import Count, PositiveCount

Method = Literal["auto", "algebraic", "exhaustive", "heuristic"]


@decoders.register_as("list")
def list_decoder(
    radius: Count | None = None,
    method: Method = "auto",
    limit: PositiveCount | None = None,
    trials: PositiveCount = 128,
    seed: Count = 0,
) -> sinter.Decoder:
    """Lists the errors on at most `radius` symbols, and applies the lightest that passes any purity test.

    Reed-Solomon codes, plain or folded, and AEL codes on them are decoded algebraically, by default as far as
    that is guaranteed. Other AEL codes get `trials` tries of a heuristic. The remaining codes are searched
    exhaustively, by default one symbol past half the distance. `limit` defaults to 1,000 entries,
    and for a keyed code to all.
    """
    return _List(radius, method, limit, trials, seed)


@dataclass(frozen=True, repr=False)
class _List(ListingDecoder):
    radius: int | None
    method: Method
    limit: int | None
    trials: int
    seed: int

    def lists_for(self, code: StabilizerCode, keyed_radius: int | None = None) -> Lister:
        if keyed_radius is not None:
            return self._keyed_lister(code, keyed_radius)
        return self._plain_lister(code, self.radius, self.limit or DEFAULT_LIMIT)

    def _keyed_lister(self, code: StabilizerCode, radius: int) -> Lister:
        """The failure bound rests on the whole lists of ``lister``, at the code's radius."""
        own = radius if self.radius is None else self.radius
        if self.method == "heuristic":
            lists = self._plain_lister(code, own, self.limit or DEFAULT_LIMIT)
        else:
            lists = lister(code, own, self.method, self.limit)
        if self.method == "heuristic" or own != radius or (self.limit or lists.bound) < lists.bound:
            warnings.warn(
                f"this code's failure bound holds for whole lists at radius {radius}, and so not with these "
                "settings of list.",
                StudyWarning,
                2,
            )
        return lists

    def _plain_lister(self, code: StabilizerCode, radius: int | None, limit: int) -> Lister:
        if is_unregrouped_ael(code):
            # These load numba.
            from qsim_codes.decoders.syndrome.lists._ael_trials import trial_lister
            from qsim_codes.list_decoding._ael import has_recovery

            if self.method == "heuristic" or (self.method == "auto" and not has_recovery(code)):
                return trial_lister(code, radius, limit, self.trials, self.seed)
        elif self.method == "heuristic":
            raise InputError(
                f'list: method="heuristic" is for AEL codes, neither folded nor unfolded, and {code.name} is '
                "not one. Leave the method out."
            )
        return lister(code, radius, self.method, limit)
