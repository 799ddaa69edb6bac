"""JSON objects that hold a code's checks: as supports, as matrices, or as Pauli strings."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import Field, field
from qsim_codes.formats._readings import Reading
from qsim_codes.formats._text import MAX_DEPTH, TooDeep, load_json
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files import _paulis
from qsim_codes.formats.code_files._content import Content, Damaged

START = re.compile(r"^[ \t]*\{[ \t]*(?:[\"}]|$)", re.MULTILINE)

_COMMENT = re.compile(r"^[ \t]*(?:#|%|//|```).*$", re.MULTILINE)
_SIDE = re.compile(r"(?:h|checks|stabili[sz]ers)?([xz])(?:checks|stabili[sz]ers|supports)?")
_SYNONYMS = {"numqubits": "n", "field": "q", "phases": "signs"}
_FIELD = re.compile(r"(?:GF|F_?)\(?(\d{1,7})\)?", re.IGNORECASE)
_WHOLE = ("stabilizers", "stabilisers", "generators", "paulis", "checks", "h")


def parse(text: str, start: int, q: int | None) -> Content:
    above = "\n" * text.count("\n", 0, start)  # A title goes, and the line numbers stay.
    try:
        top = load_json(above + _COMMENT.sub("", text[start:]))
    except json.JSONDecodeError as error:
        raise Damaged(error.lineno, f"this is not valid JSON: {error.msg}.") from None
    except TooDeep:
        raise Damaged(None, f"its JSON is nested too deeply, past the limit of {MAX_DEPTH} levels.") from None
    except ValueError:
        raise Damaged(None, "its JSON holds a number that is too long.") from None
    values = _by_name(top)
    has_checks = any(key in _WHOLE or (len(key) > 1 and _SIDE.fullmatch(key)) for key in values)
    values, is_unread = content.gauge_as_checks(values, has_checks)
    return replace(_of_values(values, text, q), has_unread_gauge=is_unread)


def _of_values(values: dict[str, Any], text: str, q: int | None) -> Content:
    for inner in [value for key, value in values.items() if key in _WHOLE and isinstance(value, dict)]:
        values |= _by_name(inner)
    values = {name: values[key] for key, name in _SYNONYMS.items() if key in values} | values
    if isinstance(named_field := values.get("q"), str) and (found := _FIELD.fullmatch(named_field)):
        values["q"] = int(found[1])
    n, own_q = (_count(values, key) for key in "nq")
    if own_q and q:
        content.require_order(own_q, q, _line(text, "q"))
    over = field(q or own_q or 2)
    if "signs" in values:
        raise Damaged(
            _line(text, "signs") or _line(text, "phases"),
            'signs are read only in Pauli strings, such as "-XZZXI". Move them.',
        )
    whole = [key for key in _WHOLE if isinstance(values.get(key), list) and values[key]]
    # A bare "X" or "Z" beside other checks holds logical operators.
    named = [key for key in sorted(values, key=len) if len(key) > 1 or not whole]
    sides = {found[1]: key for key in named if (found := _SIDE.fullmatch(key))}
    if len(sides) == 2:
        x, z = (values[sides[side]] for side in "xz")
        if isinstance(x, list) and isinstance(z, list) and _are_strings(x + z):
            return _of_strings(x + z, over, n, text)
        both = [_lists(values[sides[side]], sides[side], text) for side in "xz"]
        return replace(
            _css(over, both, n, text),
            may_be_halves=set(sides.values()) == {"x", "z"} and not isinstance(values.get("checks"), dict),
            has_bare_negatives=not (q or own_q) and _has_negatives(both[0] + both[1]),
        )
    for key in whole:
        if _are_strings(values[key]):
            return _of_strings(values[key], over, n, text)
        rows = _lists(values[key], key, text)
        is_classical = key in ("h", "checks") and len(rows[0]) == n and n % 2
        matrix = _dense(over, rows, _line(text, key), n if is_classical else n and 2 * n)
        return Content(over, [matrix], has_bare_negatives=not (q or own_q) and _has_negatives(rows))
    raise Damaged(None, 'its JSON has no checks. Give "hx" and "hz", "checks": {"X", "Z"}, or "stabilizers".')


def _has_negatives(rows: list[list[float]]) -> bool:
    return any(min(row, default=0) < 0 for row in rows)


def _are_strings(items: list[Any]) -> bool:
    return bool(items) and all(isinstance(item, str) for item in items)


def _of_strings(strings: list[str], over: Field, n: int | None, text: str) -> Content:
    if over.q > 2:
        raise Damaged(_line(text, strings[0]), f"Pauli strings are for qubits, but q is {over.q}.")
    # Finding a line takes a search of the text, so it is done only for the string that is refused.
    bad = next((string for string in strings if not _paulis.is_pauli(_paulis.compact(string))), None)
    return _paulis.of_strings(((_line(text, each) if each is bad else None, each) for each in strings), n)


def _by_name(values: dict[str, Any]) -> dict[str, Any]:
    return {re.sub(r"[\s_-]", "", key.lower()): value for key, value in values.items()}


def _line(text: str, word: str) -> int | None:
    """The first line on which a key or a string stands."""
    found = re.search('"' + r"[\s_-]?".join(map(re.escape, word[:100])), text, re.IGNORECASE)
    return text.count("\n", 0, found.start()) + 1 if found else None


def _count(values: dict[str, Any], key: str) -> int | None:
    value = values.get(key)
    if value is not None and (type(value) not in (int, float) or not 0 < value < 10**12 or value % 1):
        raise Damaged(None, f'"{key}" must be a positive whole number of a sensible size.')
    return value and int(value)


def _lists(value: Any, key: str, text: str) -> list[list[float]]:
    for index, row in enumerate(value if isinstance(value, list) else [None]):
        if not isinstance(row, list) or not all(
            isinstance(item, int | float) and abs(item) < 1e12 for item in row
        ):
            raise Damaged(
                _line(text, key), f'item {index} of "{key}" (counting from 0) must be a list of numbers.'
            )
    return value


def _dense(over: Field, rows: list[list[float]], line: int | None, width: int | None = None) -> Matrix:
    width = len(rows[0]) if width is None else width
    for index, own in enumerate(rows):
        if len(own) != width:
            raise Damaged(
                line, f"row {index} (counting from 0) has {len(own)} entries, but the code needs {width}."
            )
    content.require_shape(len(rows), width, len(rows) * width, line)
    values = np.array(rows, np.float64).reshape(len(rows), width)
    row, column = places = np.nonzero(values)
    lines = None if line is None else np.full(len(row), line)
    return content.assembled(over, row, column, content.elements(over, values[places], lines), values.shape)


def _css(over: Field, sides: list[list[list[float]]], n: int | None, text: str) -> Content:
    every, line = sides[0] + sides[1], _line(text, "checks") or _line(text, "hx") or _line(text, "x")
    widths, indices = (
        {len(row) for row in every},
        np.array([item for row in every for item in row], np.float64),
    )
    is_in_field = indices.max(initial=0) < over.q
    if not len(indices):
        raise Damaged(line, "its checks are empty.")
    repeats = sum(len(set(row)) < len(row) for row in every)
    if over.q > 2 or 2 * repeats > len(every) or (is_in_field and len(widths) == 1 and n in (None, *widths)):
        return Content(
            over, [_dense(over, rows, line, n or len(every[0])) for rows in sides], is_upright=n in widths
        )
    for pauli, rows in zip("XZ", sides, strict=True):
        for index, row in enumerate(rows):
            if len(set(row)) < len(row) or any(item < 0 or item != int(item) for item in row):
                raise Damaged(
                    line, f"{pauli} check {index} (counting from 0) must list distinct qubits by number."
                )
    indices = indices.astype(np.int64)
    content.require_shape(len(every), n or int(indices.max()), len(indices), line)
    readings = []
    for base in content.index_bases(indices, n, line):
        width = n or int(indices.max()) + 1 - base
        parts = tuple(
            gf2.from_supports([[int(item) - base for item in row] for row in rows], width) for rows in sides
        )
        readings.append(Reading(over, parts, {"layout": "css", "first_index": base}))
    return Content(over, readings=readings)
