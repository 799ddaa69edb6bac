"""A schedule that is one new file."""

import numpy as np

from qsim_codes.circuits.schedules._base import Schedule, schedules
from qsim_codes.circuits.schedules._timetable import pauli_letters


@schedules.register
def serial() -> Schedule:
    """One gate in each layer."""

    def gate_order(code):
        checks, qubits = pauli_letters(code).nonzero()
        order = np.full((len(code.check_types), len(checks)), -1)
        order[checks, np.arange(len(checks))] = qubits
        return order

    return Schedule(gate_order)
