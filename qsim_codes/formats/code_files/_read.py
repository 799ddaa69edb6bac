"""Opening a code's file, whose format is found from its content."""

import contextlib
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from qsim_codes.algebra.fields._field import field
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.formats._readings import NoReading
from qsim_codes.formats._recognition import CODE, expecting
from qsim_codes.formats._text import decode, read_bytes
from qsim_codes.formats.code_files import (
    _alist,
    _dense,
    _json,
    _matlab,
    _matrix_market,
    _numpy,
    _pauli_text,
    _printed,
)
from qsim_codes.formats.code_files._content import MAX_BYTES, Content, Damaged, PauliLabel, renumbered
from qsim_codes.formats.code_files._headings import (
    hint_above,
    require_checks_alone,
    require_rows_after_labels,
    without_title,
)
from qsim_codes.formats.code_files._lines import data_lines

_PICKLE = re.compile(rb"\x80[\2-\5]")


@contextlib.contextmanager
def blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        line = f", line {error.line}" if isinstance(error, Damaged) and error.line else ""
        raise (NoReading if isinstance(error, NoReading) else InputError)(f"{name}{line}: {error}") from None


def content_of(path: Path, q: int | None, modulus: Any = None, are_gauge: bool = False) -> Content:
    if q is not None:
        field(q)
    with expecting(CODE, path):
        data = read_bytes(path, MAX_BYTES)
        is_binary = data.startswith(_numpy.MAGIC) or _matlab.MAGIC.match(data) or _PICKLE.match(data)
        text = "" if is_binary else decode(data, path)
        with blaming(str(path)):
            found = _content_of_binary(data, q) if is_binary else content_of_text(text, q, modulus, are_gauge)
            found = found if modulus is None else renumbered(found, modulus)
    if found.has_bare_negatives:
        warnings.warn(
            f"{path} has negative entries and names no field, so it is read over GF(2), where -1 is 1. "
            "Give the option q (--q) for a qudit code, or q=2 to confirm qubits.",
            StudyWarning,
            4,
        )
    return found


def _content_of_binary(data: bytes, q: int | None) -> Content:
    if _PICKLE.match(data):
        raise InputError("it is a pickle, which is never loaded. Save the matrix with numpy.save.")
    return (_numpy if data.startswith(_numpy.MAGIC) else _matlab).parse(data, q)


def content_of_text(text: str, q: int | None, modulus: Any = None, are_gauge: bool = False) -> Content:
    if _matrix_market.BANNER.search(text, 0, 100_000):
        return _with_hint(_matrix_market.parse(text, q, modulus), text)
    if start := _json.START.search(text, 0, 100_000):
        return _json.parse(text, start.start(), q)
    text = _printed.with_nested_lists(_printed.with_named_generator(text))
    if not (lines := data_lines(text)):
        raise InputError("it is empty, or holds only comments.")
    require_checks_alone(lines, are_gauge)
    require_rows_after_labels(lines)
    if _pauli_text.has_paulis(lines):
        if q not in (None, 2):
            raise InputError("Pauli strings are for qubits. Leave q out.")
        return _pauli_text.parse(lines)
    if not _dense.has_brackets(lines) and _alist.is_alist(numeric := without_title(lines), q):
        return _with_hint(_alist.parse(numeric, q), text)
    return _dense.parse(lines, text.split("\n"), q, modulus)


def _with_hint(found: Content, text: str) -> Content:
    """With the side that is named above the file's first number."""
    above = re.split(r"(?m)^[ \t]*+\d", text[:100_000], maxsplit=1)[0].split("\n")
    return replace(found, side=PauliLabel(None, hint_above(above, 0, len(above))))
