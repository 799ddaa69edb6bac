"""Belief propagation on the unencoder's own sparse graph.

Each qubit's X and Z error is a variable, and so is each wire that a stage changes. A wire has no
prior, only the parity that defines it. Flattening the wires away, as a DEM does, would make
the graph dense.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._construction import Stages
from qsim_codes.decoders.dem.bp._solvers import as_words, rows
from qsim_codes.kernels.bp._arrays import SOFT_UNIT, UNUSED, BpGraph, Rows

FLIPPED_BY = {"X": "Z", "Z": "X"}
"""Phase flips change logical X, and bit flips logical Z."""
_LIMIT = 24 * SOFT_UNIT
_LEAST_PROBABILITY = 1e-12


class Wiring(NamedTuple):
    """The parity constraints of an unencoder. Variables 2i and 2i + 1 are the channel's X and Z on qubit i.

    ``outputs`` has, for X and for Z, the variable that each qubit ends with. ``log_odds`` is each variable's
    prior, which is 0 for a wire and is left to the decoder for the channel's errors.
    """

    checks: Matrix
    of_detector: np.ndarray
    outputs: dict[str, np.ndarray]
    log_odds: np.ndarray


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


def _of_stages(stages: Stages, paulis: str) -> Wiring:
    """With perfect gates. The constraints on these types of error come in unencoding order."""
    qubits, detector_of = stages.num_qubits, detectors_by_qubit(stages)
    x, z = 2 * np.arange(qubits), 2 * np.arange(qubits) + 1
    graph = _Constraints(2 * qubits, qubits - len(stages.message))
    for stage in reversed(stages.stages):
        plus, message, zero = stage.x_checks, stage.message, stage.z_checks
        if "X" in paulis:
            graph.measured(detector_of[zero], x[zero], (stage.b, x[message]), (stage.d, x[plus]))
            x[message] = graph.wires(x[message], stage.a.T, x[plus])
        if "Z" in paulis:
            z[message] = graph.wires(z[message], stage.b.T, z[zero])
            graph.measured(detector_of[plus], z[plus], (stage.a, z[message]), (stage.d.T, z[zero]))
    return Wiring(graph.matrix(), graph.of_detector, {"X": x, "Z": z}, np.zeros(graph.variables))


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

    ``wiring`` replaces that of perfect gates. With ``alone``, the basis is X or Z, and the other type of
    error and its detectors play no part.
    """

    def __init__(
        self,
        stages: Stages,
        basis: str,
        joint: np.ndarray,
        heralded: bool,
        iterations: int,
        levels: Sequence[float] | np.ndarray = (),
        *,
        alone: bool = False,
        wiring: Callable[[Stages, str], Wiring] = _of_stages,
    ) -> None:
        qubits, message = stages.num_qubits, stages.message
        of_herald, herald_priors = _herald_priors(qubits, qubits - len(message), heralded, np.asarray(levels))
        graph = wiring(stages, FLIPPED_BY[basis] if alone else "XZ")
        outputs = np.concatenate([graph.outputs[FLIPPED_BY[kind]][message] for kind in basis])
        heralds = np.full(len(of_herald.starts) - 1 - len(graph.of_detector), UNUSED, np.int32)
        joint = np.maximum(joint, _LEAST_PROBABILITY)
        priors = np.rint(SOFT_UNIT * graph.log_odds).astype(np.int16)
        for bit, marginal in enumerate([joint.sum(axis=1), joint.sum(axis=0)]):
            priors[bit : 2 * qubits : 2] = round(SOFT_UNIT * np.log(marginal[0] / marginal[1]))
        unused = rows(gf2.zeros(0, 0))
        self._graph = BpGraph(
            checks=rows(graph.checks),
            checks_by_column=unused,
            outputs=Rows(np.arange(len(outputs) + 1, dtype=np.uint32), outputs.astype(np.uint32)),
            outputs_by_column=unused,
            priors=priors,
            check_of_input=np.append(graph.of_detector, heralds),
            herald_columns=of_herald,
            herald_priors=herald_priors,
        )
        self._iterations = iterations
        self._pair_logs = np.rint(SOFT_UNIT * np.log(joint)).astype(np.int16)
        # A heralded qubit's two bits count as independent, so heralds take the place of pairs.
        self._pair_priors = kernels.vectors(0 if alone or len(herald_priors) else 2 * qubits)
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
