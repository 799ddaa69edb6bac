import contextlib
import io
import pickle
import re
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import qsim_codes as qc
from qsim_codes.formats.code_files._meanings import readings_of
from qsim_codes.formats.code_files._numpy import parse as parse_numpy
from qsim_codes.formats.code_files._read import content_of_text
from tests.formats.code_files.samples import COMPLEX, FIVE, HX, HZ, ONE_FILE, SHOR, alist, market, read, table
from tests.mutations import seeded

AS_SAVED = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "tabs": lambda text: re.sub(r"(?<=[\w.]) (?=[\d-])", "\t", text),
    "commas": lambda text: re.sub(r"(?<=\d) (?=[\d-])", ",", text),
    "semicolons": lambda text: text if "; " in text else re.sub(r"(?<=\d) (?=[\d-])", ";", text),
    "lower case": str.lower,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "one blank line": lambda text: text.replace("\n", "\n\n", 1),
    "comments": lambda text: "# made today\n" + text.replace("\n", "\n% a note\n", 1) + "\n// the end",
    "a title": lambda text: "The [[9,1,3]] code of Shor, 1995\n" + text,
    "no last newline": str.rstrip,
}


@pytest.mark.filterwarnings("ignore:.*negative entries")
@pytest.mark.parametrize("name", ONE_FILE)
def test_every_format_gives_its_checks_however_it_is_saved(tmp_path, name):
    text, expected = ONE_FILE[name]
    for way, saved in AS_SAVED.items():
        assert np.array_equal(read(tmp_path, saved(text)).stabilizers.toarray(), expected), way


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


@pytest.mark.parametrize(
    "write",
    [
        table,
        market,
        alist,
        lambda matrix: table(matrix.T, ","),
        lambda matrix: saved(np.save, matrix.astype(bool)),
        lambda matrix: saved(np.save, np.asfortranarray(matrix, ">f4")),
        lambda matrix: saved(np.savez_compressed, matrix),
        *(
            lambda matrix, kind=kind: saved(sparse.save_npz, sparse.coo_array(matrix).asformat(kind))
            for kind in ("csr", "csc", "coo", "dia", "bsr")
        ),
    ],
)
def test_two_files_are_hx_and_hz(tmp_path, write):
    assert np.array_equal(read(tmp_path, write(HX), write(HZ)).stabilizers.toarray(), SHOR)


def test_other_single_files_hold_both_matrices(tmp_path):
    for content in (saved(np.savez, H_Z=HZ, H_X=HX), table(HX) + "\n" + table(HZ)):
        assert np.array_equal(read(tmp_path, content).stabilizers.toarray(), SHOR)


@pytest.mark.parametrize(
    "contents",
    [
        ("Hz:\n" + table(HZ), table(HX)),
        ("Z checks (Shor)\n" + table(HZ), "X checks (Shor)\n" + table(HX)),
        (market(HZ, head="% H_Z\n"), market(HX, head="% H_X\n")),
        (saved(np.savez, hz=HZ), saved(np.savez, HX)),
        ("# Hz\n" + table(HZ) + "# Hx\n" + table(HX),),
        (f"pcmZ = {HZ.tolist()}\npcmX = {HX.tolist()}",),
    ],
    ids=["label", "titles", "comments", "array name", "comments in one file", "variables"],
)
def test_labels_and_titles_say_which_matrix_is_which(tmp_path, contents):
    assert np.array_equal(read(tmp_path, *contents).stabilizers.toarray(), SHOR)


@pytest.mark.parametrize(
    ("hx", "hz", "message"),
    [
        ("Hz:\n" + table(HX), "Hz:\n" + table(HZ), "both matrices are labelled Z"),
        ("# Z distance 3\n" + table(HX), table(HZ), "name Z, but hx comes first"),
        (table(HX), table(HZ[:, :8]), "2 by 9 and 6 by 8"),
        ("1 1 1 1\n", "1 1 1 1 1 1\n", "1 by 4 and 1 by 6"),
    ],
    ids=["labels", "hint", "widths", "widths alone"],
)
def test_two_files_that_do_not_fit_are_refused(tmp_path, hx, hz, message):
    with pytest.raises(qc.InputError, match=message):
        read(tmp_path, hx, hz)


def test_a_file_or_an_option_gives_the_field_of_negative_entries(tmp_path):
    hx, hz = np.array([[1, 1, 1, 1]]), np.array([[1, -1, 0, 0]])
    with pytest.raises(qc.InputError, match="line 1: a negative entry depends on the field"):
        read(tmp_path, table(hx), table(hz))
    assert read(tmp_path, table(hx), table(hz), q=2).hz.toarray().tolist() == [[1, 1, 0, 0]]
    assert read(tmp_path, saved(np.savez, hx=hx, hz=hz, q=3)).hz.toarray().tolist() == [[1, 2, 0, 0]]
    assert read(tmp_path, f'{{"hx": {hx.tolist()}, "hz": {hz.tolist()}, "field": "GF(5)"}}').q == 5


def test_a_two_by_two_alist_is_no_dense_matrix(tmp_path):
    assert read(tmp_path, alist(np.array([[1, 1], [2, 2]]), values=True)).hz.toarray().tolist() == [[1, 1]]


def test_signs_are_kept(tmp_path):
    assert read(tmp_path, "-XXXX\n\N{MINUS SIGN}ZZZZ\n+YYYY\n").signs.tolist() == [-1, -1, 1]


def test_a_field_line_gives_residues_or_exponents(tmp_path):
    code = read(
        tmp_path,
        COMPLEX.replace("\n", "\n% Field: GF(7)\n", 1).replace("1 4 1 0", "1 4 -1 0").split("4 5 16")[0]
        + "1 2 2\n1 1 1 -1\n1 2 9 0\n",
    )
    assert (code.q, code.stabilizers.toarray().tolist()) == (7, [[1, 2, 6, 0]])
    head = "%%MatrixMarket matrix coordinate complex general\n% Field: GF(2^3){}\n1 2 2\n1 1 0 -1\n1 2 3 1\n"
    assert read(tmp_path, head.format("")).stabilizers.toarray().tolist() == [[1, 3, 0, 2]]
    # A root y of x^3 + x^2 + 1 has y^3 = y^2 + 1.
    [[_, cube, _, y]] = read(tmp_path, head.format(" PrimitiveP(x): x^3+x^2+1")).stabilizers.toarray()
    assert y != 2
    assert cube == qc.inner_product([y, 1], [y, 1], q=8)


@pytest.mark.parametrize(
    ("contents", "option", "choices"),
    [
        (["1 1 0 0\n"], "layout", {"blocks": "XX", "interleaved": "YI"}),
        (["X1 X2\nZ1 Z2\n"], "first_index", {0: "IXX", 1: "XX"}),
        (["1 1\n0 0\n", "0 0\n1 1\n"], "transpose", {False: "XX", True: "XI"}),
    ],
)
def test_several_readings_that_commute_are_never_guessed(tmp_path, contents, option, choices):
    with pytest.raises(qc.InputError, match=f"Choose one: {option}="):
        read(tmp_path, *contents)
    for value, first_check in choices.items():
        code = read(tmp_path, *contents, **{option: value})
        assert (code.stabilizers[[0]] != qc.code([first_check]).stabilizers).nnz == 0


def test_a_classical_code_comes_from_a_file(tmp_path):
    (tmp_path / "ring.txt").write_text("1 1 0\n0 1 1\n1 0 1\n")
    (tmp_path / "tall.alist").write_text(alist(HZ.T))
    assert qc.code(f'hypergraph_product(file("{tmp_path}/ring.txt"), ring(3))').k == 2
    with pytest.raises(qc.InputError, match="transpose=True"):
        qc.classical_code(f'file("{tmp_path}/tall.alist")')
    assert qc.classical_code(f'file("{tmp_path}/tall.alist", transpose=True)').k == 3


def npy_declaring(shape):
    return saved(np.save, FIVE).replace(b"(4, 10), }" + b" " * 20, f"{shape}, }}".ljust(30).encode())


def zip_bomb():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.npy", b"")
        archive.filelist[0].file_size = 1 << 31
    return stream.getvalue()


DAMAGED = [
    ("", "is empty"),
    ("just some words\n", "line 1: no matrix"),
    ("1 0 1 0\n0 1 0\n1 1 1 1\n", "line 2: this row has 3 entries"),
    ("1 0 O 0\n0 1 0 1\n", "line 1: 'O' is not a number"),
    ("#N/A,0,1,0\n0,1,0,1\n", "line 1: '#N/A' is not a number"),
    ("1 0 1 0 first\n0 1 0 1\n", "line 1: 'first'"),
    ("row1,1,0,1,0\n0,1,0,1\n", "line 1: 'row1'"),
    ("l010101\n0110011\n", "line 1: 'l010101'"),
    ("1,,1,1\n1,1,,1\n", "line 2: this row has an empty cell"),
    ("XZZXI (first)\nIXZZX\nXIXZZ\n", "line 1: .* is not a Pauli string"),
    ("XXOO\nZZZZ\nIIXX\n", "line 1: 'XXOO'"),
    ("Sparse\nX0 X1 first check here\nZ0 Z1\n", "line 2: .* is not a Pauli string"),
    ('{"stabilizers": ["ABCD", "ZZZZ"]}', "'ABCD' is not a Pauli string"),
    ('{"stabilizers": ["XXXX", "ZZZZ"], "n": 6}', "but the code has 6"),
    ('{"hx": [[1, 1, 1, 1]], "hz": [[1, 1, 1, 1]], "n": 6}', "but the code needs 6"),
    ("XXXX\nZZZZ\nLogical X: XXII\n", "line 3: 'Logical X' does not name checks"),
    ("Hx = [[1, 1, 1, 1]]\nLx = [[1, 1, 0, 0]]\n", "line 2: 'Lx' does not name checks"),
    ("Hx:\n1 1 1 1 0 0\n0 0 1 1 1 1\n", "only the X checks"),
    ("GF([[1, 1]], order=2)\nGF([[1, 2]], order=3)\n", "line 2: this matrix is over GF.3."),
    ("10" * 200_000 + "x\n1 1\n", "line 1: .* is not a number"),
    ("1 0 nan 0\n0 1 0 1\n", "line 1: 'nan'"),
    ("1 0 1 0\n0 2 0 1\n", "line 2: 2 is not an element of GF.2."),
    ("1 0 1 0\n0 0.5 0 1\n", "line 2: 0.5"),
    ("1 0|1 0\n0 1 0|1\n", "line 2: a | mark"),
    ("[[1 0 ... 1 0]\n [0 1 ... 0 1]]", "line 1: .*entries left out"),
    ("[[1, 0],\n [0, 1]\n", "line 2: a bracket is never closed"),
    ("[[1, 0,\n [0, 1]]\n", "line 2: a bracket opens inside a row"),
    ("XZZXI\nIXZQX\n", "line 2: 'IXZQX' is not a Pauli string"),
    ("XZQXI\nIXZZX\n", "line 1: 'XZQXI' is not a Pauli string"),
    ("XZZXI\nIXZZ\nXIXZZ\n", "line 2: this Pauli string has 4 qubits"),
    ("XX\niZZ\n", "line 2: .*imaginary"),
    ("X0 Z0\n", "line 1: qubit 0 appears twice"),
    ("XI\nZI\n", "checks 0 and 1 .* do not commute"),
    (table(HZ[:, :8]), "give hz's file too"),
    (market(FIVE)[:-7], "line 17: .* announces 16 entries, but there are 15"),
    (market(FIVE).replace("1 4 1", "1 11 1"), "line 4: row 1, column 11 is outside"),
    (market(FIVE).replace("1 4 1", "1 1 1"), "line 4: row 1, column 1 is given twice"),
    (market(FIVE, head="% Field: GF(6)\n"), "line 2: there is no field of 6"),
    (alist(HZ)[:-4], "line 18: the lists do not have the lengths"),
    (alist(HZ).replace("\n1 0\n", "\n2 0\n", 1), "line 5: this list names an entry"),
    ('{"hx": [[0, 1]],\n "hz": [[0, 1]\n', "line 3: this is not valid JSON"),
    ('{"n": 3, "checks": {"X": [[0, 7]], "Z": []}}', "too many for n = 3"),
    ('{"a":' * 100_000, "nested too deeply"),
    (saved(np.save, np.array([{}], object), allow_pickle=True), "never loaded"),
    (saved(np.savez, np.array([{}], object)), "never loaded"),
    (pickle.dumps(FIVE), "never loaded"),
    (saved(np.save, FIVE)[:-9], "another amount of data"),
    (saved(np.savez, FIVE)[:-30], "archive is damaged"),
    # Each of these would read as another code.
    ("['XZZXI', 'IXZZX',\n 'XIXZZ'", "line 2: a bracket is never closed. Was"),
    ("S1 = X Z Z X 1\nS2 = I X Z Z X\nS3 = X I X Z Z\n", "line 1: 'XZZX1'"),
    ("XZZXIOIXZZX\nXIXZZ\nZXIXZ\n", "line 1: 'XZZXIOIXZZX'"),
    ("XZZXI\nIXZZX:\nXIXZZ\n", "line 2: 'IXZZX:'"),
    ("ZO Zl\nZ2 Z3\nX0 X1 X2 X3\n", "line 1: 'ZOZl'"),
    ("S1 = XZZXI\nS2 =\nS3 = XIXZZ\n", "line 2: nothing follows"),
    ("X0 X1 X2 X=\nZ0 Z1\nZ2 Z3\n", "line 1: "),
    ("X0 X1 X2 X3\nZ0 Z=\nZ2 Z3\n", "line 2: "),
    ("X0 X1 X2 X3\nZ0 Z1=Z2 Z3\n", "line 2: "),
    ("S1 = 1 1 0 0\nS2 =\n", "line 2: nothing follows 'S2 ='"),
    ("XXXX\nZZZZ\nZ_L = ZZII\n", "line 3: 'Z_L' does not name checks"),
    ("XXXX\nZZZZ\n# logical Z\nZZII\n", "line 4: 'logical Z' does not name checks"),
    ("H = [[1, 1, 1, 1]]\nG = [[1, 1, 0, 0]]\n", "line 2: 'G' does not name checks"),
    ("Z | X\n1 1 | 0 0\n", "line 1: the heading puts Z before X"),
    ("# Field: GF(3)\nHx:\n1 1 1 1 1 1\nHz:\n1 1 1 1 1 1\n", "line 1: 'GF.3.' may name the field"),
    ("a a a^2 a^2\n1 1 0 0\n", "line 1: 'a' is not a number"),
    ("X0 X1 X2 X3\nZ0 Z1\nZ2 3\n", "line 3: a qubit's number has no X"),
    ("X checks: XXII IIXX\nZ checks: ZZII IIZZ\n", "line 1: spaces could part checks"),
    ("stabilizers:\n  - XXXX\n  - ZZZZ\n", "line 2: the dashes could be signs"),
    ("Z,Z,\n,Z,Z\n", "line 2: this row has an empty cell. Write I"),
    ("XZZXI.\nIXZZX.\n", "line 1: the last dot"),
    (saved(np.savez, hx=HX, hz=HZ, signs=[-1] * 8), "signs are read only"),
    # Tiny files that declare huge things.
    (
        "%%MatrixMarket matrix coordinate integer general\n9999999999 9999999999 1\n1 1 1\n",
        "line 2: .*past the limit",
    ),
    (
        "%%MatrixMarket matrix coordinate integer general\n900000 900000 1\n1 1 1\n",
        "line 2: .*only 1 entries",
    ),
    ("900000 900000\n1 1\n1 1 1\n1\n", "line 1: .*900,000 by 900,000"),
    ("X0 Z999999999\n", "line 1: .*past the limit"),
    ('{"n": 900000, "hx": [[0, 5]], "hz": [[0, 5]]}', "only 4 entries"),
    (npy_declaring((10**9, 10**9)), "another amount of data"),
    (saved(sparse.save_npz, sparse.coo_array((10**9, 10**9))), "past the limit"),
    (zip_bomb(), "unpacks past the limit"),
]


@pytest.mark.parametrize(("content", "message"), DAMAGED, ids=[message for _, message in DAMAGED])
def test_a_damaged_file_is_refused_by_name_and_line(tmp_path, content, message):
    with pytest.raises(qc.InputError, match=message) as caught:
        read(tmp_path, content)
    assert "a [[1, 2]].dat" in str(caught.value)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.mtx").open("wb") as stream:
        stream.truncate(1 << 32)
    with pytest.raises(qc.InputError, match="limit"):
        qc.file(tmp_path / "huge.mtx")


EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 3), st.text('019-.,;|[]{}"XZi%#e \n\t:=()', max_size=3)),
    min_size=1,
    max_size=3,
)


@seeded(500)
@given(st.sampled_from(sorted(ONE_FILE)), EDITS)
def test_any_edit_of_a_text_file_gives_commuting_readings_or_an_input_error(name, edits):
    text = ONE_FILE[name][0]
    for place, cut, added in edits:
        at = int(place * len(text))
        text = text[:at] + added + text[at + cut :]
    with contextlib.suppress(qc.InputError):
        for reading in readings_of([content_of_text(text, None)], None):
            if reading.commutes():
                rows = reading.stabilizers.toarray()
                assert not len(rows) or not qc.inner_product(rows, rows, "symplectic", reading.field.q).any()


BINARY = [
    saved(np.save, FIVE),
    saved(np.savez, hx=HX, hz=HZ),
    saved(sparse.save_npz, sparse.csr_array(FIVE), compressed=False),
]


@seeded(300)
@given(st.sampled_from(BINARY), st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_any_edit_of_a_numpy_file_gives_bits_or_an_input_error(data, place, byte):
    at = 6 + int(place * (len(data) - 6))
    with contextlib.suppress(qc.InputError):
        found = parse_numpy(data[:at] + bytes([byte]) + data[at + 1 :], None)
        assert all((matrix.data == 1).all() for matrix in found.matrices)
