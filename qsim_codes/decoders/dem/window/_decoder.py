"""A sliding window around any decoder."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders._contract import BuiltInDecoder, Compiled, Decode, compiled
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem._apparent_heralds import apparent_heralds, as_heralds
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.window._windows import Window, rounds_of, windows
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import PositiveCount
from qsim_codes.spec._syntax import Spec

_DEFAULT = Spec("bp_osd")


@decoders.register
def window(
    decoder: sinter.Decoder = _DEFAULT, size: PositiveCount = 10, commit: PositiveCount | None = None
) -> sinter.Decoder:
    """Any decoder on ``size`` rounds at a time, so that time is linear in the rounds.

    The errors found in a window's first ``commit`` rounds, by default half of them, are kept, and the
    window moves on that far. A model of at most ``size`` rounds goes to the decoder whole.
    """
    if commit is not None and commit > size:
        raise InputError(f"window cannot commit {commit} rounds of {size}. Lower commit, or raise size.")
    return _Window(decoder, size, commit or max(size // 2, 1))


@dataclass(frozen=True, repr=False)
class _Window(BuiltInDecoder):
    decoder: sinter.Decoder
    size: int
    commit: int

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        sliding = None if _is_channel(dem) else self._sliding(dem)
        return Compiled(sliding or compiled(self.decoder, dem), dem)

    def _sliding(self, dem: stim.DetectorErrorModel) -> Decode | None:
        model, offset = ErrorModel.from_dem(dem).without_likely_errors()
        model = as_heralds(model, apparent_heralds(model)).merged()
        coordinates = dem.flattened().get_detector_coordinates()
        rounds = rounds_of(model, coordinates)
        if rounds.max(initial=0) < self.size:
            return None
        sliding = _Sliding(offset, model.num_detectors)
        known: dict[Hashable, Decode] = {}
        for piece in windows(model, rounds, self.size, self.commit):
            if len(piece.outputs):
                if (key := piece.fingerprint()) not in known:
                    known[key] = compiled(self.decoder, _as_dem(piece, coordinates))
                sliding.add(piece, known[key])
        return sliding


def _is_channel(dem: stim.DetectorErrorModel) -> bool:
    """The channel experiment has one round, though the rows of a planar code can look like many."""
    described = {tags.PAULI, tags.ERASURE} & tags.of_first_detector(dem).keys()
    return bool(described) and not dem.get_detector_coordinates(only=[0])[0]


def _as_dem(piece: Window, coordinates: dict[int, list[float]]) -> stim.DetectorErrorModel:
    """With coordinates, since some decoders read colours or positions from them."""
    dem = stim.DetectorErrorModel()
    for index, detector in enumerate(piece.inputs.tolist()):
        if coordinates[detector]:
            dem.append("detector", coordinates[detector], [stim.target_relative_detector_id(index)])
    return dem + piece.model.merged().to_dem()


class _Bits:
    """Some bits of packed rows, reached without unpacking the rest."""

    def __init__(self, columns: np.ndarray) -> None:
        self._bytes, places = np.unique(columns >> 3, return_inverse=True)
        self._places = 8 * places + (columns & 7)
        self.width = (len(columns) + 7) // 8

    def read(self, rows: np.ndarray) -> np.ndarray:
        bits = gf2.unpack_bytes(rows.take(self._bytes, axis=1), 8 * len(self._bytes))
        return gf2.pack_bytes(bits.take(self._places, axis=1))

    def flip(self, rows: np.ndarray, flips: np.ndarray) -> None:
        bits = np.zeros((len(rows), 8 * len(self._bytes)), np.uint8)
        bits[:, self._places] = gf2.unpack_bytes(flips, len(self._places))
        rows[:, self._bytes] ^= gf2.pack_bytes(bits)


class _Sliding:
    """Works on a row a shot: the bytes of the detectors not yet explained, then those of the prediction."""

    def __init__(self, offset: np.ndarray, num_detectors: int) -> None:
        self._detector_offset, self._observable_offset = map(
            gf2.pack_bytes, np.split(offset, [num_detectors])
        )
        self._num_detectors = num_detectors
        self._steps: list[tuple[_Bits, Decode, _Bits]] = []

    def add(self, piece: Window, decode: Decode) -> None:
        padding = -self._num_detectors % 8 * (piece.outputs >= self._num_detectors)
        self._steps.append((_Bits(piece.inputs), decode, _Bits(piece.outputs + padding)))

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        rows = np.hstack([shots ^ self._detector_offset, np.tile(self._observable_offset, (len(shots), 1))])
        discarded = np.zeros(len(shots), np.bool_)
        for inputs, decode, outputs in self._steps:
            flips = decode(inputs.read(rows))
            discarded |= flips[:, outputs.width :].any(axis=1)
            outputs.flip(rows, flips)
        predictions = rows[:, shots.shape[1] :]
        return np.column_stack([predictions, discarded]) if discarded.any() else predictions.copy()
