"""What the built-in decoders share: reading the error model, and checking the shots."""

import abc
import warnings
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np
import sinter
import stim

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.errors import GaveUp, InputError, StudyWarning
from qsim_codes.spec._provenance import provenance_of

Decode = Callable[[np.ndarray], np.ndarray]
"""Bit-packed detectors in, a new array of bit-packed observable flips out, a row a shot."""


class Lists(NamedTuple):
    """The packed flips of every listed error, the shot that each belongs to, and which lists were cut."""

    owners: np.ndarray
    entries: np.ndarray
    cut: np.ndarray


class Answers(NamedTuple):
    predictions: np.ndarray
    lists: Lists | None = None
    gave_up: np.ndarray | None = None


Answer = Callable[[np.ndarray], Answers]


class BuiltInDecoder(sinter.Decoder):
    """Holds settings alone."""

    _least_batch: ClassVar[int] = 64
    """The fewest shots worth decoding at once."""

    def _needs_errors(self, outline: stim.DetectorErrorModel) -> bool:
        """Whether a study must derive the circuit's errors, or may pass only its sizes and first tag."""
        return True

    def __repr__(self) -> str:
        return f"<decoder: {provenance_of(self).full}>"


class OutlineDecoder(BuiltInDecoder):
    """A decoder that reads only a model's sizes and first tag, and fits only the circuits that it knows."""

    def _needs_errors(self, outline: stim.DetectorErrorModel) -> bool:
        return False


class ModelDecoder(BuiltInDecoder, abc.ABC):
    """A decoder that works from an ``ErrorModel``."""

    @abc.abstractmethod
    def _prepare(self, model: ErrorModel) -> Decode:
        """Get ready for a model whose unheralded mechanisms have probabilities of at most 1/2."""

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        model, offset = ErrorModel.from_dem(dem).without_likely_errors()
        decode = self._prepare(model)
        if not offset.any():
            return Compiled(decode, dem)
        detectors, observables = map(gf2.pack_bytes, np.split(offset, [model.num_detectors]))
        return Compiled(lambda shots: decode(shots ^ detectors) ^ observables, dem)


class Compiled(sinter.CompiledDecoder):
    chosen: sinter.Decoder | None = None
    """What runs, if the decoder chose its method from the model. Compiling it gives the same decoder."""

    def __init__(
        self, decode: Decode, dem: stim.DetectorErrorModel, with_lists: Answer | None = None
    ) -> None:
        self.answer = with_lists or (lambda shots: Answers(decode(shots)))
        self._num_detectors, self._num_observables = dem.num_detectors, dem.num_observables

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: np.ndarray) -> np.ndarray:
        shots, width = np.asarray(bit_packed_detection_event_data), (self._num_detectors + 7) // 8
        if shots.dtype != np.uint8 or shots.shape[1:] != (width,):
            raise InputError(
                f"{self._num_detectors} detectors pack into a uint8 array of shape (shots, {width}), but "
                f"this one is {shots.dtype} of shape {shots.shape}. Sample with bit_packed=True."
            )
        if self._num_detectors % 8 and (shots[:, -1] >> self._num_detectors % 8).any():
            raise InputError(
                f"the shots have bits set past the model's {self._num_detectors} detectors. "
                "Sample with separate_observables=True, from the circuit that gave the model."
            )
        return isolating_refusals(self.answer, self._num_observables)(shots).predictions


def needs_errors(decoder: sinter.Decoder, outline: stim.DetectorErrorModel) -> bool:
    return not isinstance(decoder, BuiltInDecoder) or decoder._needs_errors(outline)


def compiled(decoder: sinter.Decoder, dem: stim.DetectorErrorModel) -> Decode:
    """Any sinter decoder as a function, with the shape of its answers checked."""
    answer, _ = _prepared(decoder, dem)
    return lambda shots: answer(shots).predictions


def answering(decoder: sinter.Decoder, dem: stim.DetectorErrorModel) -> tuple[Answer, sinter.Decoder | None]:
    """As ``compiled``, with lists and refused shots, and the decoder that it chose to be, if it chooses."""
    answer, chosen = _prepared(decoder, dem)
    return isolating_refusals(answer, dem.num_observables), chosen


def isolating_refusals(answer: Answer, observables: int) -> Answer:
    """If a decoder gives up on a batch, ask again shot by shot. A refused shot gets no correction."""
    width = (observables + 7) // 8

    def isolating(shots: np.ndarray) -> Answers:
        try:
            return answer(shots.copy())
        except GaveUp as reason:
            warnings.warn(f"the decoder gave up on a shot: {reason}", StudyWarning, 2)
        predictions = np.zeros((len(shots), width + 1), np.uint8)
        gave_up, lists = np.zeros(len(shots), np.bool_), []
        for shot in range(len(shots)):
            try:
                own = answer(shots[shot : shot + 1].copy())
            except GaveUp:
                gave_up[shot] = True
                continue
            predictions[shot, : own.predictions.shape[1]] = own.predictions
            lists += [own.lists._replace(owners=own.lists.owners + shot)] if own.lists else []
        return Answers(
            predictions if predictions[:, width].any() else predictions[:, :width].copy(),
            Lists(*map(np.concatenate, zip(*lists, strict=True))) if lists else None,
            gave_up,
        )

    return isolating


def _prepared(decoder: sinter.Decoder, dem: stim.DetectorErrorModel) -> tuple[Answer, sinter.Decoder | None]:
    name, width = provenance_of(decoder).given, (dem.num_observables + 7) // 8
    try:
        inner = decoder.compile_decoder_for_dem(dem=dem)
    except NotImplementedError:
        raise InputError(f"the decoder {name} must implement compile_decoder_for_dem.") from None

    if isinstance(inner, Compiled):
        # A user's decoder that wraps ours is not the same as what ours chose.
        chosen = inner.chosen if isinstance(decoder, BuiltInDecoder) else None
        return lambda shots: inner.answer(np.ascontiguousarray(shots)), chosen

    def decode(shots: np.ndarray) -> Answers:
        predictions = inner.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
        shapes = [(len(shots), width), (len(shots), width + 1)]  # sinter's extra byte marks a discard.
        if getattr(predictions, "dtype", None) != np.uint8 or predictions.shape not in shapes:
            found = getattr(predictions, "dtype", type(predictions).__name__)
            raise InputError(
                f"the decoder {name} must return a uint8 array of shape {shapes[0]}, but returned {found} of "
                f"shape {np.shape(predictions)}. Pack with np.packbits(bits, axis=1, bitorder='little')."
            )
        return Answers(predictions)

    return decode, None


def copying(sources: np.ndarray, targets: np.ndarray) -> Callable[[np.ndarray, np.ndarray], None]:
    """A function that copies these bits of packed rows into those bits of other rows, where they are 0."""
    breaks = (np.diff(sources, prepend=-2) != 1) | (np.diff(targets, prepend=-2) != 1)
    starts = np.flatnonzero(breaks | (sources % 8 == 0) | (targets % 8 == 0))
    pieces = np.column_stack(
        [sources[starts], targets[starts], (1 << np.diff(starts, append=len(sources))) - 1]
    )
    return lambda source, target: kernels.copy_bits(source, pieces, target)


def multiplying(matrix: gf2.Matrix) -> Decode:
    """A function that takes each packed row x to the packed ``matrix @ x``."""
    return lambda shots: gf2.pack_bytes(
        np.ascontiguousarray((matrix @ gf2.unpack_bytes(shots, matrix.shape[1]).T).T) & 1
    )
