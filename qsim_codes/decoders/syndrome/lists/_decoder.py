"""List decoding: every low-weight error that has the syndrome, up to stabilizers."""

import abc
import warnings
from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
import sinter

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._ael import is_unregrouped_ael
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Decode, DecodeResult, Lists
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, SyndromeProblem, checked_batch
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.list_decoding._choice import list_decoder_of
from qsim_codes.list_decoding._decoder import DEFAULT_LIMIT, ListDecoder
from qsim_codes.spec._arguments import Added, Count, PositiveCount, Range

Method = Literal["auto", "algebraic", "exhaustive", "heuristic", "symbols"]
_FOR_AEL = ("heuristic", "symbols")


class ListingDecoder(CodeDecoder):
    """A decoder that finds a list of errors, and applies the first that fits."""

    capabilities = Capabilities(least_batch=4, needs_errors=False, lists=True, erasures=True)

    radius: int | None
    """The radius that the user asked for."""

    @abc.abstractmethod
    def lists_for(self, code: StabilizerCode, keyed_radius: int | None = None) -> ListDecoder:
        """``keyed_radius`` is that of the keyed code which this code underlies, if any."""

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        lists = self.lists_for(code)

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            owners, errors, _ = lists.decode(syndromes, erased)
            chosen = np.zeros((len(syndromes), errors.shape[1]), np.int32)
            shots, firsts = np.unique(owners, return_index=True)
            chosen[shots] = errors[firsts]
            return chosen

        return checked_batch(code, correct)

    def _decode_for(self, problem: SyndromeProblem) -> Decode:
        readout, lists = problem.readout, self.lists_for(problem.code, problem.keyed_radius)

        def decode(shots: np.ndarray) -> DecodeResult:
            seen = readout.read(shots)
            owners, errors, cut = lists.decode(seen.syndromes, seen.erased)
            entries, passed = readout.explained(errors, seen, owners)
            nothing = np.zeros((len(shots), errors.shape[1]), np.int32)
            predictions = readout.explained(nothing, seen, np.arange(len(shots)))[0]
            decided, firsts = np.unique(owners[passed], return_index=True)
            predictions[decided] = entries[passed][firsts]
            return DecodeResult(predictions, lists=Lists(owners, entries, cut))

        return problem.in_slices(decode, 16)


@decoders.register_as("list")
def list_decoder(
    radius: Count | None = None,
    method: Method = "auto",
    limit: PositiveCount | None = None,
    trials: PositiveCount = 128,
    seed: Count = 0,
    work: Annotated[Annotated[int, Range(1, 1 << 44)] | None, Added] = None,
) -> sinter.Decoder:
    """Lists the errors on at most `radius` symbols by weight, and applies the first to pass any purity test.

    Reed-Solomon codes, plain or folded, and AEL codes on them are decoded algebraically, by default as far as
    that is guaranteed. Past that, an AEL code's lists come from the sets of symbols that all blocks accept,
    which is ``method="symbols"``. Other AEL codes get `trials` tries of a heuristic. The remaining codes are
    searched exhaustively, by default one symbol past half the distance. `limit` defaults to 1,000 entries,
    and for a keyed code to all.

    `work` is the most operations for one word, which limits the radius. The default is about 2 * 10^9.
    """
    return (
        _List(radius, method, limit, trials, seed)
        if work is None
        else _ListWithWork(radius, method, limit, trials, seed, work)
    )


@dataclass(frozen=True, repr=False)
class _List(ListingDecoder):
    radius: int | None
    method: Method
    limit: int | None
    trials: int
    seed: int
    work: int | None = field(default=None, init=False)  # No attribute, since stored digests have none.

    def lists_for(self, code: StabilizerCode, keyed_radius: int | None = None) -> ListDecoder:
        if self.work is not None and self.method != "exhaustive" and is_unregrouped_ael(code):
            raise InputError('list: on an AEL code, work limits only method="exhaustive". Leave it out.')
        if keyed_radius is not None:
            return self._keyed_lists(code, keyed_radius)
        return self._plain_lists(code, self.radius, self.limit or DEFAULT_LIMIT)

    def _keyed_lists(self, code: StabilizerCode, radius: int) -> ListDecoder:
        """The failure bound rests on the whole lists of ``list_decoder_of``, at the code's radius."""
        own = radius if self.radius is None else self.radius
        if is_unproven := self.method in _FOR_AEL:
            lists = self._plain_lists(code, own, self.limit or DEFAULT_LIMIT)
        else:
            lists = list_decoder_of(code, own, self.method, self.limit, self.work)
        if is_unproven or own != radius or (self.limit or lists.bound) < lists.bound:
            warnings.warn(
                f"this code's failure bound holds for whole lists at radius {radius}, and so not with these "
                "settings of list.",
                StudyWarning,
                2,
            )
        return lists

    def _plain_lists(self, code: StabilizerCode, radius: int | None, limit: int) -> ListDecoder:
        has_sets = False
        if is_unregrouped_ael(code):
            # These load numba.
            from qsim_codes.decoders.syndrome.lists._ael_sets import accepted_sets_decoder, largest_radius
            from qsim_codes.decoders.syndrome.lists._ael_trials import heuristic_decoder
            from qsim_codes.list_decoding._ael import has_recovery

            if self.method == "heuristic" or (self.method == "auto" and not has_recovery(code)):
                return heuristic_decoder(code, radius, limit, self.trials, self.seed)
            if self.method == "symbols":
                return accepted_sets_decoder(code, radius, limit)
            has_sets = self.method == "auto" and radius is not None and radius <= largest_radius(code)
        elif self.method in _FOR_AEL:
            raise InputError(
                f'list: method="{self.method}" is for AEL codes, neither folded nor unfolded, and '
                f"{code.name} is not one. Leave the method out."
            )
        try:
            return list_decoder_of(code, radius, self.method, limit, self.work)
        except InputError:  # The radius is past both list recovery and exhaustive search.
            if not (has_sets and is_unregrouped_ael(code)):
                raise
            return accepted_sets_decoder(code, radius, limit)


@dataclass(frozen=True, repr=False)
class _ListWithWork(_List):
    work: int | None = None
