"""Pauli strings as checks: dense as in -XZZXI, or sparse as in X0 Z1 Z2 X3."""

import re
from collections.abc import Iterable

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.formats._readings import Reading
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files._content import Content, Damaged

_FACTOR = re.compile(r"([IXYZ])_?\{?(\d{1,9})\}?")
_SPARSE = re.compile(r"[+-]?(?:[IXYZ]_?\{?\d{1,9}\}?)++")
_DENSE = re.compile(r"[+-]?[IXYZ_.]+")
_BETWEEN = str.maketrans(
    dict.fromkeys("* \t\N{CIRCLED TIMES}\N{NO-BREAK SPACE},;", None) | {"\N{MINUS SIGN}": "-"}
)


def compact(string: str) -> str:
    return string.translate(_BETWEEN)


def is_pauli(string: str) -> bool:
    return (
        bool(_DENSE.fullmatch(string.upper()) or _SPARSE.fullmatch(string.upper()))
        and string.strip(".") != ""
    )


def of_strings(numbered: Iterable[tuple[int | None, str]], n: int | None = None) -> Content:
    found: list[tuple[int | None, str]] = []
    for line, string in numbered:
        string = compact(string)
        if re.fullmatch(r"[+-]?i[IXYZ_\d]+", string) and re.search("[XYZ]", string):
            raise Damaged(line, f"{string[:30]!r} has an imaginary phase. A check's sign is + or -.")
        if not is_pauli(string):
            raise Damaged(line, f"{string[:30]!r} is not a Pauli string, such as -XZZXI or X0 Z1 Z2 X3.")
        found.append((line, string.upper()))
    if not found:
        raise Damaged(None, "it holds no Pauli strings.")
    signs = None
    if any(string[0] in "+-" for _, string in found):
        signs = np.array([-1 if string[0] == "-" else 1 for _, string in found])
    bare = [(line, string.lstrip("+-")) for line, string in found]
    is_sparse = [string[-1] in "0123456789}" for _, string in bare]
    for (line, string), own in zip(bare, is_sparse, strict=True):
        if own != is_sparse[0] and set(string) != {"I"}:
            raise Damaged(line, "dense and sparse Pauli strings are mixed. Write them all one way.")
    by_base = _sparse(bare, n) if is_sparse[0] else {None: _dense(bare, n)}
    options = {base: {} if base is None else {"first_index": base} for base in by_base}
    return Content(
        BINARY, readings=[Reading(BINARY, (rows,), options[base], signs) for base, rows in by_base.items()]
    )


def _rows(rows: np.ndarray, qubits: np.ndarray, letters: np.ndarray, shape: tuple[int, int]) -> Matrix:
    x, z = np.isin(letters, list(b"XY")), np.isin(letters, list(b"ZY"))
    columns = np.concatenate([qubits[x], shape[1] + qubits[z]])
    return gf2.from_entries(np.concatenate([rows[x], rows[z]]), columns, (shape[0], 2 * shape[1]))


def _dense(strings: list[tuple[int | None, str]], n: int | None) -> Matrix:
    n = n or sorted(len(string) for _, string in strings)[(len(strings) - 1) // 2]
    for line, string in strings:
        if len(string) != n:
            raise Damaged(line, f"this Pauli string has {len(string)} qubits, but the code has {n}.")
    content.require_shape(len(strings), n, len(strings) * n, strings[0][0])
    letters = np.frombuffer("".join(string for _, string in strings).encode(), np.uint8)
    [places] = np.nonzero((letters >= ord("X")) & (letters <= ord("Z")))
    return _rows(*np.divmod(places, n), letters[places], (len(strings), n))


def _sparse(strings: list[tuple[int | None, str]], n: int | None) -> dict[int | None, Matrix]:
    factors = [
        (row, int(qubit), ord(letter))
        for row, (_, text) in enumerate(strings)
        for letter, qubit in _FACTOR.findall(text)
    ]
    rows, qubits, letters = np.array(factors, np.int64).T
    lines = None if strings[0][0] is None else np.array([line for line, _ in strings])[rows]
    last = int(qubits.argmax())
    content.require_shape(len(strings), n or int(qubits[last]), len(factors), strings[rows[last]][0])
    if (at := content.first_repeat(rows, qubits)) is not None:
        raise Damaged(
            None if lines is None else int(lines[at]), f"qubit {qubits[at]} appears twice in one check."
        )
    return {
        base: _rows(rows, qubits - base, letters, (len(strings), n or int(qubits[last]) + 1 - base))
        for base in content.index_bases(qubits, n)
    }


def written(stabilizers: Matrix, signs: np.ndarray) -> str:
    n, lines = stabilizers.shape[1] // 2, []
    for support, sign in zip(gf2.supports(stabilizers), signs, strict=True):
        bits = np.zeros(2 * n, np.uint8)
        bits[support] = 1
        lines.append(
            "+-"[int(sign < 0)] + np.frombuffer(b"IXZY", np.uint8)[bits[:n] + 2 * bits[n:]].tobytes().decode()
        )
    return "\n".join(lines) + "\n"
