"""Schedules that are searched for, and the default, which prefers a family's own."""

import functools
from collections.abc import Collection

from qsim_codes.circuits.schedules._base import BuiltInSchedule, Effort, Schedule, schedules
from qsim_codes.circuits.schedules._colouring import coloured_layers
from qsim_codes.circuits.schedules._gauge import gauge
from qsim_codes.circuits.schedules._superdense import superdense
from qsim_codes.circuits.schedules._timetable import Timetable
from qsim_codes.codes._construction import GateOrder, HexagonalFaces
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count
from qsim_codes.spec._provenance import provenance_of, stamped


class _Searched(BuiltInSchedule):
    def __init__(self, effort: int, seed: int, *, staggered: bool = True, interleaved: bool = True) -> None:
        self._settings = staggered, interleaved, effort, seed

    def timetable(self, code: StabilizerCode) -> Timetable:
        if not (code.is_css or self._settings[1]):
            raise InputError(
                f'{self.name} needs X checks and Z checks, and {code.name} is not CSS. Use "auto".'
            )
        return _found(_ByChecks(code), *self._settings)


class _ByChecks:
    """A study builds its codes anew for each plan, and asks for each basis and number of rounds."""

    def __init__(self, code: StabilizerCode) -> None:
        self.code, self._digest = code, code.__content_digest__()

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByChecks) and self._digest == other._digest


@functools.lru_cache(maxsize=32)
def _found(given: _ByChecks, staggered: bool, interleaved: bool, effort: int, seed: int) -> Timetable:
    from qsim_codes.circuits.schedules._search import searched_timetable  # It loads numba.

    return searched_timetable(given.code, staggered, interleaved, effort, seed)


class ReleasedDefault(BuiltInSchedule):
    """The family's own order, or else the edge colouring."""

    is_recorded = False

    @property
    def name(self) -> str:
        return "the family's own schedule or the edge colouring"

    def settled(self, code: StabilizerCode, order_matters: bool = True) -> Schedule:
        return gauge() if isinstance(code, SubsystemCode) else self

    def timetable(self, code: StabilizerCode) -> Timetable:
        own = code.construction
        return Timetable(
            own.qubits if isinstance(own, GateOrder) else coloured_layers(code), is_pipelined=False
        )


class ReleasedFor(BuiltInSchedule):
    """The released default on the codes of these names, and today's on any other."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names

    def settled(self, code: StabilizerCode, order_matters: bool = True) -> Schedule:
        return (ReleasedDefault() if code.name in self._names else auto()).settled(code, order_matters)


class _Auto(BuiltInSchedule):
    def __init__(self, effort: int, seed: int) -> None:
        self._effort, self._seed = effort, seed

    def settled(self, code: StabilizerCode, order_matters: bool = True) -> Schedule:
        if isinstance(code, SubsystemCode):
            return gauge(self._effort, self._seed)
        is_default = (self._effort, self._seed) == (1, 0)
        if not order_matters or (is_default and isinstance(code.construction, GateOrder)):
            return ReleasedDefault()
        if isinstance(code.construction, HexagonalFaces):
            return superdense()
        searched = _Searched(self._effort, self._seed)
        searched.overlaps_by_noise = True
        return stamped(searched, provenance_of(self))


@schedules.register
def auto(effort: Effort = 1, seed: Count = 0) -> Schedule:
    """The family's own circuit, or else the best that a search finds. More effort searches longer."""
    return _Auto(effort, seed)


@schedules.register
def left_right(effort: Effort = 1, seed: Count = 0) -> Schedule:
    """A search among staggered rounds, in which the Z checks follow the X checks by half a round."""
    return _Searched(effort, seed, interleaved=False)


@schedules.register
def interleaved(effort: Effort = 1, seed: Count = 0) -> Schedule:
    """A search among rounds in which all checks are measured at once, as in the surface code."""
    return _Searched(effort, seed, staggered=False)
