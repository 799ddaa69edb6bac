"""Two classical decoders, one for bit flips and one for phase flips."""

import dataclasses
import warnings
from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders._contract import Decode, ModelDecoder, OutlineDecoder, compiled, copying, multiplying
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem._apparent_heralds import apparent_erasures, as_heralds
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from qsim_codes.decoders.dem._sectors import sectors
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._syntax import Spec

DEFAULT_PART = Spec("bp_osd")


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
        if isinstance(part, OutlineDecoder):
            raise InputError(
                f"{provenance_of(part).given} decodes a whole code from its structure, so it cannot take one "
                "half of a model. Use it on its own; its flipping methods already keep the halves apart."
            )
    return _Css(x, z, sharpen)


@dataclass(frozen=True, repr=False)
class _Css(ModelDecoder):
    x: sinter.Decoder
    z: sinter.Decoder
    sharpen: bool

    def _prepare(self, model: ErrorModel) -> Decode:
        if not self.sharpen:
            model = as_heralds(model, apparent_erasures(model))
        detectors = model.num_detectors
        masks = sectors(model)
        if (
            masks[0].all()
            and model.num_observables
            and not model.tags[-1]
            and (self.sharpen or repr(self.x) != repr(self.z))
        ):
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
            true_flips, own = multiplying(gf2.mod2(flipped.T)), int(masks[1][:detectors].sum())
            heralds = copying(np.arange(flipped.shape[0]), own + np.arange(flipped.shape[0]))
        parts = [
            _Part(*part, detectors)
            for part in zip((self.x, self.z), (bit_flips, phase_flips), masks, strict=True)
        ]

        def decode(shots: np.ndarray) -> np.ndarray:
            predictions = np.zeros((len(shots), (model.num_observables + 7) // 8), np.uint8)
            from_x, for_z = parts[0].decode(parts[0].inputs(shots)), parts[1].inputs(shots)
            if sharpen:
                heralds(from_x, for_z)
            parts[0].write(true_flips(from_x) if sharpen else from_x, predictions)
            parts[1].write(parts[1].decode(for_z), predictions)
            return predictions

        return decode


class _Part:
    """A sector's decoder, and where its bits are. With no error that flips an observable, it is not run."""

    def __init__(self, decoder: sinter.Decoder, model: ErrorModel, mask: np.ndarray, detectors: int) -> None:
        model, inputs, outputs = (
            model.merged(),
            np.flatnonzero(mask[:detectors]),
            np.flatnonzero(mask[detectors:]),
        )
        self._name = provenance_of(decoder).given
        self._input_bytes, self._output_bytes = (
            (model.num_detectors + 7) // 8,
            (model.num_observables + 7) // 8,
        )
        is_needed = model.symptoms[:, model.num_detectors :].nnz > 0
        self._decode = compiled(decoder, model.to_dem()) if is_needed else None
        inputs = inputs if is_needed else inputs[:0]
        self._read, self.write = (
            copying(inputs, np.arange(len(inputs))),
            copying(np.arange(len(outputs)), outputs),
        )

    def inputs(self, shots: np.ndarray) -> np.ndarray:
        own = np.zeros((len(shots), self._input_bytes), np.uint8)
        self._read(shots, own)
        return own

    def decode(self, own: np.ndarray) -> np.ndarray:
        if self._decode is None:
            return np.zeros((len(own), self._output_bytes), np.uint8)
        predictions = self._decode(own)
        if predictions[:, self._output_bytes :].any():
            raise InputError(
                f"the decoder {self._name} discarded a shot, but css needs a prediction "
                "for every shot. Use that decoder on its own."
            )
        return np.ascontiguousarray(predictions[:, : self._output_bytes])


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
    """
    return css(x, z)
