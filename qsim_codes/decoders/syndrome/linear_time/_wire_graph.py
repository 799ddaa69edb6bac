"""Belief propagation on the unencoder's own sparse graph.

Each qubit's X and Z error is a variable, and so is each wire that a stage changes. A wire has no
prior, only the parity that defines it. Flattening the wires away, as a DEM does, would make
the graph dense.
"""

from collections.abc import Sequence

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._construction import Stages
from qsim_codes.decoders.dem.bp._solvers import as_words, rows
from qsim_codes.kernels.bp._arrays import SOFT_UNIT, UNUSED, BpGraph, Rows

_LIMIT = 24 * SOFT_UNIT
_LEAST_PROBABILITY = 1e-12


class _Constraints:
    """Parity constraints, added a block at a time."""

    def __init__(self, variables: int, detectors: int) -> None:
        self.variables, self.count = variables, 0
        self.of_detector = np.full(detectors, UNUSED, np.int32)
        self._rows: list[np.ndarray] = []
        self._columns: list[np.ndarray] = []

    def measured(self, detectors: np.ndarray, own: np.ndarray, *terms: tuple[Matrix, np.ndarray]) -> None:
        """Each detector is its own variable plus the terms, each a matrix times variables."""
        self.of_detector[detectors] = self.count + np.arange(len(own))
        self._add((gf2.eye(len(own)), own), *terms)

    def wires(self, before: np.ndarray, matrix: Matrix, spreading: np.ndarray) -> np.ndarray:
        """New variables that equal ``before + matrix @ spreading``."""
        after, identity = self.variables + np.arange(len(before)), gf2.eye(len(before))
        self.variables += len(before)
        self._add((identity, after), (identity, before), (matrix, spreading))
        return after

    def matrix(self) -> Matrix:
        return gf2.from_entries(
            np.concatenate(self._rows), np.concatenate(self._columns), (self.count, self.variables)
        )

    def _add(self, *terms: tuple[Matrix, np.ndarray]) -> None:
        for matrix, variables in terms:
            row, column = matrix.nonzero()
            self._rows.append((self.count + row).astype(np.int32))
            self._columns.append(variables[column].astype(np.int32))
        self.count += terms[0][0].shape[0]


def _wire_graph(stages: Stages, detectors: int) -> tuple[_Constraints, np.ndarray, np.ndarray]:
    """The constraints in unencoding order, and each qubit's last X and Z variable."""
    qubits, detector_of = stages.num_qubits, detectors_by_qubit(stages)
    x, z = 2 * np.arange(qubits), 2 * np.arange(qubits) + 1
    graph = _Constraints(2 * qubits, detectors)
    for stage in reversed(stages.stages):
        plus, message, zero = stage.x_checks, stage.message, stage.z_checks
        graph.measured(detector_of[zero], x[zero], (stage.b, x[message]), (stage.d, x[plus]))
        x[message] = graph.wires(x[message], stage.a.T, x[plus])
        z[message] = graph.wires(z[message], stage.b.T, z[zero])
        graph.measured(detector_of[plus], z[plus], (stage.a, z[message]), (stage.d.T, z[zero]))
    return graph, x, z


def _herald_priors(qubits: int, checks: int, heralded: bool, levels: np.ndarray) -> tuple[Rows, np.ndarray]:
    """The variables whose priors each detector lowers, and to what."""
    if heralded:
        conditioned, priors, each = np.arange(2 * qubits), np.zeros(2 * qubits), 2
    else:
        conditioned = np.tile(np.arange(2 * qubits).reshape(qubits, 2).T.ravel(), len(levels))
        priors, each = np.repeat(np.rint(SOFT_UNIT * levels), 2 * qubits), 1
    starts = np.append(np.zeros(checks), np.arange(0, len(conditioned) + 1, each))
    return Rows(starts.astype(np.uint32), conditioned.astype(np.uint32)), priors.astype(np.int16)


def detectors_by_qubit(stages: Stages) -> np.ndarray:
    """The detector that measures each check qubit, and -1 for the message."""
    checks, detector_of = np.concatenate([stages.pluses, stages.zeros]), np.full(stages.num_qubits, -1)
    detector_of[checks] = np.arange(len(checks))
    return detector_of


class WireBelief:
    """Decodes shots whose detectors are the check qubits' measurements, and then any heralds.

    ``joint[x, z]`` is the probability of each Pauli on a qubit that no herald flags. In place of erasures
    there may be ``levels``: for each of these log odds, a herald for each bit (x | z) of the error.
    """

    def __init__(
        self,
        stages: Stages,
        basis: str,
        joint: np.ndarray,
        heralded: bool,
        iterations: int,
        levels: Sequence[float] | np.ndarray = (),
    ) -> None:
        qubits, message = stages.num_qubits, stages.message
        of_herald, herald_priors = _herald_priors(qubits, qubits - len(message), heralded, np.asarray(levels))
        graph, x, z = _wire_graph(stages, len(of_herald.starts) - 1)
        # Phase flips change logical X, and bit flips logical Z.
        outputs = np.concatenate([{"X": z, "Z": x}[kind][message] for kind in basis])
        joint = np.maximum(joint, _LEAST_PROBABILITY)
        priors = np.zeros(graph.variables, np.int16)
        for bit, marginal in enumerate([joint.sum(axis=1), joint.sum(axis=0)]):
            priors[bit : 2 * qubits : 2] = round(SOFT_UNIT * np.log(marginal[0] / marginal[1]))
        unused = rows(gf2.zeros(0, 0))
        self._graph = BpGraph(
            checks=rows(graph.matrix()),
            checks_by_column=unused,
            outputs=Rows(np.arange(len(outputs) + 1, dtype=np.uint32), outputs.astype(np.uint32)),
            outputs_by_column=unused,
            priors=priors,
            check_of_input=graph.of_detector,
            herald_columns=of_herald,
            herald_priors=herald_priors,
        )
        self._iterations = iterations
        self._pair_logs = np.rint(SOFT_UNIT * np.log(joint)).astype(np.int16)
        # A heralded qubit's two bits count as independent, so heralds take the place of pairs.
        self._pair_priors = kernels.vectors(0 if len(herald_priors) else 2 * qubits)
        self._lanes = kernels.new_lanes(self._graph)

    def __call__(self, shots: np.ndarray) -> np.ndarray:
        predictions = np.zeros((len(shots), (len(self._graph.outputs.entries) + 7) // 8), np.uint8)
        kernels.sum_product(
            self._graph,
            self._lanes,
            self._iterations,
            _LIMIT,
            self._pair_logs,
            self._pair_priors,
            as_words(shots),
            predictions,
        )
        return predictions
