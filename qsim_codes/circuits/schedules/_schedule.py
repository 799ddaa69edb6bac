"""The order in which ancillas meet the data, and the time steps of a round."""

from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra.graphs._colouring import edge_colours, vertex_colours
from qsim_codes.codes._construction import GateOrder
from qsim_codes.codes._stabilizer import StabilizerCode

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


def round_of(code: StabilizerCode) -> Round:
    order = code.construction.qubits if isinstance(code.construction, GateOrder) else coloured_order(code)
    is_z = code.check_types == "Z"
    ancillas = code.num_qudits + np.arange(len(is_z))
    reset_z, measure_z = ("R", ancillas[is_z]), ("M", ancillas[is_z])
    reset_x, measure_x = ("RX", ancillas[~is_z]), ("MX", ancillas[~is_z])
    letters = _letters(code)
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


def coloured_order(code: StabilizerCode) -> np.ndarray:
    """For any code, the qubit that each check (a row) meets in each layer (a column), or -1.

    Checks are grouped so that those of a group have the same Pauli wherever they meet. Their gates
    commute, so any edge colouring schedules the group, and the groups follow one another.
    """
    letters = _letters(code)
    if code.is_css:
        groups = (code.check_types == "Z").astype(np.int64)
    else:
        x, z, y = ((letters == kind).astype(np.int64) for kind in _CONTROLLED)
        groups = vertex_colours((x @ (y + z).T + y @ (x + z).T + z @ (x + y).T).tocsr())
    check_free, qubit_free = (np.zeros(size, np.int64) for size in letters.shape)
    placed = []
    for group in np.unique(groups):
        members = np.flatnonzero(groups == group)
        graph = letters[members]
        colours, rows = edge_colours(graph), members[gf2.entry_rows(graph)]
        for colour in np.unique(colours):
            checks, qubits = rows[colours == colour], graph.indices[colours == colour]
            # A gate starts once its two qubits are free, which changes no qubit's order of gates.
            times = np.maximum(check_free[checks], qubit_free[qubits])
            check_free[checks] = qubit_free[qubits] = times + 1
            placed.append((checks, times, qubits))
    order = np.full((letters.shape[0], qubit_free.max()), -1)
    for checks, times, qubits in placed:
        order[checks, times] = qubits
    return order


def _letters(code: StabilizerCode) -> gf2.Matrix:
    x, z = symplectic.halves(code.stabilizers)
    return (x + 2 * z).tocsr()
