"""MATLAB's .mat files up to version 7, dense or sparse, which scipy reads."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.formats.code_files import _numpy
from qsim_codes.formats.code_files._content import MAX_BYTES, Content, Damaged

# Version 4 has no text at its start, only a type, two sizes, a flag and a name.
MAGIC = re.compile(rb"MATLAB (\d\.\d) MAT-file|[\0-\x35]\0{3}.{8}\0{4}[\2-\x40]\0{3}[A-Za-z]\w*\0", re.DOTALL)

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}
_SPARSE, _LAST_NUMERIC, _COMPLEX = 5, 15, 0x800


def parse(data: bytes, q: int | None) -> Content:
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    version = (MAGIC.findall(data[:_HEADER])[0] or b"4").decode()
    if version != "5.0":
        raise Damaged(
            None,
            f"it is a MATLAB file of version {version}, and only versions 5 to 7 are read. In MATLAB, "
            "save it again with save('code.mat', 'Hx', 'Hz', '-v7').",
        )
    try:
        loaded = loadmat(io.BytesIO(_numeric_part(data)), spmatrix=False)
        arrays: dict[str, Any] = {name: value for name, value in loaded.items() if name[:2] != "__"}
        for matrix in filter(sparse.issparse, arrays.values()):
            matrix.check_format(full_check=True)
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("a sparse matrix's columns overlap")
    except Damaged:
        raise
    except (
        MatReadError,
        ValueError,
        TypeError,
        LookupError,
        OverflowError,
        OSError,
        struct.error,
        zlib.error,
    ) as error:
        raise Damaged(None, f"this MATLAB file is damaged: {error}. Save it again.") from None
    # A workspace also holds numbers such as n and k.
    arrays = {name: value for name, value in arrays.items() if value.shape != (1, 1) or name == "q"}
    if not arrays.keys() - {"q"}:
        raise Damaged(
            None,
            "it holds no plain matrix. Save Hx and Hz as variables of their own; for a struct's fields, "
            "use save('code.mat', '-struct', 'code').",
        )
    return _numpy.of_named(arrays, q)


def _numeric_part(data: bytes) -> bytes:
    """The file with only its numeric variables, unpacked.

    scipy unpacks without a limit, and crashes the process on a damaged type code.
    """
    order, kept, room = "<" if data[126:128] == b"IM" else ">", [data[:_HEADER]], MAX_BYTES
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(unpacked)) < 0:
                raise Damaged(None, f"it unpacks past the limit of {MAX_BYTES >> 20} MiB.")
            [(kind, body)] = _elements(memoryview(unpacked), order)
        if kind != _MATRIX:
            raise ValueError("a variable has an unknown type")
        [flags] = struct.unpack_from(f"{order}I", body, 8)
        if _SPARSE <= flags & 0xFF <= _LAST_NUMERIC:
            types = [each for each, _ in _elements(body, order)]
            parts = 4 + 2 * (flags & 0xFF == _SPARSE) + bool(flags & _COMPLEX)
            if (
                len(types) != parts
                or not set(types) <= _NUMBER_TYPES
                or body[4:8] != struct.pack(f"{order}I", 8)
            ):
                raise ValueError("a matrix's parts are not those of its type")
            kept += [struct.pack(f"{order}II", kind, len(body)), bytes(body)]
    return b"".join(kept)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # Up to four bytes share the tag's eight.
            kind, size = kind & 0xFFFF, 0
        if at + 8 + size > len(data):
            raise ValueError("it ends early")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
