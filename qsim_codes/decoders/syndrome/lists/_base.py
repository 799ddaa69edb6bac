"""Decoders that find a list of errors, and apply the first that fits."""

import abc

import numpy as np
import sinter
import stim

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import Answers, Compiled, Lists
from qsim_codes.decoders.syndrome._base import Channel, CodeDecoder, slices
from qsim_codes.decoders.syndrome._correctors import Corrector, checked_batch
from qsim_codes.list_decoding._lister import Lister


class ListingDecoder(CodeDecoder):
    @abc.abstractmethod
    def _lister(self, code: StabilizerCode, channel: Channel | None) -> Lister: ...

    def corrector(self, code: StabilizerCode) -> Corrector:
        lists = self._lister(code, None)

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            owners, errors, _ = lists.decode(syndromes, erased)
            chosen = np.zeros((len(syndromes), errors.shape[1]), np.int32)
            shots, firsts = np.unique(owners, return_index=True)
            chosen[shots] = errors[firsts]
            return chosen

        return checked_batch(code, correct)

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        channel = Channel.of(dem).as_one_block()
        readout, lists = channel.readout, self._lister(channel.code, channel)

        def answer_part(shots: np.ndarray, first: int) -> tuple[np.ndarray, ...]:
            seen = readout.read(shots)
            owners, errors, cut = lists.decode(seen.syndromes, seen.erased)
            entries, passed = readout.explained(errors, seen, owners)
            nothing = np.zeros((len(shots), errors.shape[1]), np.int32)
            predictions = readout.explained(nothing, seen, np.arange(len(shots)))[0]
            decided, firsts = np.unique(owners[passed], return_index=True)
            predictions[decided] = entries[passed][firsts]
            return predictions, first + owners, entries, cut

        def answer(shots: np.ndarray) -> Answers:
            parts = [answer_part(shots[part], part.start) for part in slices(len(shots), channel.code, 16)]
            predictions, *listed = map(np.concatenate, zip(*parts, strict=True))
            return Answers(predictions, Lists(*listed))

        return Compiled(lambda shots: answer(shots).predictions, dem, answer)
