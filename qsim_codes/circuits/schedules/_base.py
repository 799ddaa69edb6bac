"""What a schedule is, schedules by name, and the time steps of a round."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import short_name
from qsim_codes.spec._registry import Registry

Step = list[tuple[str, np.ndarray]]
"""Operations on disjoint qubits: each one's name, and its targets as stim lists them."""

_CONTROLLED = {1: "CX", 2: "CZ", 3: "CY"}  # By x + 2z.


class Round(NamedTuple):
    """Steps that measure every check once. Check i has the ancilla n + i.

    The data is idle in ``opening`` and ``closing``. If ``overlaps``, one round's closing and the
    next one's opening share a step.
    """

    opening: Step
    middle: list[Step]
    closing: Step
    overlaps: bool


@dataclass(frozen=True)
class Schedule:
    """``gate_order(code)`` gives the qubit that each check (a row) meets in each layer (a column), or -1."""

    gate_order: Callable[[StabilizerCode], np.ndarray]

    def round(self, code: StabilizerCode) -> Round:
        order = np.asarray(self.gate_order(code))
        if flaw := next(_flaws(code, order), None):
            raise InputError(f"the schedule {short_name(self)} is not valid for {code.name}: {flaw}.")
        return round_of(code, order)


schedules = Registry("schedule", Schedule, package=__package__, group="qsim_codes.schedules")


def _flaws(code: StabilizerCode, order: np.ndarray) -> Iterator[str]:
    """Each test relies on those before it, so only the first flaw may be asked for."""
    letters, n = pauli_letters(code), code.num_qudits
    if order.ndim != 2 or len(order) != letters.shape[0] or order.dtype.kind != "i":
        yield f"it must give a matrix of signed integers with {letters.shape[0]} rows, one for each check"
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
        yield f"check {first} precedes check {second} on an odd number of the qubits where they anticommute"


def round_of(code: StabilizerCode, order: np.ndarray) -> Round:
    is_z = code.check_types == "Z"
    ancillas = code.num_qudits + np.arange(len(is_z))
    reset_z, measure_z = ("R", ancillas[is_z]), ("M", ancillas[is_z])
    reset_x, measure_x = ("RX", ancillas[~is_z]), ("MX", ancillas[~is_z])
    letters = pauli_letters(code)
    layers = []
    for qubits in order.T:
        checks = np.flatnonzero(qubits >= 0)
        pairs = np.column_stack([ancillas[checks], qubits[checks]])
        pairs[is_z[checks]] = pairs[is_z[checks], ::-1]  # A Z check's ancilla is the target of CNOTs.
        kinds = np.where(is_z[checks], 1, letters[checks, qubits[checks]])
        layers.append([(name, pairs[kinds == kind].ravel()) for kind, name in _CONTROLLED.items()])
    if len(layers) > 1 and (order[~is_z, 0] < 0).all() and (order[is_z, -1] < 0).all():
        # The Z checks run a step ahead, so each kind is reset and measured while the other is busy.
        return Round(
            [reset_z], [[reset_x, *layers[0]], *layers[1:-1], [*layers[-1], measure_z]], [measure_x], True
        )
    return Round([reset_x, reset_z], layers, [measure_x, measure_z], False)


def pauli_letters(code: StabilizerCode) -> gf2.Matrix:
    """Each check's Pauli on each qubit, as x + 2z."""
    x, z = symplectic.halves(code.stabilizers)
    return (x + 2 * z).tocsr()
