"""Codes that are defined by a stack of error-reduction stages."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.algebra.graphs._expanders import Expansion, measure
from qsim_codes.codes._construction import Stages, built_by
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._operators import Operators
from qsim_codes.codes._stabilizer import Definition, StabilizerCode
from qsim_codes.codes.composite._stage import Stage
from qsim_codes.errors import InputError

MAX_DENSE_QUBITS = 20_000


class StagedCode(CSSCode):
    """A CSS code given by its encoder. Get one from ``error_reduction`` or ``spielman``.

    Its checks and logical operators are what the encoder makes of single qubits. With several stages
    they are dense, so they are built only if asked for; circuits and decoders never ask.
    """

    def __init__(self, stages: Sequence[Stage]) -> None:
        record = Stages(tuple(stages))
        StabilizerCode.__init__(self, Definition(_Encoded(record), record))

    def expansion(self) -> list[dict[str, Expansion]]:
        """Measurements of each stage's graphs A, B and D, in the encoder's order. Empty ones are left out."""
        return [stage_expansion(stage) for stage in built_by(self, Stages).stages]


class _Encoded(Operators):
    def __init__(self, record: Stages) -> None:
        super().__init__(BINARY, record.num_qubits)
        self._record, self.num_logical_qudits = record, len(record.message)
        self.check_types = np.repeat(["X", "Z"], len(record.pluses))
        self.signs = np.ones(2 * len(record.pluses), np.int8)

    @cached_property
    def css_checks(self) -> tuple[Matrix, Matrix]:
        return self._encoded("X", self._record.pluses), self._encoded("Z", self._record.zeros)

    @cached_property
    def stabilizers(self) -> Matrix:  # type: ignore[override]
        return gf2.vstack([one_sided(self.css_checks[0], "X"), one_sided(self.css_checks[1], "Z")])

    @cached_property
    def logicals(self) -> tuple[Matrix, Matrix]:
        x, z = (self._encoded(pauli, self._record.message) for pauli in "XZ")
        return one_sided(x, "X"), one_sided(z, "Z")

    def _encoded(self, pauli: str, qubits: np.ndarray) -> Matrix:
        """What the encoder makes of X, or of Z, on each of these qubits."""
        if len(self._record.stages) > 1 and self.num_qudits > MAX_DENSE_QUBITS:
            raise InputError(
                f"the checks and logical operators of a linear-time code are dense, and are built only up to "
                f"{MAX_DENSE_QUBITS:,} qubits. Its encoder, circuits and studies do not need them."
            )
        by_qubit = gf2.pack(gf2.from_entries(qubits, np.arange(len(qubits)), (self.num_qudits, len(qubits))))
        for stage in self._record.stages:
            for controls, targets in stage.cnots():
                kernels.add_rows(by_qubit, *((controls, targets) if pauli == "X" else (targets, controls)))
        return gf2.mod2(gf2.unpack(by_qubit, len(qubits)).T)


def stage_expansion(stage: Stage) -> dict[str, Expansion]:
    graphs = {"A": stage.a, "B": stage.b, "D": stage.d}
    return {name: measure(graph) for name, graph in graphs.items() if graph.nnz}
