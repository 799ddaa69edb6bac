"""Schedules from edge colouring, which takes any code."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra.graphs._colouring import edge_colours, vertex_colours
from qsim_codes.circuits.schedules._base import Schedule, schedules
from qsim_codes.circuits.schedules._timetable import pauli_letters
from qsim_codes.codes._stabilizer import StabilizerCode


@schedules.register
def edge_coloring() -> Schedule:
    """An edge colouring of the Tanner graph, with one kind of check after the other and no search."""
    return Schedule(coloured_layers, pipelined=False)


def coloured_layers(code: StabilizerCode) -> np.ndarray:
    """Checks are grouped so that those of a group have the same Pauli wherever they meet.

    Their gates commute, so any edge colouring schedules the group, and the groups follow one another.
    """
    letters = pauli_letters(code)
    if code.is_css:
        groups = (code.check_types == "Z").astype(np.int64)
    else:
        x, z, y = ((letters == kind).astype(np.int64) for kind in (1, 2, 3))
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
