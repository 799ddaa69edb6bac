"""Codes that are defined by a stack of error-reduction stages."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.graphs._expanders import Expansion, measure
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes.composite._low_weight import light_logical
from qsim_codes.codes.composite._stage import Stage
from qsim_codes.errors import InputError

MAX_DENSE_QUBITS = 20_000


class StagedCode(CSSCode):
    """A CSS code given by its encoder. Get one from ``error_reduction`` or ``spielman``.

    Its checks and logical operators are what the encoder makes of single qubits. With several stages
    they are dense, so they are built only if asked for; circuits and decoders never ask.
    """

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = tuple(stages)
        self._message = stages[0].message
        self._pluses = np.sort(np.concatenate([stage.x_checks for stage in stages]))
        self._zeros = np.sort(np.concatenate([stage.z_checks for stage in stages]))
        self._num_logical_qubits = len(self._message)
        self._num_qubits = len(self._message) + 2 * len(self._pluses)
        self._check_types = np.repeat(["X", "Z"], len(self._pluses))
        self._signs = np.ones(2 * len(self._pluses), np.int8)
        self._symbol_size = 1
        self._known_distance = None

    def expansion(self) -> list[dict[str, Expansion]]:
        """Measurements of each stage's graphs A, B and D, in the encoder's order. Empty ones are left out."""
        return [stage_expansion(stage) for stage in self._stages]

    @cached_property
    def _light_logicals(self) -> dict[str, np.ndarray]:
        """The qubits of a light logical operator made of X, and of one made of Z."""
        return {pauli: light_logical(self._stages, self._num_qubits, pauli) for pauli in "XZ"}

    @property
    def _distance_at_most(self) -> int:
        """In qubits, which bounds the distance in symbols too."""
        return min(map(len, self._light_logicals.values()))

    @cached_property
    def _css_checks(self) -> tuple[Matrix, Matrix]:
        return self._encoded("X", self._pluses), self._encoded("Z", self._zeros)

    @cached_property
    def _stabilizers(self) -> Matrix:  # type: ignore[override]
        return gf2.vstack([symplectic.x_type(self.hx), symplectic.z_type(self.hz)])

    @cached_property
    def _logicals(self) -> tuple[Matrix, Matrix]:
        x, z = (self._encoded(pauli, self._message) for pauli in "XZ")
        return symplectic.x_type(x), symplectic.z_type(z)

    def _encoded(self, pauli: str, qubits: np.ndarray) -> Matrix:
        """What the encoder makes of X, or of Z, on each of these qubits."""
        if len(self._stages) > 1 and self._num_qubits > MAX_DENSE_QUBITS:
            raise InputError(
                f"the checks and logical operators of {self.name} are dense, and are built only up to "
                f"{MAX_DENSE_QUBITS:,} qubits. Its encoder, circuits and studies do not need them."
            )
        by_qubit = gf2.pack(gf2.from_entries(qubits, np.arange(len(qubits)), (self._num_qubits, len(qubits))))
        for stage in self._stages:
            for controls, targets in stage.cnots():
                kernels.add_rows(by_qubit, *((controls, targets) if pauli == "X" else (targets, controls)))
        return gf2.mod2(gf2.unpack(by_qubit, len(qubits)).T)


def stage_expansion(stage: Stage) -> dict[str, Expansion]:
    graphs = {"A": stage.a, "B": stage.b, "D": stage.d}
    return {name: measure(graph) for name, graph in graphs.items() if graph.nnz}
