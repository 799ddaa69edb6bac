"""Decoders that find a list of errors, and apply the first that fits."""

import abc

import numpy as np

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._result import Decode, DecodeResult, Lists
from qsim_codes.decoders.syndrome._base import Channel, CodeDecoder, in_slices
from qsim_codes.decoders.syndrome._correctors import Corrector, checked_batch
from qsim_codes.list_decoding._lister import Lister


class ListingDecoder(CodeDecoder):
    capabilities = Capabilities(least_batch=4, needs_errors=False, lists=True, erasures=True)

    radius: int | None
    """The radius that the user asked for."""

    @abc.abstractmethod
    def lists_for(self, code: StabilizerCode, keyed_radius: int | None = None) -> Lister:
        """``keyed_radius`` is that of the keyed code which this code underlies, if any."""

    def corrector(self, code: StabilizerCode) -> Corrector:
        lists = self.lists_for(code)

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            owners, errors, _ = lists.decode(syndromes, erased)
            chosen = np.zeros((len(syndromes), errors.shape[1]), np.int32)
            shots, firsts = np.unique(owners, return_index=True)
            chosen[shots] = errors[firsts]
            return chosen

        return checked_batch(code, correct)

    def _decode_for(self, channel: Channel) -> Decode:
        readout, lists = channel.readout, self.lists_for(channel.code, channel.keyed_radius)

        def decode(shots: np.ndarray) -> DecodeResult:
            seen = readout.read(shots)
            owners, errors, cut = lists.decode(seen.syndromes, seen.erased)
            entries, passed = readout.explained(errors, seen, owners)
            nothing = np.zeros((len(shots), errors.shape[1]), np.int32)
            predictions = readout.explained(nothing, seen, np.arange(len(shots)))[0]
            decided, firsts = np.unique(owners[passed], return_index=True)
            predictions[decided] = entries[passed][firsts]
            return DecodeResult(predictions, lists=Lists(owners, entries, cut))

        return in_slices(decode, channel.code, 16)
