"""Writing a code to files, in a format that can hold all of it."""

import os
from pathlib import Path
from typing import Literal

import numpy as np

from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.codes._checks import consistent_signs
from qsim_codes.codes._gauge import as_checks
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError
from qsim_codes.formats.code_files import _alist, _matrix_market, _numpy, _paulis
from qsim_codes.spec._arguments import checked

Format = Literal["mtx", "alist", "npz", "paulis"]

_BY_SUFFIX = {
    ".mtx": "mtx",
    ".mm": "mtx",
    ".alist": "alist",
    ".npz": "npz",
    ".txt": "paulis",
    ".paulis": "paulis",
}


def write(code: StabilizerCode, paths: list[Path], format: str | None, overwrite: bool) -> None:
    """To one path, or hx and hz to two."""
    formats = [_format_of(each, format) for each in paths]
    for kind in formats:
        _require_lossless(code, kind, alone=len(paths) == 1)
    if len({each.resolve() for each in paths}) < len(paths):
        raise InputError(f"hx and hz need two different files, not {paths[0]} twice.")
    for each in paths:
        if each.exists() and not overwrite:
            raise InputError(
                f"{each} exists. Choose another name, or overwrite it: --force, or overwrite=True."
            )
    if len(paths) == 1:
        contents = [_whole(code, formats[0])]
    else:
        contents = [_matrix(code, *pair) for pair in zip(_css_rows(code), formats, strict=True)]
    _put(paths, [each.encode() if isinstance(each, str) else each for each in contents])


def _format_of(path: Path, given: str | None) -> str:
    if given is None and path.suffix.lower() not in _BY_SUFFIX:
        raise InputError(f"the name {path} must end in {', '.join(_BY_SUFFIX)}, which says the format.")
    return _BY_SUFFIX[path.suffix.lower()] if given is None else checked(given, Format, "format")


def _require_lossless(code: StabilizerCode, kind: str, alone: bool) -> None:
    require_checks(code)
    if kind == "paulis" and not alone:
        raise InputError("Pauli strings go in one file. Leave out the second.")
    if kind == "npz" and alone:
        return
    parts = [_rows(code)[0]] if alone else _css_rows(code)
    losses = {
        f"the field GF({code.q})": code.q > 2 and kind != "mtx",
        "that the code is additive": code.additive,
        "symbols of several qudits": code.symbol_size > 1,
        "ebits": code.ebits > 0,
        "the checks' signs": kind != "paulis" and not np.array_equal(_rows(code)[1], _default_signs(code)),
        "a matrix with no rows": kind in ("alist", "paulis") and not all(part.shape[0] for part in parts),
    }
    if lost := [what for what, is_lost in losses.items() if is_lost]:
        where = f"{'one' if alone else 'a pair of'} {kind} file{'s' * (not alone)}"
        raise InputError(f"{where} cannot hold {lost[0]}. Write {code.name} to one .npz file.")


def _rows(code: StabilizerCode) -> tuple[Matrix, np.ndarray]:
    """The operators that define the code, and their signs."""
    if isinstance(code, SubsystemCode):
        return code.gauge_generators, code.operators.generator_signs
    return code.stabilizers, code.signs


def _css_rows(code: StabilizerCode) -> list[Matrix]:
    checks = [code.hx, code.hz]  # They refuse a code that is not CSS.
    return list(as_checks(code.gauge_generators).css_checks) if isinstance(code, SubsystemCode) else checks


def _default_signs(code: StabilizerCode) -> np.ndarray:
    if isinstance(code, SubsystemCode):
        return code.operators.checked_signs(None)
    return consistent_signs(code.stabilizers, None) if code.q == 2 else code.signs


def _whole(code: StabilizerCode, kind: str) -> str | bytes:
    rows, signs = _rows(code)
    x, z = symplectic.halves(rows)
    if kind == "mtx":
        return _matrix_market.written(code.field, [x, z])
    if kind == "alist":
        return _alist.written(x + 2 * z, with_values=True)
    return _numpy.written(rows, code, signs) if kind == "npz" else _paulis.written(rows, signs)


def _matrix(code: StabilizerCode, matrix: Matrix, kind: str) -> str | bytes:
    if kind == "mtx":
        return _matrix_market.written(code.field, [matrix])
    return _alist.written(matrix.copy(), with_values=False) if kind == "alist" else _numpy.written(matrix)


def _put(paths: list[Path], contents: list[bytes]) -> None:
    """Each file is whole before any takes its name, so a full disk spoils no earlier one."""
    drafts = [path.with_name(f".{path.name}.{os.getpid()}.part") for path in paths]
    try:
        for draft, data in zip(drafts, contents, strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(data)
        for draft, path in zip(drafts, paths, strict=True):
            draft.replace(path)
    except OSError as error:
        for draft in filter(os.path.isfile, drafts):
            draft.unlink()
        raise InputError(f"cannot write {' and '.join(map(str, paths))}: {error.strerror}.") from None
