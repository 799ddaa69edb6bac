"""What a decoder declares and implements, and the adapters to and from sinter's interface."""

import abc
import contextlib
import functools
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._result import Decode, DecodeResult, Predict
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.errors import GaveUp, InputError, StudyWarning
from qsim_codes.families._named import remember
from qsim_codes.spec._provenance import provenance_of

# Whether a user's decoder is at work. Through sinter's interface, it could not learn of a refused shot.
_is_held = ContextVar("is_held", default=False)


@dataclass(frozen=True)
class Capabilities:
    """What studies and other decoders may ask of a decoder without running it."""

    least_batch: int = 64
    """The fewest shots worth decoding at once."""
    needs_errors: bool = True
    """Whether it reads the DEM's errors. If not, it works from the code, and takes only a whole one."""
    lists: bool = False
    confidence: bool = False
    """Whether it fills ``DecodeResult.confidence`` for a problem that ``wants_confidence``.

    Compiling may still refuse a problem that it could decode without one."""
    erasures: bool = False
    """Whether its ``corrector`` uses erasures and returns low-weight errors, as GMD decoding needs."""
    matching: bool = False
    """Whether it runs minimum-weight perfect matching, and so sees an error on many detectors as several."""
    chooses: bool = False
    """Whether it only picks another decoder. With ``holds_choice``, a study picks one for a whole family."""
    holds_choice: bool = False

    @staticmethod
    def around(*inner: sinter.Decoder, problem: DecodingProblem | None = None) -> "Capabilities":
        """Those of a decoder that hands these the pieces of a DEM, or else this whole problem."""
        parts = [capabilities_of(decoder, problem) for decoder in inner]
        # Only compiling tells whether a user's decoder has a confidence, or the one that a piece will get.
        may_be_confident = (
            part.confidence or not isinstance(decoder, BuiltInDecoder) or (part.chooses and problem is None)
            for decoder, part in zip(inner, parts, strict=True)
        )
        return Capabilities(
            least_batch=max(part.least_batch for part in parts),
            confidence=all(may_be_confident),
            matching=any(part.matching for part in parts),
        )


class BuiltInDecoder(sinter.Decoder, abc.ABC):
    """Holds settings alone. A subclass with fixed ``capabilities`` sets them as a class attribute."""

    @property
    def capabilities(self) -> Capabilities:
        return Capabilities()

    def capabilities_for(self, problem: DecodingProblem) -> Capabilities:
        """They differ from ``capabilities`` only if the method depends on the problem."""
        return self.capabilities

    @abc.abstractmethod
    def compile_for(self, problem: DecodingProblem) -> "Compiled": ...

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        compiled = self.compile_for(DecodingProblem.from_dem(dem))
        compiled.with_confidence = functools.cache(
            lambda: _compile_built_in(self, DecodingProblem.from_dem(dem, wants_confidence=True))
        )
        return compiled

    def __repr__(self) -> str:
        return f"<decoder: {provenance_of(self).full}>"


class ModelDecoder(BuiltInDecoder):
    """A decoder that works from an ``ErrorModel``."""

    @abc.abstractmethod
    def _prepare(self, model: ErrorModel) -> Predict | Decode:
        """Get ready for a model whose unheralded mechanisms have probabilities of at most 1/2."""

    def compile_for(self, problem: DecodingProblem) -> "Compiled":
        return Compiled.of_model(problem, self._prepare(problem.model))


class Compiled(sinter.CompiledDecoder):
    """``choice`` is what runs, if the decoder chose its method. Compiling that gives the same decoder.

    ``with_confidence`` gives the same decoder as compiled for a problem that wants a confidence.
    """

    def __init__(
        self, problem: DecodingProblem, decode: Predict | Decode, choice: sinter.Decoder | None = None
    ) -> None:
        self._decode, self.choice = decode, choice
        self.with_confidence: Callable[[], Compiled] | None = None
        self._num_detectors, self._num_observables = problem.num_detectors, problem.num_observables

    @staticmethod
    def of_model(problem: DecodingProblem, decode: Predict | Decode) -> "Compiled":
        """From a decoder of ``problem.model``, which takes the likely errors as having happened."""
        if not (offset := problem.model_and_offset[1]).any():
            return Compiled(problem, decode)
        detectors, observables = map(gf2.pack_bytes, np.split(offset, [problem.num_detectors]))

        def shifted(shots: np.ndarray) -> DecodeResult:
            result = DecodeResult.of(decode(shots ^ detectors))
            lists = result.lists and result.lists._replace(entries=result.lists.entries ^ observables)
            return result._replace(predictions=result.predictions ^ observables, lists=lists)

        return Compiled(problem, shifted)

    def decode_or_give_up(self, shots: np.ndarray) -> DecodeResult:
        """For a decoder that holds this one: ``GaveUp`` passes through to the outermost."""
        return DecodeResult.of(self._decode(np.ascontiguousarray(shots)))

    def decode(self, shots: np.ndarray) -> DecodeResult:
        result = self.decode_quietly(shots)
        if result.gave_up is not None and result.gave_up.any():
            warnings.warn(f"the decoder gave up on a shot: {result.reason}", StudyWarning, 2)
        return result

    def decode_quietly(self, shots: np.ndarray) -> DecodeResult:
        """If it gives up on a batch, it is asked for each shot alone. A refused one gets no flips."""
        with contextlib.suppress(GaveUp):
            return self.decode_or_give_up(shots.copy())
        nothing = np.zeros((len(shots), (self._num_observables + 7) // 8), np.uint8)
        results = [DecodeResult(nothing[:0], gave_up=np.zeros(0, np.bool_))]
        for shot in shots:
            try:
                results.append(self.decode_or_give_up(shot[None].copy()))
            except GaveUp as error:
                results.append(DecodeResult(nothing[:1], gave_up=np.ones(1, np.bool_), reason=str(error)))
        return DecodeResult.joined(results)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: np.ndarray) -> np.ndarray:
        return self._for_sinter(bit_packed_detection_event_data)[0]

    def decode_with_confidence(
        self, *, bit_packed_detection_event_data: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The predictions of ``decode_shots_bit_packed``, and how sure each of them is.

        Args:
            bit_packed_detection_event_data: A uint8 array with a row per shot, as stim packs it.

        Returns:
            The packed predictions, and a float for each shot: the natural logarithm of the ratio of the
            two likeliest logical classes. It is 0 for a tie, and infinite if no other class is possible.
        """
        if self.with_confidence:
            confident = self.with_confidence()
            return confident.decode_with_confidence(
                bit_packed_detection_event_data=bit_packed_detection_event_data
            )
        predictions, confidence = self._for_sinter(bit_packed_detection_event_data)
        if confidence is None:  # Every shot was given up on, or there was none.
            confidence = np.zeros(len(predictions))
        return predictions, np.maximum(confidence, 0)

    def _for_sinter(self, given: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        shots, width = np.asarray(given), (self._num_detectors + 7) // 8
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
        predictions, discarded, confidence, *_ = (self.decode_or_give_up if _is_held.get() else self.decode)(
            shots
        )
        return predictions if discarded is None else np.column_stack([predictions, discarded]), confidence


def capabilities_of(decoder: sinter.Decoder, problem: DecodingProblem | None = None) -> Capabilities:
    """Those of any sinter decoder: on this problem or, without one, before it has chosen a method."""
    if not isinstance(decoder, BuiltInDecoder):
        return Capabilities(least_batch=1)
    return decoder.capabilities if problem is None else decoder.capabilities_for(problem)


def _compile_built_in(decoder: BuiltInDecoder, problem: DecodingProblem) -> Compiled:
    if problem.wants_confidence and not (known := decoder.capabilities_for(problem)).confidence:
        runs = decoder.compile_for(problem).choice if known.chooses else None
        name = f"its choice here, {provenance_of(runs).given.name}," if runs else provenance_of(decoder).given
        raise InputError(
            f"{name} gives no confidence. Those that do are ensemble, lookup, matching and tensor_network."
        )
    return decoder.compile_for(problem)


def compile_decoder(decoder: sinter.Decoder, problem: DecodingProblem) -> Compiled:
    """Any sinter decoder. A user's gets a DEM, and the shape of its answers is checked."""
    # A user's CodeDecoder may override sinter's method, and must then be called through it.
    if getattr(decoder.compile_decoder_for_dem, "__func__", None) is BuiltInDecoder.compile_decoder_for_dem:
        return _compile_built_in(decoder, problem)
    name, width = provenance_of(decoder).given, (problem.num_observables + 7) // 8
    dem = problem.dem if capabilities_of(decoder, problem).needs_errors else problem.outline
    if problem.given_code is not None:
        remember(problem.given_code)  # It may pass the DEM on to a built-in decoder.
    try:
        inner = decoder.compile_decoder_for_dem(dem=dem)
    except NotImplementedError:
        raise InputError(f"the decoder {name} must implement compile_decoder_for_dem.") from None
    if isinstance(inner, Compiled):  # Its choice is dropped, since the user's decoder may differ from that.
        if problem.wants_confidence and inner.with_confidence:
            inner = inner.with_confidence()
        return Compiled(problem, inner.decode_or_give_up)
    if problem.wants_confidence and not hasattr(inner, "decode_with_confidence"):
        raise InputError(
            f"the decoder {name} gives no confidence. Its compiled decoder needs a method "
            "decode_with_confidence, which returns the predictions and a number for each shot."
        )

    def decode(shots: np.ndarray) -> DecodeResult:
        token, confidence = _is_held.set(True), None
        try:
            if problem.wants_confidence:
                answer = inner.decode_with_confidence(bit_packed_detection_event_data=shots)
                predictions, confidence = _checked_confidence(answer, len(shots), name)
            else:
                predictions = inner.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
        finally:
            _is_held.reset(token)
        shapes = [(len(shots), width), (len(shots), width + 1)]  # sinter's extra byte marks a discard.
        if getattr(predictions, "dtype", None) != np.uint8 or predictions.shape not in shapes:
            found = getattr(predictions, "dtype", type(predictions).__name__)
            raise InputError(
                f"the decoder {name} must return a uint8 array of shape {shapes[0]}, but returned {found} of "
                f"shape {np.shape(predictions)}. Pack with np.packbits(bits, axis=1, bitorder='little')."
            )
        discarded = np.asarray(predictions[:, width:].any(axis=1))
        return DecodeResult(predictions[:, :width], discarded if discarded.any() else None, confidence)

    return Compiled(problem, decode)


def _checked_confidence(answer: object, shots: int, name: object) -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(answer, tuple) or len(answer) != 2:
        found = type(answer).__name__
    elif (values := np.asarray(answer[1])).shape != (shots,) or values.dtype.kind not in "biuf":
        found = f"confidences of {values.dtype} and shape {values.shape}"
    elif not (values >= 0).all():
        found = f"the confidence {values[~(values >= 0)][0]}"
    else:
        return answer[0], values.astype(np.float64)
    raise InputError(
        f"decode_with_confidence of the decoder {name} must return a pair: the predictions, and an array "
        f"of shape ({shots},) of numbers from 0 to infinity. It returned {found}."
    )
