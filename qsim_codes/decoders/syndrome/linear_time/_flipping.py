"""Error reduction by bit flipping, stage by stage in the unencoder's order."""

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import Stages
from qsim_codes.codes.composite._stage import Stage
from qsim_codes.decoders.dem.bp._solvers import rows
from qsim_codes.decoders.syndrome.linear_time._wire_graph import FLIPPED_BY, detectors_by_qubit


class _Reduction:
    """One stage as one type of error sees it.

    An error on a check qubit of one block only corrupts its own measurement. On the other block it
    also spreads to the message.
    """

    def __init__(self, stage: Stage, pauli: str, detector_of: np.ndarray) -> None:
        if pauli == "X":
            measured, spreading = stage.z_checks, stage.x_checks
            on_message, directly, spread = stage.b, stage.d, stage.a.T
            on_spreading = directly
        else:
            measured, spreading = stage.x_checks, stage.z_checks
            on_message, directly, spread = stage.a, stage.d.T, stage.b.T
            on_spreading = None if stage.shielded else gf2.mod2(on_message @ spread + directly)
        self._message, self._measured, self._spreading = stage.message, measured, spreading
        self._detectors = detector_of[measured]
        self._on_message, self._directly, self._spread = rows(on_message), rows(directly), rows(spread)
        self._sees_spread = pauli == "Z"
        # The check qubits of a shielded stage are already right, so only the message flips.
        flipped = on_message if stage.shielded else gf2.hstack([on_message, on_spreading])
        self._flipped = np.concatenate([stage.message, spreading])[: flipped.shape[1]]
        self._graph = (rows(flipped), rows(flipped.T))

    def apply(self, frame: np.ndarray, detectors: np.ndarray, shots: int, parallel: bool) -> None:
        """Improve the frame, the errors found so far on each qubit, and carry it through the stage."""
        times, message, spreading = kernels.multiply_words, frame[self._message], frame[self._spreading]
        if self._sees_spread:
            message ^= times(self._spread, spreading)
        explained = (
            frame[self._measured] ^ times(self._on_message, message) ^ times(self._directly, spreading)
        )
        flips = np.zeros(len(self._flipped), np.uint64)
        flip = kernels.flip_in_parallel if parallel else kernels.flip_sequentially
        flip(*self._graph, detectors[self._detectors] ^ explained, flips, shots)
        frame[self._flipped] ^= flips
        frame[self._message] ^= times(self._spread, frame[self._spreading])


class Flipping:
    """Decodes shots whose first detectors are the check qubits' measurements."""

    def __init__(self, stages: Stages, basis: str, parallel: bool) -> None:
        self._qubits, self._message, self._parallel = stages.num_qubits, stages.message, parallel
        detector_of = detectors_by_qubit(stages)
        self._reductions = [
            [_Reduction(stage, FLIPPED_BY[kind], detector_of) for stage in reversed(stages.stages)]
            for kind in basis
        ]

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        return np.vstack([self._decode(part) for part in np.split(shots, range(64, len(shots), 64))])

    def _decode(self, shots: np.ndarray) -> np.ndarray:
        """Up to 64 shots, each in one bit of every word."""
        detectors = kernels.slice_bits(shots)
        flips = []
        for reductions in self._reductions:
            frame = np.zeros(self._qubits, np.uint64)
            for reduction in reductions:
                reduction.apply(frame, detectors, len(shots), self._parallel)
            flips.append(frame[self._message])
        return kernels.unslice_bits(np.concatenate(flips), len(shots))
