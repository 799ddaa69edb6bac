"""A subsystem code's round: its gauge generators are measured in phases, and stabilizers are products."""

import functools

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits._gates import MEASUREMENTS
from qsim_codes.circuits.schedules._base import BuiltInSchedule, Effort, Schedule, schedules
from qsim_codes.circuits.schedules._colouring import coloured_layers
from qsim_codes.circuits.schedules._timetable import Round, Step, Timetable
from qsim_codes.codes._gauge import as_checks
from qsim_codes.codes._gauge_phases import measurement_phases
from qsim_codes.codes._stabilizer import Definition, StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count

_HOOKLESS_WEIGHT = 3  # Up to it, what a fault spreads to is one error, or one times the generator.


class GaugeSchedule(BuiltInSchedule):
    overlaps_by_noise = True

    def __init__(self, effort: int, seed: int) -> None:
        self._effort, self._seed = effort, seed

    def settled(self, code: StabilizerCode, order_matters: bool = True) -> Schedule:
        return self

    def timetable(self, code: StabilizerCode) -> Timetable:
        self._require_fit(code)
        raise InputError(
            "a subsystem code's round measures gauge generators and not checks, so it has no matrix of "
            "layers. Keep its stim circuit instead."
        )

    def round(self, code: StabilizerCode, may_overlap: bool = True) -> Round:
        measured, layers, factors = _planned(self._require_fit(code), self._effort, self._seed)
        return _timed(measured, layers, factors, may_overlap)

    def _require_fit(self, code: StabilizerCode) -> SubsystemCode:
        if not isinstance(code, SubsystemCode):
            raise InputError(f'the schedule {self.name} is for subsystem codes, not {code.name}. Use "auto".')
        if not code.is_css and (self._effort, self._seed) != (1, 0):
            raise InputError(
                f"the gates of a subsystem code are searched only if it is CSS, and {code.name} is not. "
                "Leave out effort and seed."
            )
        return code


@schedules.register
def gauge(effort: Effort = 1, seed: Count = 0) -> Schedule:
    """For subsystem codes: the gauge generators in commuting phases, whose products give the stabilizers."""
    return GaugeSchedule(effort, seed)


@functools.lru_cache(maxsize=4)  # A study asks again for each basis and number of rounds.
def _planned(code: SubsystemCode, effort: int, seed: int) -> tuple[StabilizerCode, np.ndarray, gf2.Matrix]:
    """The operators that are measured, the qubit that each meets in each layer, and the factors."""
    phases, factors = measurement_phases(code)
    measured = _as_code(code.gauge_generators[np.concatenate(phases)])
    ancilla_free, qubit_free = np.zeros(factors.shape[1], np.int64), np.zeros(code.num_qudits, np.int64)
    placed, first = [], 0
    for phase in phases:
        for qubits in _layers_of(code, phase, effort, seed).T:
            rows = np.flatnonzero(qubits >= 0)
            # A gate starts once its two qubits are free, which changes no qubit's order of gates.
            times = np.maximum(ancilla_free[first + rows], qubit_free[qubits[rows]])
            ancilla_free[first + rows] = qubit_free[qubits[rows]] = times + 1
            placed.append((first + rows, times, qubits[rows]))
        first += len(phase)
        qubit_free[:] = qubit_free.max()  # An earlier start would only keep the next ancillas waiting.
    layers = np.full((first, qubit_free.max()), -1)
    for rows, times, qubits in placed:
        layers[rows, times] = qubits
    return measured, layers, factors


def _layers_of(code: SubsystemCode, phase: np.ndarray, effort: int, seed: int) -> np.ndarray:
    rows = code.gauge_generators[phase]
    if not code.is_css or gf2.row_weights(rows).max() <= _HOOKLESS_WEIGHT:
        return coloured_layers(_as_code(rows))
    from qsim_codes.circuits.schedules._search import searched_timetable  # It loads numba.

    # With all generators of this type as checks, the logical errors of this type are the dressed ones.
    kinds = code.operators.generator_types
    own = np.flatnonzero(kinds == kinds[phase[0]])
    others = code.stabilizers[code.check_types != kinds[phase[0]]]
    fixed = _as_code(gf2.vstack([code.gauge_generators[own], others]))
    timetable = searched_timetable(fixed, staggered=True, interleaved=False, effort=effort, seed=seed)
    return timetable.layers[np.searchsorted(own, phase)]


def _as_code(rows: gf2.Matrix) -> StabilizerCode:
    return StabilizerCode(Definition(as_checks(rows)))


def _timed(measured: StabilizerCode, layers: np.ndarray, factors: gf2.Matrix, may_overlap: bool) -> Round:
    """Each ancilla is reset just before its first gate, and measured just after its last."""
    is_busy, depth = layers >= 0, layers.shape[1]
    resets, ends = is_busy.argmax(axis=1), depth + 1 - is_busy[:, ::-1].argmax(axis=1)
    ancillas, is_z = measured.num_qudits + np.arange(len(layers)), measured.check_types == "Z"
    steps: list[Step] = []
    for time, step in enumerate(Timetable(layers, is_pipelined=False).round(measured).steps):
        steps.append([(name, pairs) for name, pairs in step if name not in ("R", "RX", *MEASUREMENTS)])
        for name, times in (("R", resets), ("M", ends)):
            steps[-1] += [
                (f"{name}X", ancillas[(times == time) & ~is_z]),
                (name, ancillas[(times == time) & is_z]),
            ]
    period = max(depth, int((ends - resets).max()) + 1)
    overlap = min(len(steps) - period, len(steps) // 2) if may_overlap else 0
    return Round(steps, overlap, is_pipelined=may_overlap, factors=factors)
