"""Two classical decoders, one for bit flips and one for phase flips."""

import dataclasses
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
import sinter

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders._contract import (
    BuiltInDecoder,
    Capabilities,
    Compiled,
    capabilities_of,
    compile_decoder,
)
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import DecodeResult, Predict, least_confidence
from qsim_codes.decoders.dem._apparent_heralds import apparent_erasures, as_heralds
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from qsim_codes.decoders.dem._sectors import sectors
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._syntax import Spec

DEFAULT_PART = Spec("bp_osd")


@runtime_checkable
class HalfDecoder(Protocol):
    """A decoder that works from the code, and can take bit flips or phase flips alone."""

    def compile_half(self, problem: DecodingProblem, pauli: str) -> tuple[Predict, np.ndarray]:
        """A function of whole shots that reads only what errors of this type, X or Z, can flip.

        With it come the observables that those errors flip, which are its predictions' first bits.
        """


@decoders.register
def css(
    x: sinter.Decoder = DEFAULT_PART, z: sinter.Decoder = DEFAULT_PART, sharpen: bool = False
) -> sinter.Decoder:
    """Decoder x for bit flips and decoder z for phase flips, each on its own checks.

    With ``sharpen``, x's correction reaches z as heralds: under depolarizing noise, a qubit with a
    bit flip has a phase flip half the time. To give its correction, x is handed a model in which
    every mechanism is an observable.
    """
    for part in (x, z):
        if isinstance(part, HalfDecoder):
            if sharpen:
                raise InputError(
                    f"css cannot sharpen {provenance_of(part).given}. Leave sharpen off, or use "
                    'error_reduction(method="bp") on its own, in which X and Z errors inform each other.'
                )
        elif not capabilities_of(part).needs_errors:
            raise InputError(
                f"{provenance_of(part).given} decodes a whole code from its structure, so it cannot take one "
                "half of a model. Use it on its own."
            )
    return _Css(x, z, sharpen)


@dataclass(frozen=True, repr=False)
class _Css(BuiltInDecoder):
    x: sinter.Decoder
    z: sinter.Decoder
    sharpen: bool

    @property
    def capabilities(self) -> Capabilities:
        needs_errors = not (isinstance(self.x, HalfDecoder) and isinstance(self.z, HalfDecoder))
        return dataclasses.replace(Capabilities.around(self.x, self.z), needs_errors=needs_errors)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        if isinstance(self.x, HalfDecoder) or isinstance(self.z, HalfDecoder):
            first, second = _half(self.x, problem, "X"), _half(self.z, problem, "Z")
            return Compiled(problem, lambda shots: first(shots) | second(shots))
        model = problem.model if self.sharpen else as_heralds(problem.model, apparent_erasures(problem.model))
        masks = sectors(model)
        is_whole = masks[0].all() and model.num_observables and not model.tags[-1]
        if is_whole and (self.sharpen or repr(self.x) != repr(self.z)):
            warnings.warn(
                "css cannot tell this model's bit flips from its phase flips, so x decodes all of it and z "
                "is not used. Tag the detectors check=X or check=Z.",
                StudyWarning,
                2,
            )
        bit_flips, phase_flips = (model.restricted(mask) for mask in masks)
        sharpen = self.sharpen and phase_flips.num_observables > 0
        if sharpen and model.is_heralded.any():
            raise InputError("css cannot sharpen a model that has heralds of its own. Leave sharpen off.")
        if sharpen:
            bit_flips, phase_flips, flipped = _coupled(bit_flips, phase_flips)
            true_flips, own = gf2.multiplying(gf2.mod2(flipped.T)), int(masks[1][: model.num_detectors].sum())
            heralds = _copying(np.arange(flipped.shape[0]), own + np.arange(flipped.shape[0]))
        x, z = _Part(self.x, bit_flips, masks[0], problem), _Part(self.z, phase_flips, masks[1], problem)

        def decode(shots: np.ndarray) -> DecodeResult:
            predictions = np.zeros((len(shots), (model.num_observables + 7) // 8), np.uint8)
            from_x, for_z = x.decode(x.inputs(shots)), z.inputs(shots)
            if sharpen:
                heralds(from_x.predictions, for_z)
            from_z = z.decode(for_z)
            x.write(true_flips(from_x.predictions) if sharpen else from_x.predictions, predictions)
            z.write(from_z.predictions, predictions)
            run = [own.confidence for part, own in ((x, from_x), (z, from_z)) if part.is_run]
            run += [np.full(len(shots), np.inf)] * problem.wants_confidence  # Neither part may have run.
            return DecodeResult(predictions, confidence=least_confidence(run))

        return Compiled.of_model(problem, decode)


class _Part:
    """A sector's decoder, and where its bits are. With no error that flips an observable, it is not run."""

    def __init__(self, decoder: sinter.Decoder, model: ErrorModel, mask: np.ndarray, whole: DecodingProblem):
        self._name, model = provenance_of(decoder).given, model.merged()
        self._input_bytes, self._output_bytes = -(-model.num_detectors // 8), -(-model.num_observables // 8)
        self.is_run = model.symptoms[:, model.num_detectors :].nnz > 0
        inputs, outputs = map(np.flatnonzero, np.split(mask, [whole.num_detectors]))
        if self.is_run:
            self._compiled = compile_decoder(decoder, whole.part(model.to_dem()))
        self._read = _copying(inputs, np.arange(len(inputs)))
        self.write = _copying(np.arange(len(outputs)), outputs)

    def inputs(self, shots: np.ndarray) -> np.ndarray:
        own = np.zeros((len(shots), self._input_bytes), np.uint8)
        if self.is_run:
            self._read(shots, own)
        return own

    def decode(self, own: np.ndarray) -> DecodeResult:
        if not self.is_run:
            return DecodeResult(np.zeros((len(own), self._output_bytes), np.uint8))
        result = self._compiled.decode_or_give_up(own)
        if result.discarded is not None and result.discarded.any():
            raise InputError(
                f"the decoder {self._name} discarded a shot, but css needs a prediction "
                "for every shot. Use that decoder on its own."
            )
        return result._replace(predictions=np.ascontiguousarray(result.predictions))


def _half(decoder: sinter.Decoder, problem: DecodingProblem, pauli: str) -> Predict:
    """From whole shots to whole predictions, which are 0 where the other type of error decides."""
    width = (problem.num_observables + 7) // 8
    if isinstance(decoder, HalfDecoder):
        predict, observables = decoder.compile_half(problem, pauli)
    else:
        model = as_heralds(problem.model, apparent_erasures(problem.model))
        mask = sectors(model)["XZ".index(pauli)]
        part = _Part(decoder, model.restricted(mask), mask, problem)
        # The model takes its likely errors as having happened.
        seen, flipped = np.split(problem.model_and_offset[1], [problem.num_detectors])
        observables = np.flatnonzero(mask[problem.num_detectors :])
        seen, flipped = gf2.pack_bytes(seen), gf2.pack_bytes(flipped[observables])

        def predict(shots: np.ndarray) -> np.ndarray:
            return part.decode(part.inputs(shots ^ seen)).predictions ^ flipped

    write = _copying(np.arange(len(observables)), observables)

    def decode(shots: np.ndarray) -> np.ndarray:
        predictions = np.zeros((len(shots), width), np.uint8)
        if len(observables):
            write(np.ascontiguousarray(predict(shots)), predictions)
        return predictions

    return decode


def _coupled(first: ErrorModel, second: ErrorModel) -> tuple[ErrorModel, ErrorModel, gf2.Matrix]:
    """Models in which the first decoder's output is the second one's heralds.

    The first model's observables become its distinct symptoms; the matrix takes those to the true ones.
    """
    columns, column_of = first.visible_symptoms()
    count, visible = columns.shape[0], np.flatnonzero(column_of >= 0)
    marked = gf2.hstack([columns[:, : first.num_detectors], gf2.eye(count)])
    revealing = dataclasses.replace(
        first,
        parts=marked[column_of[visible]],
        owners=visible,
        tags=first.tags[: first.num_detectors] + [""] * count,
    )
    split = second.num_detectors
    heralded = ErrorModel(
        split + count,
        second.probabilities,
        np.where(column_of >= 0, split + column_of, NO_HERALD),
        gf2.hstack([second.parts[:, :split], gf2.zeros(len(second.owners), count), second.parts[:, split:]]),
        second.owners,
        second.tags[:split] + [tags.HERALD] * count + second.tags[split:],
    )
    return revealing, heralded, columns[:, first.num_detectors :]


@decoders.register
def c_to_q(x: sinter.Decoder = DEFAULT_PART, z: sinter.Decoder = DEFAULT_PART) -> sinter.Decoder:
    """The quantum decoder made of classical decoder x for bit flips and z for phase flips.

    What it leaves is the logical Pauli Z^f2(e2) X^f1(e1) of Nakata, Matsuura and Koashi's Eq. B12,
    where f1 is x and f2 is z. Neither sees the other's syndrome, so it is ``css`` without sharpening.
    Each is a decoder of error models, or ``error_reduction``, which needs no model.
    """
    return css(x, z)


def _copying(sources: np.ndarray, targets: np.ndarray) -> Callable[[np.ndarray, np.ndarray], None]:
    """A function that copies these bits of packed rows into those bits of other rows, where they are 0."""
    breaks = (np.diff(sources, prepend=-2) != 1) | (np.diff(targets, prepend=-2) != 1)
    starts = np.flatnonzero(breaks | (sources % 8 == 0) | (targets % 8 == 0))
    pieces = np.column_stack(
        [sources[starts], targets[starts], (1 << np.diff(starts, append=len(sources))) - 1]
    )
    return lambda source, target: kernels.copy_bits(source, pieces, target)
