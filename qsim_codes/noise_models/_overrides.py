"""The table of a device's qubits and pairs that differ from the rest."""

import csv
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from qsim_codes.errors import InputError, unknown_name
from qsim_codes.formats._text import read_text
from qsim_codes.noise_models._rates import DURATIONS, Site

MAX_OVERRIDES_BYTES = 16 << 20

_OF_PAIRS = ("two_qubit", "two_qubit_time")
_OF_BOTH = ("erasure", "bias")
_RATES = ("one_qubit", "two_qubit", "measurement", "reset", "idle", "waiting", "erasure", "one_qubit_erasure")
_QUBITS = "qubits"
_COLUMNS = (_QUBITS, *_RATES, "bias", "t1", "t2", *DURATIONS)
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks")
_SITE = re.compile(r"[(\[]?\s*q?([0-9]{1,8})(?:\.0+|(?:\s*[-_,;:]\s*|\s+)q?([0-9]{1,8}))?\s*[)\]]?", re.I)
_NUMBER = re.compile(r"(\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)\s*(%?)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class Override(NamedTuple):
    site: Site
    values: dict[str, float]
    line: int


def read_overrides(path: Path) -> list[Override]:
    """The rows that set something. An empty cell keeps the device's value."""
    lines = [
        (number, line)
        for number, line in enumerate(read_text(path, MAX_OVERRIDES_BYTES).split("\n"), 1)
        if line.strip(' \t,;|"') and not line.lstrip(' \t"').startswith(("#", "//", "```"))
    ]
    start, delimiter = _header(path, lines)
    mark = _decimal_mark("\n".join(line for _, line in lines[start:]), delimiter)
    rows: dict[Site, Override] = {}
    columns: list[str] = []
    for number, line in lines[start:]:
        try:
            cells = _cells(line, delimiter)
            if not columns:
                columns = _columns(cells)
            elif list(map(_column, cells)) != columns:  # Joined files repeat their header.
                site, values = _row(columns, cells, mark)
                if site in rows:
                    raise InputError(f"these qubits are also on line {rows[site].line}. Give them one row.")
                rows[site] = Override(site, values, number)
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if not (found := [row for row in rows.values() if row.values]):
        raise InputError(f"{path} overrides nothing: it has no values below its header.")
    return found


def _header(path: Path, lines: list[tuple[int, str]]) -> tuple[int, str]:
    """Its place and the delimiter. Titles may come before it, but not rows."""
    for at, (_, line) in enumerate(lines[:20]):
        for delimiter in ",;\t| ":
            names = [_column(cell) for cell in line.split(delimiter) if cell.strip()]
            is_prose = delimiter == " " and not set(names) <= set(_COLUMNS)
            if _QUBITS in names and len(names) > 1 and not is_prose:
                return at, delimiter
        if re.fullmatch(r"[-+0-9eE.,;|%\s\"]+", line):
            break
    raise InputError(
        f"{path} is not a table of overrides. It needs a header with the column {_QUBITS}, such as "
        "qubits,two_qubit,measurement, and then a row for each qubit or pair."
    )


def _decimal_mark(text: str, delimiter: str) -> str:
    """Nothing if the file does not show it. Semicolons between cells often go with decimal commas."""
    for mark in ",.".replace(delimiter, ""):
        if re.search(rf"(?<![0-9])0[{mark}][0-9]", text):
            return mark
    return "" if delimiter == ";" else "."


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        reader = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        raise InputError(f"this is not a row of a table: {error}.") from None


def _column(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", cell.strip().strip("\"'\ufeff").strip().lower())
    return _QUBITS if name == "qubit" else name


def _columns(cells: list[str]) -> list[str]:
    names = list(map(_column, cells))
    for name in filter(None, names):
        if name not in _COLUMNS + _NOTES:
            raise unknown_name("column", name[:60], _COLUMNS)
        if names.count(name) > 1:
            raise InputError(f"the column {name} is there twice. Remove one.")
    if _QUBITS not in names:
        raise InputError(f"the header has no column {_QUBITS}.")
    return names


def _row(columns: list[str], cells: list[str], mark: str) -> tuple[Site, dict[str, float]]:
    given = dict(_filled(columns, cells))
    if not (found := _SITE.fullmatch(text := given.pop(_QUBITS, ""))):
        raise InputError(f'{_QUBITS} must be an index such as 3, or a pair such as "3 4", not {text!r:.40}.')
    site = tuple(sorted(str(int(index)) for index in found.groups() if index))
    if len(set(site)) < len(site):
        raise InputError(f"a pair needs two different qubits, not {text}.")
    for key in given:
        if key not in _OF_BOTH and (key in _OF_PAIRS) != (len(site) == 2):
            owner = 'a pair, such as "3 4"' if key in _OF_PAIRS else "one qubit"
            raise InputError(f"{key} belongs to {owner}, but this row is of {text}.")
    return site, {key: _number(key, cell, mark) for key, cell in given.items()}


def _filled(columns: list[str], cells: list[str]) -> Iterator[tuple[str, str]]:
    for at, cell in enumerate(cells):
        if cell and (at >= len(columns) or not columns[at]):
            raise InputError(
                f"{cell!r:.40} is in no named column. Write a pair as 3 4, and decimals with a point."
            )
        if cell and columns[at] not in _NOTES:
            yield columns[at], cell


def _number(key: str, cell: str, mark: str) -> float:
    if key == "bias" and cell.lower() in ("inf", "infinity"):
        return math.inf
    if _GROUPED.fullmatch(cell) and cell[-4] != mark:
        digits = re.sub("[.,]", "", cell)
        raise InputError(f"{key} = {cell} may be a decimal or thousands. Write {digits}, or {digits}e-3.")
    found = _NUMBER.fullmatch(cell.replace(",", ".")) if len(cell) < 100 else None
    if not found or (found[2] and key not in _RATES) or float(found[1]) > 1e300:
        raise InputError(
            f"{key} must be a number of at least 0, without a unit, not {cell!r:.40}. "
            "An empty cell keeps the device's value."
        )
    return float(Decimal(found[1]).scaleb(-2 * len(found[2])))
