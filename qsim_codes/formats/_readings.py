"""From bare matrices to a code: of the ways to read them, the only one whose checks commute."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra._symplectic import one_sided
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._checks import AS_GAUGE
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.errors import InputError

Layout = Literal["blocks", "interleaved", "css", "additive", "linear"]

_PROBES = 40
_ON_THE_COMMAND_LINE = (
    "On the command line these are --layout, --transpose or --no-transpose, and --first-index."
)


class NoReading(InputError):
    """No reading has checks that commute."""


class SeveralReadings(InputError):
    """Several readings commute, and give different codes."""


@dataclass(frozen=True)
class Reading:
    """One way to take a file: rows (x | z), or hx and hz, with the options that would select it."""

    field: Field
    parts: tuple[Matrix, ...]
    options: dict[str, Any]
    signs: np.ndarray | None = None
    symbol_size: int = 1
    additive: bool = False
    ebits: int = 0
    is_unlikely: bool = False
    """Whether it commutes whatever the entries are, and so is taken only if asked for."""

    @property
    def stabilizers(self) -> Matrix:
        if len(self.parts) == 1:
            return self.parts[0]
        return sparse.vstack(
            [one_sided(part, pauli) for part, pauli in zip(self.parts, "XZ", strict=True)], format="csr"
        )

    @property
    def has_fitting_shape(self) -> bool:
        widths = {part.shape[1] for part in self.parts}
        return not (len(widths) > 1 or 0 in widths or (len(self.parts) == 1 and widths.pop() % 2))

    def commutes(self) -> bool:
        """In linear time, on random sums of checks. A wrong reading's table of products could be huge."""
        if not self.has_fitting_shape:
            return False
        rows, field = self.stabilizers, self.field
        sums = SeededStream(0).below(field.p if self.additive else field.q, _PROBES, rows.shape[0])
        forms = linear.multiplier(field, qudit_paulis.swapped(field, rows).T)(
            linear.multiplier(field, rows)(sums)
        )
        return not (field.trace(forms) if self.additive else forms).any()

    def code(self) -> StabilizerCode:
        settings: dict[str, Any] = {
            "symbol_size": self.symbol_size,
            "q": self.field.q,
            "additive": self.additive,
        }
        if len(self.parts) == 2:
            return CSSCode(self.parts[0], self.parts[1], **settings)
        code = StabilizerCode(self.parts[0], signs=self.signs, **settings)
        if self.ebits:
            if self.symbol_size > 1 or not 0 < self.ebits < code.n:
                raise InputError(f"{self.ebits} ebits do not fit a code on {code.n} symbols.")
            code = redefined(code, ebits=self.ebits)
        return code

    def is_likely(self, wanted: dict[str, Any]) -> bool:
        """Whether it agrees with the options that are not None, and is turned over only on request."""
        is_asked = wanted.get("transpose") or not self.options.get("transpose")
        return is_asked and all(value in (None, self.options.get(key)) for key, value in wanted.items())

    def transposed(self) -> "Reading":
        parts = tuple(matrices.compressed(self.field, part.T) for part in self.parts)
        return replace(self, parts=parts, options=self.options | {"transpose": True})

    def __str__(self) -> str:
        return ", ".join(f"{key}={value!r}".replace("'", '"') for key, value in self.options.items())


def of_one_matrix(field: Field, matrix: Matrix, either_way: bool = True) -> Iterator[Reading]:
    """Columns as [X | Z] or interleaved, and checks as rows or, if ``either_way``, as columns."""
    upright = Reading(field, (matrix,), {"transpose": False})
    for reading in (upright, upright.transposed())[: 1 + either_way]:
        [rows] = reading.parts
        yield replace(reading, options={"layout": "blocks"} | reading.options)
        order = np.concatenate([np.arange(0, rows.shape[1], 2), np.arange(1, rows.shape[1], 2)])
        yield Reading(
            field, (matrices.compressed(field, rows[:, order]),), {"layout": "interleaved"} | reading.options
        )


def of_two_matrices(field: Field, hx: Matrix, hz: Matrix, either_way: bool = True) -> Iterator[Reading]:
    upright = Reading(field, (hx, hz), {"layout": "css", "transpose": False})
    yield from (upright, upright.transposed())[: 1 + either_way]


def as_halves(reading: Reading) -> Reading | None:
    """hx and hz of one shape, taken instead as the X and Z parts of the same rows."""
    if len(reading.parts) != 2 or reading.parts[0].shape != reading.parts[1].shape:
        return None
    rows = matrices.compressed(reading.field, sparse.hstack(reading.parts))
    is_turned = bool(reading.options.get("transpose"))
    return Reading(reading.field, (rows,), reading.options | {"layout": "blocks"}, is_unlikely=is_turned)


def choose(readings: list[Reading], wanted: dict[str, Any], remedy: str = "") -> Reading:
    """The reading that agrees with the options that are not None, and commutes."""
    readings = agreeing(readings, wanted)
    commuting = [reading for reading in readings if reading.commutes()]
    if not commuting:
        raise _why_not(readings, remedy)
    return only_one(commuting)


def agreeing(readings: list[Reading], wanted: dict[str, Any]) -> list[Reading]:
    for key, value in wanted.items():
        fitting = [reading for reading in readings if value in (None, reading.options.get(key))]
        if not fitting:
            raise InputError(f"{key}={value!r} does not apply to what it holds. Leave that option out.")
        readings = fitting
    return [reading for reading in readings if not reading.is_unlikely] or readings


def only_one(readings: list[Reading], where: str = _ON_THE_COMMAND_LINE) -> Reading:
    """Readings that give the same rows count as one. ``where`` says where the options go."""
    distinct = [
        reading
        for index, reading in enumerate(readings)
        if not any(_same(reading, earlier) for earlier in readings[:index])
    ]
    if len(distinct) > 1:
        differing = {
            key
            for each in distinct
            for key in each.options
            if len({r.options.get(key) for r in distinct}) > 1
        }
        choices = (
            replace(each, options={k: v for k, v in each.options.items() if k in differing})
            for each in distinct
        )
        raise SeveralReadings(
            f"it can be read in {len(distinct)} ways that give different codes. Choose one: "
            f"{'; '.join(map(str, choices))}. {where}"
        )
    return distinct[0]


def _same(first: Reading, second: Reading) -> bool:
    a, b = first.stabilizers, second.stabilizers
    return a.shape == b.shape and (a != b).nnz == 0


def _why_not(readings: list[Reading], remedy: str) -> NoReading:
    """What is wrong with the plainest reading whose shape fits, or else with the first."""
    widths = [[part.shape[1] for part in reading.parts] for reading in readings]
    fits = [len(set(each)) == 1 and (len(each) == 2 or each[0] % 2 == 0) for each in widths]
    reading = readings[fits.index(True) if any(fits) else 0]
    if len(set(widths[0])) > 1 and not (any(fits) and reading.parts[0].shape[0] < reading.parts[0].shape[1]):
        shapes = " and ".join(f"{part.shape[0]} by {part.shape[1]}" for part in readings[0].parts)
        return NoReading(f"hx and hz need a column for each qubit, but they are {shapes}.")
    overlaps = (reading.stabilizers != 0).sum(axis=0).astype(np.float64)
    reason = "its checks do not commute." + AS_GAUGE * (reading.field.q == 2)
    if overlaps @ overlaps < 1e8:  # Naming the checks takes their whole table of products.
        try:
            reading.code()
        except InputError as error:
            reason = str(error)
    if len(readings) == 1:
        return NoReading(f"{reason}{remedy}")
    return NoReading(f"no way of reading it gives checks that commute. With {reading}: {reason}{remedy}")
