"""Codes from files, and files from codes."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._construction import BareChecks
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.families._registry import classical_families, families
from qsim_codes.formats._gauge_readings import subsystem_code
from qsim_codes.formats._readings import Layout, NoReading
from qsim_codes.formats.code_files._content import Content
from qsim_codes.formats.code_files._meanings import chosen, chosen_gauge, only_matrix
from qsim_codes.formats.code_files._read import blaming, content_of
from qsim_codes.formats.code_files._write import write
from qsim_codes.spec._provenance import named_by_content

Source = str | os.PathLike[str]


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
        with blaming(name):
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
    code = redefined(code, construction=BareChecks(read_as=str(reading)))
    return named_by_content(code, "file", [each.name for each in paths])


def _gauge_file(
    path: Source,
    hz: Source | None = None,
    q: int | None = None,
    layout: Layout | None = None,
    transpose: bool | None = None,
    first_index: Literal[0, 1] | None = None,
) -> SubsystemCode:
    paths = _paths(path, *([] if hz is None else [hz]))
    contents = [content_of(each, q, are_gauge=True) for each in paths]
    with blaming(" and ".join(map(str, paths))):
        reading = chosen_gauge(
            contents, {"layout": layout, "transpose": transpose, "first_index": first_index}
        )
        code = redefined(subsystem_code(reading), construction=BareChecks(read_as=str(reading)))
    return named_by_content(code, "subsystem", [each.name for each in paths])


gauge_file: Callable[..., Any] = families.checking("subsystem", _gauge_file)
"""The subsystem code whose gauge generators are in one file, or in one for X and one for Z."""


@classical_families.register_as("file")
def classical_file(
    path: Source, q: int | None = None, transpose: bool | None = None, modulus: Any = None
) -> ClassicalCode:
    """The code whose parity checks are the matrix in a file."""
    [where] = _paths(path)
    return _classical(where, content_of(where, q, modulus), transpose)


def _classical(path: Path, found: Content, transpose: bool | None) -> ClassicalCode:
    with blaming(str(path)):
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


def write_code(
    code: StabilizerCode | str,
    path: str | os.PathLike[str],
    hz: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    overwrite: bool = False,
) -> None:
    """Write a code's checks to one file or, for a CSS code, hx to ``path`` and hz to ``hz``.

    The format is "mtx", "alist", "npz" or "paulis", by default from the suffix, where .txt is Pauli
    strings. One that would lose something of the code is refused; a single npz file holds any code.
    For a subsystem code it writes the gauge generators, which ``subsystem`` reads.
    """
    write(families.build(code), [Path(each) for each in (path, hz) if each is not None], format, overwrite)
