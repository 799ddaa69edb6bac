"""From what the files hold to the one reading of them as a quantum code."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qsim_codes.algebra import _field_matrices as matrices
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.formats import _readings as readings
from qsim_codes.formats._gauge_readings import choose_gauge
from qsim_codes.formats._readings import NoReading, Reading
from qsim_codes.formats.code_files._content import Content
from qsim_codes.formats.code_files._headings import is_z_first

_CLASSICAL = " If it is a classical code's check matrix, use --classical, or qc.classical_code."
_ONE_MATRIX = f" If it is hx, give hz's file too, or the same file twice if they are equal.{_CLASSICAL}"
_BLOCKS = 'give layout="blocks", or --layout blocks'


def chosen(contents: list[Content], wanted: dict[str, Any], name: str) -> Reading:
    """Two matrices are hx and hz if they can be, and otherwise perhaps the halves of (x | z)."""
    first, found = contents[0], list(readings_of(contents, wanted["transpose"]))
    halves = [] if first.pair else [half for each in found if (half := readings.as_halves(each))]
    if wanted["layout"] == "blocks" and halves:
        return readings.choose(halves, wanted)
    halves = [half for half in halves if wanted["layout"] is None and half.is_likely(wanted)]
    if first.may_be_halves and not wanted["transpose"] and any(map(_is_css, halves)):
        # Turned over, such halves commute whatever they hold.
        found = [replace(each, is_unlikely=bool(each.options.get("transpose"))) for each in found]
    try:
        reading = readings.choose(found, wanted, _ONE_MATRIX * (len(contents) == len(first.matrices) == 1))
    except NoReading as error:
        if not any(half.commutes() for half in halves):
            raise
        # Wrong hx and hz often commute as halves, as any two equal matrices do. So only bare names decide.
        if first.may_be_halves and not any(_are_equal(*_sides(half)) for half in halves):
            return readings.choose(halves, wanted)
        raise NoReading(
            f"{error} If they are the halves of rows (x | z), which do commute, {_BLOCKS}."
        ) from None
    if any(_has_zero_rows(half) and not _is_css(half) and half.commutes() for half in halves):
        warnings.warn(
            f"{name}: the two matrices were read as hx and hz, but they have rows of zeros. If they are the "
            f'halves of rows (x | z), which is another code, {_BLOCKS}. layout="css" confirms this reading.',
            StudyWarning,
            4,
        )
    return reading


def chosen_gauge(contents: list[Content], wanted: dict[str, Any]) -> Reading:
    """Two matrices are the X and the Z generators, and the halves of (x | z) only if named or asked for."""
    first = contents[0]
    if any(each.has_unread_gauge for each in contents):
        raise InputError(
            "it has both checks and gauge operators. Save one list, or one X and one Z matrix, that "
            "generates the whole gauge group, stabilizers included."
        )
    found = list(readings_of(contents, wanted["transpose"]))
    halves = [] if first.pair else [half for each in found if (half := readings.as_halves(each))]
    if halves and wanted["layout"] == "blocks":
        return choose_gauge(halves, wanted)
    # Where one matrix may also be two, the second reading is CSS whatever the file holds.
    may_be_either = bool(first.pair) or (first.may_be_halves and bool(halves))
    return choose_gauge(found + halves * first.may_be_halves, wanted, prefer_css=not may_be_either)


def _sides(half: Reading) -> tuple[Matrix, Matrix]:
    [rows] = half.parts
    return rows[:, : rows.shape[1] // 2], rows[:, rows.shape[1] // 2 :]


def _has_zero_rows(half: Reading) -> bool:
    return not all(gf2.row_weights(side).all() for side in _sides(half))


def _is_css(half: Reading) -> bool:
    x, z = (gf2.row_weights(side) > 0 for side in _sides(half))
    return not (x & z).any()


def _are_equal(first: Matrix, second: Matrix) -> bool:
    return first.shape == second.shape and not (first != second).nnz


def readings_of(contents: list[Content], transpose: bool | None) -> Iterator[Reading]:
    first, either_way = contents[0], bool(transpose) or not all(each.is_upright for each in contents)
    if len(contents) == 2:
        if first.field is not contents[1].field:
            raise InputError(f"one is over {first.field} and the other over {contents[1].field}. Give q.")
        hx, hz = map(only_matrix, contents)
        if not _are_equal(hx, hz) and is_z_first(first.side, contents[1].side):
            hx, hz = hz, hx
        yield from readings.of_two_matrices(first.field, hx, hz, either_way)
        return
    if first.side.label and not first.pair:
        raise NoReading(
            f"it holds only the {first.side.label} checks. Give the other matrix's file too.{_CLASSICAL}"
        )
    if first.spans:
        yield from _over_gf4(first)
        return
    yield from first.readings
    if len(first.matrices) == 1:
        yield from readings.of_one_matrix(first.field, first.matrices[0], either_way)
    if len(pair := first.pair or first.matrices) == 2:
        yield from readings.of_two_matrices(first.field, pair[0], pair[1], either_way)


def _over_gf4(found: Content) -> Iterator[Reading]:
    """The checks are the rows or, in a linear code, the rows and their multiples by w."""
    [matrix] = found.matrices
    multiples = matrix.copy()
    multiples.data = found.field.multiply(matrix.data, 2)
    own = matrices.as_paulis(matrix)
    both = gf2.vstack([own, matrices.as_paulis(multiples)])
    checks = {"additive": own, "linear": own if gf2.rank(own) == gf2.rank(both) else both}
    for span, rows in checks.items():
        yield Reading(BINARY, (rows,), {"layout": span}, is_unlikely=span not in found.spans)


def only_matrix(found: Content) -> Matrix:
    if len(found.matrices) != 1:
        raise InputError(
            "a file holds a whole quantum code, where one check matrix is needed. Give it alone."
        )
    return found.matrices[0]
