import gzip

import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.formats._stim import read_circuit
from qsim_codes.formats._text import read_text
from tests.formats.code_files.samples import FIVE, HX, ONE_FILE
from tests.formats.code_files.test_reading import saved

CIRCUIT = stim.Circuit.generated(
    "repetition_code:memory", distance=3, rounds=4, after_clifford_depolarization=0.1
)
ROW = sinter.TaskStats(strong_id="ab", decoder="matching", json_metadata={"d": 3}, shots=10, errors=1)
OTHERS = {
    "error model": (str(CIRCUIT.detector_error_model(decompose_errors=True)), r"error model \(\.dem\)"),
    "statistics": (f"{sinter.CSV_HEADER}\n{ROW.to_csv_line()}\n", "sinter statistics.*qsim-codes plot"),
    "study": ('format = 1\ncodes = ["steane"]\np = [0.1]\n', "study file.*qsim-codes run "),
    "failures": ('{"format": 1, "circuit": "M 0", "decoder": "relay"}\n', "qsim-codes replay"),
    "shots": ("shot D0 L0\nshot\nshot D3\n", "stim's shots"),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("reader", [qc.file, read_circuit])
@pytest.mark.parametrize("name", OTHERS)
def test_a_file_of_another_kind_is_named_from_its_content(tmp_path, name, reader, encoding):
    (tmp_path / "f").write_text(OTHERS[name][0], encoding)
    with pytest.raises(qc.InputError, match=OTHERS[name][1]):
        reader(tmp_path / "f")


def test_a_circuit_is_no_code_and_a_code_no_circuit(tmp_path):
    CIRCUIT.to_file(path := tmp_path / "f")
    with pytest.raises(qc.InputError, match=r"is a stim circuit, .*run --circuit"):
        qc.file(path)
    names = ("market", "alist", "spaces", "nested lists", "paulis", "paulis sparse", "json supports")
    for data in (saved(np.save, FIVE), saved(np.savez, hx=HX), *(ONE_FILE[n][0].encode() for n in names)):
        path.write_bytes(data)
        with pytest.raises(qc.InputError, match=r"is a code file, .*qsim-codes code"):
            read_circuit(path)


@pytest.mark.parametrize("reader", [qc.file, read_circuit, read_text])
@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("f.b8", b"\x80\2\0\xff", "stim's shots"),
        ("f", bytes([0, 0, 0, 0, 4, 0, 0, 192]) * 9, "binary file"),
        ("f", gzip.compress(b"M 0"), "Unpack it"),
    ],
    ids=["b8", "bytes", "gzip"],
)
def test_a_binary_file_gets_no_advice_on_encodings(tmp_path, reader, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(qc.InputError, match=message):
        reader(tmp_path / name)
