""".npy and .npz files, dense or of scipy's sparse matrices. Pickles are never loaded."""

import io
import math
import tokenize
import zipfile
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra.fields._field import field
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.formats._readings import Reading
from qsim_codes.formats.code_files import _content as content
from qsim_codes.formats.code_files._content import MAX_BYTES, MAX_NONZERO, Content, Damaged, PauliLabel
from qsim_codes.formats.code_files._headings import side_named

MAGIC = (b"\x93NUMPY", b"PK\x03\x04")

_OURS = "qsim_codes"
_VERSION = 1
_MOST_ARRAYS = 100


def parse(data: bytes, q: int | None) -> Content:
    if data.startswith(MAGIC[0]):
        return Content(field(q or 2), [_dense(q, _array(data))])
    arrays = _archive(data)
    if _OURS in arrays:
        return _ours(arrays, q)
    return of_named(arrays, q)


def of_named(arrays: dict[str, Any], q: int | None) -> Content:
    """From an archive's arrays or a workspace's variables: hx and hz, or H, or the only one."""
    has_checks = any(name.lower().replace("_", "") in ("h", "hx", "hz") for name in arrays)
    arrays, is_unread = content.gauge_as_checks(arrays, has_checks)
    return replace(_of_checks(arrays, q), has_unread_gauge=is_unread)


def _of_checks(arrays: dict[str, Any], q: int | None) -> Content:
    if "signs" in arrays:
        raise Damaged(None, "signs are read only in Pauli strings, or as write_code saves them.")
    if "q" in arrays:
        q = _own_order(arrays.pop("q"), q)
    over = field(q or 2)
    if {"format", "shape", "data"} <= arrays.keys():
        return Content(over, [_sparse(q, arrays)])
    by_name = {name.lower().replace("_", ""): array for name, array in arrays.items()}
    # Beside hx and hz, a bare X and Z are logical operators.
    for names in (("hx", "hz"), ("x", "z"), ("hx", "z"), ("x", "hz"), ("arr0", "arr1")):
        if set(names) <= by_name.keys() and (names[0] != "arr0" or len(arrays) == 2):
            pair = [_matrix(q, by_name[name]) for name in names]
            return Content(over, pair, may_be_halves=names == ("x", "z"))
    if by_name.keys() == {"h", "g"}:
        return Content(over, [_matrix(q, by_name["h"])])
    if len(arrays) != 1:
        raise Damaged(None, f"it holds the arrays {', '.join(arrays)[:100]}. Save one matrix, or hx and hz.")
    [(name, array)] = arrays.items()
    return Content(over, [_matrix(q, array)], side=PauliLabel(side_named(name)), is_generator=name == "G")


def _own_order(array: np.ndarray, q: int | None) -> int:
    if array.size != 1 or array.dtype.kind not in "iuf" or not float(array.sum()).is_integer():
        raise Damaged(None, "its array q must be one whole number, the size of the field.")
    content.require_order(order := int(array.sum()), q)
    return order


def _array(data: bytes) -> np.ndarray:
    """The header is checked against the bytes that follow, so that nothing is allocated on its word."""
    stream = io.BytesIO(data)
    try:
        version = np.lib.format.read_magic(stream)
        read = (
            np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        )
        shape, is_fortran, dtype = read(stream)
    except (ValueError, SyntaxError, TypeError, EOFError, OverflowError, RecursionError, tokenize.TokenError):
        raise Damaged(None, "its numpy header is damaged. Save the array again.") from None
    if dtype.hasobject:
        raise Damaged(
            None,
            "it holds pickled objects, which are never loaded. Save a plain array, or use scipy's save_npz.",
        )
    if (
        min(shape, default=0) < 0
        or max(shape, default=0) > MAX_BYTES
        or not dtype.itemsize
        or math.prod(shape) * dtype.itemsize != len(data) - stream.tell()
    ):
        raise Damaged(None, f"it declares an array of shape {shape!s:.60}, but holds another amount of data.")
    return np.frombuffer(data, dtype, offset=stream.tell()).reshape(shape, order="F" if is_fortran else "C")


def _archive(data: bytes) -> dict[str, np.ndarray]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if not all(member.filename.endswith(".npy") for member in members):
                raise Damaged(None, "it is an archive, but not of numpy arrays. Save a spreadsheet as CSV.")
            if len(members) > _MOST_ARRAYS or sum(member.file_size for member in members) > MAX_BYTES:
                raise Damaged(
                    None, f"it unpacks past the limit of {MAX_BYTES >> 20} MiB or {_MOST_ARRAYS} arrays."
                )
            return {
                m.filename.removesuffix(".npy"): _array(archive.open(m).read(m.file_size)) for m in members
            }
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        RuntimeError,
        OSError,
        ValueError,
    ) as error:
        if isinstance(error, Damaged):
            raise
        raise Damaged(None, f"the archive is damaged: {error}. Save it again.") from None


def _numeric(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind not in "biuf":
        raise Damaged(None, f"it holds entries of type {array.dtype}, and not plain numbers.")
    return array


def _require_few(entries: int) -> None:
    """A few compressed kilobytes can hold more of them than fit in memory."""
    if entries > MAX_NONZERO:
        raise Damaged(None, f"its {entries:,} nonzero entries are past the limit of {MAX_NONZERO:,}.")


def _matrix(q: int | None, array: Any) -> Matrix:
    if not sparse.issparse(array):
        return _dense(q, array)
    content.require_shape(array.shape[0], array.shape[1], array.nnz, None)
    _require_few(array.nnz)
    entries = sparse.coo_array(_numeric(array), dtype=np.float64)
    entries.sum_duplicates()
    return content.of_entries(q, entries.row, entries.col, entries.data, None, array.shape)


def _dense(q: int | None, array: np.ndarray) -> Matrix:
    if array.ndim != 2:
        raise Damaged(None, f"it holds an array of {array.ndim} dimensions, and not a matrix.")
    content.require_shape(array.shape[0], array.shape[1], array.size, None)
    _require_few(int(np.count_nonzero(_numeric(array))))
    rows, columns = places = np.nonzero(array)
    return content.of_entries(q, rows, columns, array[places], None, array.shape)


def _sparse(q: int | None, arrays: dict[str, np.ndarray]) -> Matrix:
    """As scipy's save_npz writes it."""
    try:
        _require_few(arrays["data"].size)
        kind, data = arrays["format"].item(), _numeric(arrays["data"]).astype(np.float64)
        kind = kind.decode() if isinstance(kind, bytes) else kind
        height, width = shape = tuple(map(int, arrays["shape"]))
        content.require_shape(height, width, data.size, None)
        if kind in ("csr", "csc", "bsr"):
            matrix = getattr(sparse, f"{kind}_array")(
                (data, arrays["indices"].copy(), arrays["indptr"].copy()), shape=shape
            )
            matrix.check_format(full_check=True)
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its rows overlap")
        elif kind == "dia":
            matrix = sparse.dia_array((data, arrays["offsets"]), shape=shape)
        else:
            places = tuple(arrays["coords"]) if "coords" in arrays else (arrays["row"], arrays["col"])
            matrix = sparse.coo_array((data, places), shape=shape)
        entries = sparse.coo_array(matrix)
    except (KeyError, ValueError, TypeError, OverflowError, ZeroDivisionError) as error:
        if isinstance(error, Damaged):
            raise
        raise Damaged(None, f"its sparse matrix is damaged: {error}. Save it again.") from None
    entries.sum_duplicates()
    return content.of_entries(q, entries.row, entries.col, entries.data, None, (height, width))


def _ours(arrays: dict[str, np.ndarray], q: int | None) -> Content:
    about = arrays[_OURS]
    if about.shape != (5,) or about.dtype.kind != "i" or about[0] != _VERSION or "signs" not in arrays:
        raise Damaged(
            None, f"it is damaged, or was written by a later release. This one reads version {_VERSION}."
        )
    _, order, symbol_size, additive, ebits = about.tolist()
    content.require_order(order, q)
    rows = _sparse(order, arrays)
    reading = Reading(
        field(order), (rows,), {}, _numeric(arrays["signs"]), symbol_size, bool(additive), ebits
    )
    return Content(field(order), readings=[reading])


def written(matrix: Matrix, code: StabilizerCode | None = None, signs: np.ndarray | None = None) -> bytes:
    """A file that scipy's load_npz opens. With the code, it also has all that the matrix cannot say."""
    arrays: dict[str, Any] = {"format": b"csr", "shape": matrix.shape, "_is_array": True}
    arrays |= {name: getattr(matrix, name) for name in ("data", "indices", "indptr")}
    if code is not None:
        about = [_VERSION, code.q, code.symbol_size, code.additive, code.ebits]
        arrays |= {_OURS: np.array(about, np.int64), "signs": code.signs if signs is None else signs}
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()
