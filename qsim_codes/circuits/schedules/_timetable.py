"""The layer of each gate: whether it is valid, and the time steps of a round that follow from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits._gates import MEASUREMENTS
from qsim_codes.codes._stabilizer import StabilizerCode

Step = list[tuple[str, np.ndarray]]
"""Operations on disjoint qubits: each one's name, and its targets as stim lists them."""

_CONTROLLED = {1: "CX", 2: "CZ", 3: "CY"}  # By x + 2z.


class Round(NamedTuple):
    """Steps that measure every check once. Check i has the ancilla n + i.

    The data is idle in the first step and the last. The last ``overlap`` steps are shared with the next
    round's first, which measure nothing. If check i reads 1, row i of ``byproducts`` is left on the data.
    In a subsystem code, measurement j has the ancilla n + j, and row i of ``factors`` marks those that give
    check i.
    """

    steps: list[Step]
    overlap: int = 0
    byproducts: gf2.Matrix | None = None
    is_pipelined: bool = False
    factors: gf2.Matrix | None = None

    @property
    def period(self) -> int:
        return len(self.steps) - self.overlap

    def data_ends(self, n: int) -> tuple[np.ndarray, np.ndarray]:
        """The step in which each data qubit is reset before the first round, and read after the last.

        In a pipelined round it joins the nearest ancillas that do the same, so that the lag between the two
        kinds of check adds no idling to an experiment.
        """
        resets, readouts = np.zeros(n, np.int64), np.full(n, len(self.steps) - 1)
        passes = (resets, 1, ("R", "RX")), (readouts, -1, MEASUREMENTS)
        for ends, direction, names in passes if self.is_pipelined else ():
            is_unused = np.ones(n, bool)
            for index, step in [*enumerate(self.steps)][::direction]:
                for _, qubits in step:
                    is_unused[qubits[qubits < n]] = False
                if any(name in names and len(qubits) for name, qubits in step):
                    ends[is_unused] = index
            ends[is_unused] = 0 if direction > 0 else len(self.steps) - 1
        return resets, readouts


@dataclass(frozen=True, eq=False)
class Timetable:
    """``layers`` has the qubit that each check (a row) meets in each layer (a column), or -1.

    If it ``is_pipelined``, the Z checks and the others are each reset and measured as soon as they can be,
    and a round starts before the last has ended.
    """

    layers: np.ndarray
    is_pipelined: bool

    def flaws(self, code: StabilizerCode) -> Iterator[str]:
        """Each test relies on those before it, so only the first flaw may be asked for."""
        letters, n, order = pauli_letters(code), code.num_qudits, self.layers
        if order.ndim != 2 or len(order) != letters.shape[0]:
            yield f"it must give a matrix with {letters.shape[0]} rows, one for each check"
        if order.dtype.kind != "i":
            yield "its entries must be signed integers, with no decimal point"
        for check, (row, support) in enumerate(zip(order, gf2.supports(letters), strict=True)):
            if (met := sorted(row[row != -1].tolist())) != sorted(support):
                yield f"check {check} meets the qubits {met!s:.60}, but acts on {support!s:.60}"
        # Each time that an ancilla passes another on a qubit where they anticommute, the two gain a CZ.
        earlier, passes = gf2.zeros(len(order), 2 * n), gf2.zeros(len(order), len(order))
        for layer, qubits in enumerate(order.T):
            checks = np.flatnonzero(qubits >= 0)
            if (uses := np.bincount(qubits[checks], minlength=1)).max() > 1:
                yield f"qubit {uses.argmax()} meets {uses.max()} checks in layer {layer}"
            met = gf2.from_entries(checks, qubits[checks], letters.shape)
            paulis = gf2.mod2(code.stabilizers.multiply(gf2.hstack([met, met])))
            earlier, passes = earlier + paulis, gf2.mod2(passes + symplectic.anticommutation(earlier, paulis))
        for first, second in zip(*passes.nonzero(), strict=True):
            yield f"check {first} precedes check {second} on an odd number of anticommuting qubits"

    def round(self, code: StabilizerCode) -> Round:
        is_z, letters = code.check_types == "Z", pauli_letters(code)
        ancillas = code.num_qudits + np.arange(len(is_z))
        (x_reset, x_measured), (z_reset, z_measured), overlap = self._timing(is_z)
        steps: list[Step] = [[] for _ in range(self.layers.shape[1] + 2)]
        steps[x_reset].append(("RX", ancillas[~is_z]))
        steps[z_reset].append(("R", ancillas[is_z]))
        for step, qubits in zip(steps[1:], self.layers.T, strict=False):
            checks = np.flatnonzero(qubits >= 0)
            pairs = np.column_stack([ancillas[checks], qubits[checks]])
            pairs[is_z[checks]] = pairs[is_z[checks], ::-1]  # A Z check's ancilla is the target of CNOTs.
            kinds = np.where(is_z[checks], 1, letters[checks, qubits[checks]] if len(checks) else 1)
            step += [(name, pairs[kinds == kind].ravel()) for kind, name in _CONTROLLED.items()]
        steps[x_measured].append(("MX", ancillas[~is_z]))
        steps[z_measured].append(("M", ancillas[is_z]))
        return Round(steps, overlap, is_pipelined=self.is_pipelined)

    def _timing(self, is_z: np.ndarray) -> tuple[tuple[int, int], tuple[int, int], int]:
        """The steps in which the other checks, and the Z checks, are reset and measured, and the overlap."""
        order, last = self.layers, self.layers.shape[1] + 1
        if not self.is_pipelined:
            if last > 2 and (order[~is_z, 0] < 0).all() and (order[is_z, -1] < 0).all():
                # The Z checks run a step ahead, so each kind is reset and measured while the other is busy.
                return (1, last), (0, last - 1), 1
            return (0, last), (0, last), 0
        x, z = (
            (int(busy[0]), int(busy[-1]) + 2) if len(busy) else (0, last)
            for busy in (np.flatnonzero((order[kind] >= 0).any(axis=0)) for kind in (~is_z, is_z))
        )
        checks, layers = np.nonzero(order >= 0)
        qubits, size = order[checks, layers], order.max(initial=0) + 1
        starts, ends = np.full(size, last), np.zeros(size, np.int64)
        np.minimum.at(starts, qubits, layers)
        np.maximum.at(ends, qubits, layers)
        period = 1 + max(x[1] - x[0], z[1] - z[0], int((ends - starts).max()))
        return x, z, min(last + 1 - period, (last + 1) // 2, x[1], z[1])


def pauli_letters(code: StabilizerCode) -> gf2.Matrix:
    """Each check's Pauli on each qubit, as x + 2z."""
    return symplectic.letters(code.stabilizers)
