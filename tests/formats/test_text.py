import pytest

import qsim_codes as qc
from qsim_codes.formats._text import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_byte_order_mark_names_the_encoding(tmp_path, encoding, newline):
    path = tmp_path / "[[7, 1, 3]] code.txt"
    path.write_bytes(f"\ufeffZémor{newline}two{newline}".encode(encoding))
    assert read_text(path) == "Zémor\ntwo\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [("one\nZémor".encode("cp1252"), "line 2: this is not UTF-8"), ("one".encode("utf-16-le"), "NUL bytes")],
)
def test_an_unmarked_encoding_is_not_guessed(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(qc.InputError, match=message):
        read_text(tmp_path / "file")


@pytest.mark.parametrize("name", ["missing", "."])
def test_what_is_not_a_file_is_refused(tmp_path, name):
    with pytest.raises(qc.InputError, match="cannot read"):
        read_text(tmp_path / name)
