"""Shots that were recorded elsewhere: their detectors and observables side by side, and what they show."""

import hashlib
import itertools
from collections.abc import Iterator

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.errors import InputError
from qsim_codes.formats._shots import SURELY, ShotFile

_LARGEST, _MOST_CELLS = 8192, 1 << 22


class Recording:
    """``shots``, the digests and what has fired describe the last whole pass over the files."""

    def __init__(self, detectors: ShotFile, observables: ShotFile | None) -> None:
        self.detectors, self._observables = detectors, observables
        self.has_observables = observables is not None or detectors.observables > 0
        self._size = max(64, min(_LARGEST, _MOST_CELLS // (detectors.width + detectors.spare)) // 64 * 64)
        self.shots, self.digests = 0, ("", "")
        self._fired, self._has_flips = np.zeros(0, np.uint8), False

    def count(self) -> int | None:
        """Read the files through, so that a fault in them costs no decoding. A pipe has only one pass."""
        if any(file and file.path.is_fifo() for file in (self.detectors, self._observables)):
            return None
        return sum(len(detectors) for detectors, _ in self._pairs())

    def batches(self) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
        """Packed detectors, and packed observables if there are any."""
        hashes = hashlib.sha256(), hashlib.sha256()
        self.shots, self._fired = 0, np.zeros(-(-self.detectors.detectors // 8), np.uint8)
        for detectors, flips in self._pairs():
            self.shots += len(detectors)
            self._fired |= np.bitwise_or.reduce(detectors)
            if flips is not None:
                self._has_flips |= bool(flips.any())
                hashes[0].update(detectors.tobytes())
                hashes[1].update(flips.tobytes())
            yield detectors, flips
        self.digests = hashes[0].hexdigest()[:16], hashes[1].hexdigest()[:8]

    def _pairs(self) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
        first, second = self.detectors, self._observables
        shots = labels = 0
        for rows, flips in itertools.zip_longest(
            first.batches(self._size), second.batches(self._size) if second else ()
        ):
            shots += 0 if rows is None else len(rows)
            labels += 0 if flips is None else len(flips)
            if first.observables:
                bits = gf2.unpack_bytes(rows, first.width)
                yield gf2.pack_bytes(bits[:, : first.detectors]), gf2.pack_bytes(bits[:, first.detectors :])
            elif second is None or shots == labels:
                yield rows, flips
        if not shots:
            raise InputError(f"{first.path} holds no shots.")
        if second and shots != labels:
            raise InputError(
                f"{first.path} has {shots:,} shots, but {second.path} has {labels:,}, read with the "
                f"{first.detectors:,} detectors and {second.observables:,} observables of {first.model}. "
                "Check that the three belong together."
            )

    def doubts(self, model: ErrorModel | None, predicted_flips: int) -> Iterator[str]:
        """Signs of a wrong file, in the formats that do not show how long a shot is."""
        file = self.detectors
        if file.has_spare and not self.has_observables:
            risk = " Otherwise its shots are misread." * (file.format == "b8")
            yield f"{file.path} seems to hold observables too. If so, give --appended-observables.{risk}"
        if self.has_observables and not self._has_flips and predicted_flips >= SURELY:
            yield (
                f"no observable in {(self._observables or file).path} ever flips, though the decoder "
                f"predicts a flip in {predicted_flips:,} shots. If the file lacks the observables, the count "
                "of errors means nothing."
            )
        if model is None or not self._fired.any():
            return
        fired = gf2.unpack_bytes(self._fired, file.detectors)
        symptoms = model.symptoms_and_heralds()[:, : file.detectors]
        used = int(np.flatnonzero(fired)[-1]) + 1
        expected = self.shots * model.probabilities[gf2.row_weights(symptoms[:, used:]) > 0].sum()
        if expected > SURELY:
            yield (
                f"{file.path} uses only the first {used:,} of the {file.detectors:,} detectors of "
                f"{file.model}, which expects about {expected:,.0f} errors on the others. Check that the two "
                "belong together."
            )
