"""A code of error-reduction stages as an outer code. Its encoder stands in for its dense checks."""

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import Stages
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem.bp._solvers import as_words
from qsim_codes.decoders.syndrome._any_decoder import as_log_odds, with_heralds
from qsim_codes.decoders.syndrome.linear_time._flipping import Flipping
from qsim_codes.decoders.syndrome.linear_time._wire_graph import WireBelief

# Sum-product, unlike min-sum, needs log odds on their true scale.
_LEVELS = np.array([12, 9, 7, 5.5, 4.3, 3.3, 2.4, 1.6, 0.8, 0])


class Frames:
    """Carries errors, rows (x | z), through the encoder in linear time.

    Before the encoder, an error is its syndrome on the check qubits and its logical flips on the message.
    """

    def __init__(self, stages: Stages) -> None:
        self.stages, n = stages, stages.num_qubits
        self._checks = np.concatenate([n + stages.pluses, stages.zeros])
        self._logicals = {"X": n + stages.message, "Z": stages.message}
        groups = [group for stage in stages.stages for group in stage.cnots()]
        controls, targets = (np.concatenate(ends).astype(np.int64) for ends in zip(*groups, strict=True))
        # A CNOT copies X from its control, and Z from its target.
        self._encoder = np.concatenate([controls, n + targets]), np.concatenate([targets, n + controls])
        self._unencoder = self._encoder[0][::-1].copy(), self._encoder[1][::-1].copy()

    def syndromes(self, errors: np.ndarray) -> np.ndarray:
        return _through(self._unencoder, errors).take(self._checks, axis=1)

    def flips(self, basis: str, errors: np.ndarray) -> np.ndarray:
        return _through(self._unencoder, errors).take(self._of_basis(basis), axis=1)

    def errors(self, syndromes: np.ndarray, flips: np.ndarray) -> np.ndarray:
        """Some errors with these syndromes, and these flips in basis XZ."""
        bare = np.zeros((len(flips), 2 * self.stages.num_qubits), np.uint8)
        bare[:, self._checks], bare[:, self._of_basis("XZ")] = syndromes, flips
        return _through(self._encoder, bare)

    def _of_basis(self, basis: str) -> np.ndarray:
        return np.concatenate([self._logicals[kind] for kind in basis])


def _through(additions: tuple[np.ndarray, np.ndarray], rows: np.ndarray) -> np.ndarray:
    words = as_words(gf2.pack_bytes(np.ascontiguousarray(rows.astype(np.uint8).T)))
    kernels.add_rows(words, *additions)
    return np.ascontiguousarray(gf2.unpack_bytes(words.view(np.uint8), len(rows)).T)


class StagedOuter:
    """Takes syndromes, and the probability of each bit of an error, to errors. Only bp reads the latter."""

    def __init__(self, frames: Frames, method: str, iterations: int) -> None:
        self._frames, self._flips, self._is_soft = frames, 2 * len(frames.stages.message), method == "bp"
        self._decode: Predict
        if self._is_soft:
            clear = np.array([1, np.exp(-_LEVELS[0])])
            joint = np.outer(clear, clear)
            self._decode = WireBelief(frames.stages, "XZ", joint, False, iterations, _LEVELS[1:])
        else:
            self._decode = Flipping(frames.stages, "XZ", method == "parallel")

    def __call__(self, syndromes: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
        if self._is_soft:
            shots = with_heralds(syndromes, as_log_odds(posteriors), _LEVELS)
        else:
            shots = gf2.pack_bytes(syndromes)
        return self._frames.errors(syndromes, gf2.unpack_bytes(self._decode(shots), self._flips))
