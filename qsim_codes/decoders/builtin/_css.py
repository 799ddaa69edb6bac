"""Two classical decoders, one for bit flips and one for phase flips."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders._base import Decode, ModelDecoder, compiled
from qsim_codes.decoders._model import NO_HERALD, ErrorModel
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._sectors import sectors
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._syntax import Spec

_DEFAULT = Spec("bp_osd")


@decoders.register
def css(x: sinter.Decoder = _DEFAULT, z: sinter.Decoder = _DEFAULT, sharpen: bool = False) -> sinter.Decoder:
    """Decoder x for bit flips and decoder z for phase flips, each on its own checks.

    With ``sharpen``, x's correction reaches z as heralds: under depolarizing noise, a qubit with a
    bit flip has a phase flip half the time. To give its correction, x is handed a model in which
    every mechanism is an observable.
    """
    return _Css(x, z, sharpen)


@dataclass(frozen=True, repr=False)
class _Css(ModelDecoder):
    x: sinter.Decoder
    z: sinter.Decoder
    sharpen: bool

    def _prepare(self, model: ErrorModel) -> Decode:
        detectors = model.num_detectors
        masks = sectors(model)
        bit_flips, phase_flips = (model.restricted(mask) for mask in masks)
        x_inputs, z_inputs = (np.flatnonzero(mask[:detectors]) for mask in masks)
        outputs = np.argsort(np.concatenate([np.flatnonzero(mask[detectors:]) for mask in masks]))
        sharpen = self.sharpen and phase_flips.num_observables > 0
        if sharpen and model.is_heralded.any():
            raise InputError("css cannot sharpen a model that has heralds of its own. Leave sharpen off.")
        if sharpen:
            bit_flips, phase_flips, flipped = _coupled(bit_flips, phase_flips)
        decode_x, decode_z = _on_bits(self.x, bit_flips), _on_bits(self.z, phase_flips)

        def decode(shots: np.ndarray) -> np.ndarray:
            bits = gf2.unpack_bytes(shots, detectors)
            from_x, for_z = decode_x(bits.take(x_inputs, axis=1)), bits.take(z_inputs, axis=1)
            if sharpen:
                from_x, for_z = from_x @ flipped & 1, np.hstack([for_z, from_x])
            return gf2.pack_bytes(np.hstack([from_x, decode_z(for_z)]).take(outputs, axis=1))

        return decode


def _on_bits(decoder: sinter.Decoder, model: ErrorModel) -> Decode:
    """A sector's decoder on unpacked bits. With no error that flips an observable, it is not run."""
    model, width = model.merged(), model.num_observables
    if not model.symptoms[:, model.num_detectors :].nnz:
        return lambda bits: np.zeros((len(bits), width), np.uint8)
    decode_packed = compiled(decoder, model.to_dem())

    def decode(bits: np.ndarray) -> np.ndarray:
        predictions = decode_packed(gf2.pack_bytes(bits))
        if predictions[:, (width + 7) // 8 :].any():
            raise InputError(
                f"the decoder {provenance_of(decoder).given} discarded a shot, but css needs a prediction "
                "for every shot. Use that decoder on its own."
            )
        return gf2.unpack_bytes(predictions, width)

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
