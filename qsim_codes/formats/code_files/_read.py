"""Opening a code's file, whose format is found from its content."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from qsim_codes.algebra._field import field
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._readings import Layout, NoReading
from qsim_codes.codes._registry import classical_families, families
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError, StudyWarning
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
    _powers,
    _printed,
)
from qsim_codes.formats.code_files._content import MAX_BYTES, Content, Damaged, Side, renumbered
from qsim_codes.formats.code_files._hazards import require_checks_alone, require_rows_after_labels
from qsim_codes.formats.code_files._headings import without_title
from qsim_codes.formats.code_files._lines import data_lines
from qsim_codes.formats.code_files._meanings import chosen, only_matrix
from qsim_codes.formats.code_files._sides import hint_above
from qsim_codes.spec._provenance import named_by_content

Source = str | os.PathLike[str]

_PICKLE = re.compile(rb"\x80[\2-\5]")


class OnlyClassical(InputError):
    """The file's matrix cannot be rows (x | z). ``code`` is the classical code that has it as checks."""

    code: ClassicalCode


@families.register
def file(
    path: Source,
    hz: Source | None = None,
    q: int | None = None,
    layout: Layout | None = None,
    transpose: bool | None = None,
    first_index: Literal[0, 1] | None = None,
    modulus: Any = None,
) -> StabilizerCode:
    """The code in a file of any common format, or in two files that hold hx and hz.

    Args:
        path: The file. Its format is found from its content.
        hz: A second file with the Z checks, if the first has the X checks.
        q: The size of the field, if the file does not say. It is otherwise 2.
        layout: "blocks" for [X | Z], in one matrix or as its two halves; "interleaved"; or "css" for
            hx and hz. For Paulis written over GF(4), "additive" if the rows are the checks, and
            "linear" if their multiples are too.
        transpose: Whether rows are qubits.
        first_index: The number of the first qubit in supports.
        modulus: The polynomial that numbers the file's elements of GF(p^m), such as "x^2 + 1", if it
            is not Conway's.

    Returns:
        The code, from the only reading that agrees with the options and whose checks commute.
    """
    paths = _paths(path, *([] if hz is None else [hz]))
    contents, name = [content_of(each, q, modulus) for each in paths], " and ".join(map(str, paths))
    wanted = {"layout": layout, "transpose": transpose, "first_index": first_index}
    try:
        with _blaming(name):
            reading = chosen(contents, wanted, name)
            code = reading.code()
    except NoReading as error:
        shapes = [matrix.shape for matrix in contents[0].matrices]
        # With an even width it could as well be a quantum code with a slip in it.
        is_classical = len(shapes) == 1 and shapes[0][1] % 2 and shapes[0][0] <= shapes[0][1]
        if hz is not None or layout or transpose or contents[0].spans or not is_classical:
            raise
        refusal = OnlyClassical(str(error))
        refusal.code = _classical(paths[0], contents[0], False)
        raise refusal from None
    code._read_as = str(reading)
    return named_by_content(code, "file", [each.name for each in paths])


@classical_families.register_as("file")
def classical_file(
    path: Source, q: int | None = None, transpose: bool | None = None, modulus: Any = None
) -> ClassicalCode:
    """The code whose parity checks are the matrix in a file."""
    [where] = _paths(path)
    return _classical(where, content_of(where, q, modulus), transpose)


def _classical(path: Path, found: Content, transpose: bool | None) -> ClassicalCode:
    with _blaming(str(path)):
        matrix = only_matrix(found)
        if transpose is None and not found.is_upright and matrix.shape[0] > matrix.shape[1]:
            raise InputError(
                f"its matrix has {matrix.shape[0]} rows and {matrix.shape[1]} columns, so either could be "
                "the checks. Give transpose=False if the rows are, and otherwise transpose=True."
            )
        code = ClassicalCode(matrix.T if transpose else matrix, found.field.q)
    if found.is_generator:
        warnings.warn(
            f"{path} calls its matrix a generator, but the rows are read as parity checks. The code that "
            f'they span is dual(file("{path.as_posix()}")).',
            StudyWarning,
            4,
        )
    return named_by_content(code, "file", [path.name])


def _paths(*given: Any) -> list[Path]:
    for each in given:
        if not isinstance(each, str | os.PathLike) or "\0" in os.fspath(each):
            raise InputError(f'file takes paths in quotes, as in file("hx.mtx", "hz.mtx"), not {each!s:.60}.')
    return [Path(each) for each in given]


@contextlib.contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        line = f", line {error.line}" if isinstance(error, Damaged) and error.line else ""
        raise (NoReading if isinstance(error, NoReading) else InputError)(f"{name}{line}: {error}") from None


def content_of(path: Path, q: int | None, modulus: Any = None) -> Content:
    if q is not None:
        field(q)
    with expecting(CODE, path):
        data = read_bytes(path, MAX_BYTES)
        is_binary = data.startswith(_numpy.MAGIC) or _matlab.MAGIC.match(data) or _PICKLE.match(data)
        text = "" if is_binary else decode(data, path)
        with _blaming(str(path)):
            found = _content_of_binary(data, q) if is_binary else content_of_text(text, q, modulus)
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


def content_of_text(text: str, q: int | None, modulus: Any = None) -> Content:
    if _matrix_market.BANNER.search(text, 0, 100_000):
        return _with_hint(_matrix_market.parse(text, q, modulus), text)
    if start := _json.START.search(text, 0, 100_000):
        return _json.parse(text, start.start(), q)
    text = _printed.with_nested_lists(_powers.with_named_generator(text))
    if not (lines := data_lines(text)):
        raise InputError("it is empty, or holds only comments.")
    require_checks_alone(lines)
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
    return replace(found, side=Side(None, hint_above(above, 0, len(above))))
