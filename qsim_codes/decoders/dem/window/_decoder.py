"""A sliding window around any decoder."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled, compile_decoder
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Decode, DecodeResult, least_confidence
from qsim_codes.decoders.dem._apparent_heralds import apparent_heralds, as_heralds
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

    @property
    def capabilities(self) -> Capabilities:
        return Capabilities.around(self.decoder)

    def capabilities_for(self, problem: DecodingProblem) -> Capabilities:
        return Capabilities.around(self.decoder, problem=problem if _is_one_round(problem) else None)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        if not _is_one_round(problem) and (sliding := self._sliding(problem)):
            return Compiled.of_model(problem, sliding)
        whole = compile_decoder(self.decoder, problem)
        return Compiled(problem, lambda shots: whole.decode_or_give_up(shots)._replace(lists=None))

    def _sliding(self, problem: DecodingProblem) -> Decode | None:
        model = as_heralds(problem.model, apparent_heralds(problem.model)).merged()
        coordinates = problem.dem.flattened().get_detector_coordinates()
        rounds = rounds_of(model, coordinates)
        if rounds.max(initial=0) < self.size:
            return None
        sliding = _Sliding(problem)
        known: dict[Hashable, Compiled] = {}
        for piece in windows(model, rounds, self.size, self.commit):
            if len(piece.outputs):
                if (key := piece.fingerprint()) not in known:
                    known[key] = self._compiled(problem.part(_as_dem(piece, coordinates)))
                sliding.add(piece, known[key].decode_or_give_up)
        return sliding

    def _compiled(self, piece: DecodingProblem) -> Compiled:
        try:
            return compile_decoder(self.decoder, piece)
        except InputError as error:
            if not piece.wants_confidence:
                raise
            raise InputError(
                f"in a window, whose observables include later rounds' detectors, {error}"
            ) from None


def _is_one_round(problem: DecodingProblem) -> bool:
    """A code-capacity experiment has one round, though the rows of a planar code can look like many."""
    return problem.tag.describes_noise and not problem.dem.get_detector_coordinates(only=[0])[0]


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

    def read(self, rows: np.ndarray) -> np.ndarray:
        bits = gf2.unpack_bytes(rows.take(self._bytes, axis=1), 8 * len(self._bytes))
        return gf2.pack_bytes(bits.take(self._places, axis=1))

    def flip(self, rows: np.ndarray, flips: np.ndarray) -> None:
        bits = np.zeros((len(rows), 8 * len(self._bytes)), np.uint8)
        bits[:, self._places] = gf2.unpack_bytes(flips, len(self._places))
        rows[:, self._bytes] ^= gf2.pack_bytes(bits)


class _Sliding:
    """Keeps a row per shot: the bytes of the detectors not yet explained, then those of the prediction."""

    def __init__(self, problem: DecodingProblem) -> None:
        self._num_detectors, self._output_bytes = problem.num_detectors, (problem.num_observables + 7) // 8
        self._wants_confidence = problem.wants_confidence
        self._steps: list[tuple[_Bits, Decode, _Bits]] = []

    def add(self, piece: Window, decode: Decode) -> None:
        padding = -self._num_detectors % 8 * (piece.outputs >= self._num_detectors)
        self._steps.append((_Bits(piece.inputs), decode, _Bits(piece.outputs + padding)))

    def __call__(self, shots: np.ndarray) -> DecodeResult:
        rows = np.pad(shots, ((0, 0), (0, self._output_bytes)))
        discarded = None
        confidences: list[np.ndarray | None] = [np.full(len(shots), np.inf)] * self._wants_confidence
        for inputs, decode, outputs in self._steps:
            result = decode(inputs.read(rows))
            outputs.flip(rows, result.predictions)
            confidences.append(result.confidence)
            if result.discarded is not None:
                discarded = result.discarded if discarded is None else discarded | result.discarded
        return DecodeResult(rows[:, shots.shape[1] :].copy(), discarded, least_confidence(confidences))
