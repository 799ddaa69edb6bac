"""The unencoder's sparse graph gate by gate, with a variable for each place where a gate's fault can strike.

A fault in the encoder passes through the later gates and then their inverses, so it acts as the same fault at
that gate of the unencoder. For one type of error, a CNOT copies from a source to a sink, and its noise is
three independent flips: of the source before it, of the source after it, and of the sink.
"""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits._gates import Layer
from qsim_codes.codes._construction import Stages
from qsim_codes.decoders.syndrome.linear_time._wire_graph import Wiring, detectors_by_qubit
from qsim_codes.kernels.bp._arrays import UNUSED

_MOST_LOG_ODDS = 27


class _Sums:
    """Each qubit's X and Z error as an open sum of variables, which becomes a constraint when it is read.

    Track 2i is X on qubit i, and track 2i + 1 is Z.
    """

    def __init__(self, tracks: int) -> None:
        self._open, self._opened = np.arange(tracks), tracks
        self._flips = np.zeros(tracks, np.int64)  # The chances of a fault that each open sum has had.
        self._sums, self._terms = [np.arange(tracks)], [np.arange(tracks)]
        self._closed: list[np.ndarray] = []
        self.flips_of_variable, self._variables, self._constraints = [np.zeros(tracks, np.int64)], tracks, 0

    def copy(self, sources: np.ndarray, sinks: np.ndarray) -> None:
        """One layer of noisy gates."""
        self._flips[sources] += 1
        wires = self.read(sources)
        self._open[sources] = self._opened + np.arange(len(sources))
        self._opened += len(sources)
        self._flips[sources] = 0
        for tracks in (sources, sinks):
            self._add(tracks, wires)
            self._flips[tracks] += 1

    def read(self, tracks: np.ndarray) -> np.ndarray:
        """New variables that equal these sums."""
        wires = self._add_new(tracks, np.zeros(len(tracks), np.int64))
        self.close(tracks)
        return wires

    def close(self, tracks: np.ndarray) -> np.ndarray:
        """The constraints that these sums become, each with one variable for all of its faults."""
        faulty = tracks[self._flips[tracks] > 0]
        self._add_new(faulty, self._flips[faulty])
        self._closed.append(self._open[tracks])
        self._constraints += len(tracks)
        return np.arange(self._constraints - len(tracks), self._constraints)

    def matrix(self) -> gf2.Matrix:
        entries = np.concatenate(self._sums), np.concatenate(self._terms)
        return gf2.from_entries(*entries, (self._opened, self._variables))[np.concatenate(self._closed)]

    def _add_new(self, tracks: np.ndarray, flips: np.ndarray) -> np.ndarray:
        variables = self._variables + np.arange(len(tracks))
        self._variables += len(tracks)
        self.flips_of_variable.append(flips)
        self._add(tracks, variables)
        return variables

    def _add(self, tracks: np.ndarray, variables: np.ndarray) -> None:
        self._sums.append(self._open[tracks])
        self._terms.append(variables)


def with_gate_faults(layers: list[Layer], gate_noise: float, stages: Stages, paulis: str) -> Wiring:
    """For an encoder with these layers of CNOTs, and depolarizing noise after each in both directions.

    It is exact for bit flips and for phase flips, but takes a gate's two types of fault as independent.
    """
    qubits, detector_of = stages.num_qubits, detectors_by_qubit(stages)
    sums, of_detector = _Sums(2 * qubits), np.full(qubits - len(stages.message), UNUSED, np.int32)
    outputs = {}
    for pauli in paulis:
        bit, measured = "XZ".index(pauli), stages.zeros if pauli == "X" else stages.pluses
        last_layer = np.zeros(qubits, np.int64)
        for depth, [gates] in reversed(list(enumerate(layers))):
            last_layer[gates.qubits] = depth
        for depth, [gates] in reversed(list(enumerate(layers))):
            ends = 2 * gates.controls + bit, 2 * gates.targets + bit
            sums.copy(*(ends if pauli == "X" else ends[::-1]))
            # Constraints are updated in order, so each measurement comes as soon as its qubit is done.
            done = measured[last_layer[measured] == depth]
            of_detector[detector_of[done]] = sums.close(2 * done + bit)
        outputs[pauli] = np.zeros(qubits, np.int64)
        outputs[pauli][stages.message] = sums.read(2 * stages.message + bit)
    # A flip has probability 8g/15: 4 of a gate's 15 Paulis, in the encoder and again in the unencoder.
    flips = np.concatenate(sums.flips_of_variable)
    probabilities = np.maximum((1 - (1 - 16 * gate_noise / 15) ** flips) / 2, np.exp(-_MOST_LOG_ODDS))
    log_odds = np.where(flips > 0, np.log((1 - probabilities) / probabilities), 0)
    return Wiring(sums.matrix(), of_detector, outputs, log_odds)
