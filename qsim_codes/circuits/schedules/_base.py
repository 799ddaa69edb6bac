"""What a schedule is, and schedules by name or from a file."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from qsim_codes.circuits.schedules._timetable import Round, Timetable
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError, unknown_name
from qsim_codes.families._registry import families
from qsim_codes.formats._text import load_json, read_text
from qsim_codes.spec._arguments import Range, checked
from qsim_codes.spec._provenance import named_by_content, short_name
from qsim_codes.spec._registry import Registry
from qsim_codes.spec._syntax import Spec

Effort = Annotated[int, Range(1, 10_000)]

_FILE_FORMAT = 1
_FILE_KEYS = ("format", "code", "schedule", "pipelined", "layers")


class Schedule:
    """The order of the gates in a round of syndrome extraction. It is verified on each code that uses it.

    Args:
        layers: A matrix with a row for each check and a column for each layer of gates, which holds the qubit
            that the check meets there, or -1. It may also be a function that takes a code and gives that.
        pipelined: Whether the Z checks and the other checks are each reset just before their first layer and
            measured just after their last, so that a round starts before the previous one has ended.

    >>> Schedule([[0, 1, 2, 3], [1, 0, 3, 2]]).steps_per_round("css([[1, 1, 1, 1]], [[1, 1, 1, 1]])")
    6
    """

    def __init__(self, layers: Any | Callable[[StabilizerCode], Any], *, pipelined: bool = True) -> None:
        self._layers = layers if callable(layers) else _as_matrix(layers).tolist()
        self._is_pipelined = checked(pipelined, bool, "pipelined")

    @property
    def name(self) -> str:
        """What results call this schedule: its spec, or a digest if it has none."""
        return short_name(self)

    def layers(self, code: StabilizerCode | str) -> np.ndarray:
        """The qubit of this code that each check (a row) meets in each layer (a column), or -1."""
        code = _on_qubits(code)
        return self.settled(code).timetable(code).layers.copy()

    def steps_per_round(self, code: StabilizerCode | str) -> int:
        """The time steps from the start of one round on this code to the start of the next."""
        code = _on_qubits(code)
        return self.settled(code).round(code).period

    def save(self, code: StabilizerCode | str, path: str | os.PathLike[str]) -> None:
        """Write its layers on this code to a new JSON file, which ``schedule(path)`` reads."""
        code = _on_qubits(code)
        timetable = self.settled(code).timetable(code)
        head = {"format": _FILE_FORMAT, "code": code.name, "schedule": self.name}
        rows = ",\n".join(map(json.dumps, timetable.layers.tolist()))
        text = json.dumps(head | {"pipelined": timetable.is_pipelined})[:-1] + f', "layers": [\n{rows}\n]}}\n'
        try:
            with open(path, "x", encoding="utf-8") as stream:
                stream.write(text)
        except OSError as error:
            raise InputError(f"cannot write the schedule to {path}: {error.strerror}.") from None

    def __repr__(self) -> str:
        return f"<schedule: {self.name}>"

    # What the experiments read of a schedule.

    def timetable(self, code: StabilizerCode) -> Timetable:
        layers = self._layers(code) if callable(self._layers) else self._layers
        timetable = Timetable(_as_matrix(layers), self._is_pipelined)
        if flaw := next(timetable.flaws(code), None):
            raise InputError(f"the schedule {self.name} is not valid for {code.name}: {flaw}.")
        return timetable

    def round(self, code: StabilizerCode, may_overlap: bool = True) -> Round:
        timetable = self.timetable(code)
        return (timetable if may_overlap else replace(timetable, is_pipelined=False)).round(code)

    def settled(self, code: StabilizerCode, order_matters: bool = True) -> "Schedule":
        """The schedule that this one stands for on a code, and that rows record."""
        if isinstance(code, SubsystemCode):
            raise InputError(
                f"the schedule {self.name} measures checks, but {code.name} is a subsystem code, whose gauge "
                'generators are measured. Use "auto" or "gauge", or the stabilizer code gauge_fixed(code).'
            )
        return self

    overlaps_by_noise = False
    """Whether its rounds overlap only under noise in which that gives fewer faults."""

    is_recorded = True
    """If not, it is what release 0.1.0 used by default, and rows with it keep that release's ids."""


class BuiltInSchedule(Schedule):
    """Its timetables are valid by construction. They go unverified, since that is slow for dense checks."""

    def __init__(self) -> None:
        pass


def _as_matrix(layers: Any) -> np.ndarray:
    try:
        return np.array(layers)
    except ValueError:
        raise InputError("a schedule's rows must all have one length. Fill idle layers with -1.") from None


def _on_qubits(given: StabilizerCode | str) -> StabilizerCode:
    code = families.build(given)
    if code.q > 2:
        raise InputError(f"schedules are for codes on qubits, and {code.name} is over {code.field}.")
    return code


schedules = Registry("schedule", Schedule, package=__package__, group="qsim_codes.schedules")


@schedules.register
def file(path: str | Spec) -> Schedule:
    """The schedule in a JSON file, as `qsim-codes schedule --save` writes it."""
    source = Path(str(path))
    try:
        content = load_json(read_text(source))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{source} is not JSON, so it holds no schedule: {error}.") from None
    content = content if isinstance(content, dict) else {"layers": content}
    if content.get("format", _FILE_FORMAT) != _FILE_FORMAT:
        raise InputError(
            f"{source} has format {content['format']!r:.20}, and this release reads {_FILE_FORMAT}."
        )
    if not isinstance(content.get("layers"), list):
        raise InputError(f'{source} holds no schedule: it needs "layers", a list with a row for each check.')
    try:
        for key in sorted(content.keys() - _FILE_KEYS):
            raise unknown_name("key", key[:60], _FILE_KEYS)
        read = Schedule(content["layers"], pipelined=content.get("pipelined", True))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return named_by_content(read, "file", [source.name])


def schedule(spec: Schedule | str | os.PathLike[str]) -> Schedule:
    """The schedule that a spec names, or that a .json file holds.

    Args:
        spec: A spec such as "auto(effort=10)", or the path of a file that ``Schedule.save`` wrote.

    Returns:
        The schedule, which ``circuit`` and ``Study`` take.

    >>> schedule("left_right")
    <schedule: left_right(effort=1, seed=0)>
    """
    return file(os.fspath(spec)) if names_a_file(spec) else schedules.build(spec)  # type: ignore[arg-type]


def names_a_file(spec: Any) -> bool:
    return isinstance(spec, os.PathLike) or (isinstance(spec, str) and spec.lower().endswith(".json"))
