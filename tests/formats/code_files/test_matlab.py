import contextlib
import struct
import zlib

import numpy as np
import pytest
from scipy import io, sparse

import qsim_codes as qc
from qsim_codes.formats.code_files import _matlab
from tests.formats.code_files.samples import FIVE, HX, HZ, SHOR, read
from tests.formats.code_files.test_reading import saved


def mat(variables, **options):
    return saved(io.savemat, variables, **options)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("kind", [np.float64, np.bool_, lambda matrix: sparse.csc_array(matrix * 1.0)])
def test_a_workspace_gives_its_checks(tmp_path, kind, packed):
    others = {"n": 9.0, "name": "Shor", "Lx": np.ones((1, 9)), "about": {"d": 3}}
    for files, expected in (
        ([others | {"Hz": kind(HZ), "Hx": kind(HX)}], SHOR),
        ([{"H_Z": kind(HZ)}, {"A": kind(HX)}], SHOR),
        ([{"S": kind(FIVE), "k": 1}], FIVE),
    ):
        code = read(tmp_path, *(mat(each, do_compression=packed) for each in files))
        assert np.array_equal(code.stabilizers.toarray(), expected)


def test_a_variable_gives_the_field(tmp_path):
    code = read(tmp_path, mat({"hx": [[1.0, 1, 1]], "hz": [[1.0, -1, 0]], "q": 3.0}))
    assert (code.q, code.hz.toarray().tolist()) == (3, [[1, 2, 0]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n", "version 7.3.*'-v7'"),
        (mat({"H": FIVE * 1.0}, format="4"), "version 4"),
        (mat({"A": HX, "B": HZ}), "holds the arrays A, B"),
        (mat({"code": {"Hx": HX}}), "-struct"),
        (mat({"H": FIVE * 1j}), "not plain numbers"),
        (mat({"H": FIVE})[:-20], "ends early"),
    ],
    ids=["7.3", "4", "names", "struct", "complex", "cut"],
)
def test_what_cannot_be_read_is_explained(tmp_path, data, message):
    with pytest.raises(qc.InputError, match=message):
        read(tmp_path, data)


def test_unpacking_has_a_limit(monkeypatch):
    monkeypatch.setattr(_matlab, "MAX_BYTES", 1000)
    body = zlib.compress(bytes(2000))
    with pytest.raises(qc.InputError, match="unpacks past"):
        _matlab.parse(mat({}) + struct.pack("=II", 15, len(body)) + body, None)


def test_any_damaged_byte_gives_bits_or_an_input_error():
    data = mat({"Hx": HX.astype(np.uint8), "Hz": sparse.csc_array(HZ[:2] * 1.0)})
    for at in range(120, len(data)):
        for byte in (0, 5, 200):
            with contextlib.suppress(qc.InputError):
                found = _matlab.parse(data[:at] + bytes([byte]) + data[at + 1 :], None)
                assert all((matrix.data == 1).all() for matrix in found.matrices)
