"""Files in other people's conventions: halves, computer algebra systems, negatives and other moduli."""

import json
import math
import warnings

import galois
import numpy as np
import pytest

import qsim_codes as qc
from tests.formats.code_files.samples import FIVE, HX, HZ, SHOR, alist, market, read, table
from tests.formats.code_files.test_reading import saved

pytestmark = pytest.mark.filterwarnings("error::qsim_codes.errors.StudyWarning")


def halves(paulis, names="XZ"):
    x, z = np.hsplit(qc.code(paulis).stabilizers.toarray(), 2)
    return json.dumps({names[0]: x.tolist(), names[1]: z.tolist()})


def checks(code):
    return code.stabilizers.toarray().tolist()


def test_bare_x_and_z_that_are_not_css_checks_are_halves(tmp_path):
    x, z = np.hsplit(FIVE[::-1], 2)
    for content in (halves(FIVE[::-1]), saved(np.savez, X=x, Z=z)):
        assert checks(read(tmp_path, content)) == FIVE[::-1].tolist()


def test_other_pairs_are_halves_only_on_request(tmp_path):
    x, z = np.hsplit(FIVE, 2)
    for contents in ([halves(FIVE, ["hx", "hz"])], [table(x), table(z)], [f"Hz:\n{table(z)}Hx:\n{table(x)}"]):
        with pytest.raises(qc.InputError, match=r"halves .* --layout blocks"):
            read(tmp_path, *contents)
        assert checks(read(tmp_path, *contents, layout="blocks")) == FIVE.tolist()


def test_equal_matrices_that_do_not_commute_are_not_taken_for_y_checks(tmp_path):
    with pytest.raises(qc.InputError, match="do not commute"):
        read(tmp_path, halves(["YYYII", "IIYYY"]))


def test_zero_rows_draw_a_warning_only_if_the_halves_are_another_code(tmp_path):
    text = halves(["XXXXIIII", "ZZZZIIII", "IIIIYYYY"])
    with pytest.warns(qc.StudyWarning, match="rows of zeros.*--layout blocks"):
        assert read(tmp_path, text).k == 4
    assert [read(tmp_path, text, layout=layout).k for layout in ("css", "blocks")] == [4, 5]
    assert read(tmp_path, halves(SHOR)).k == 1
    assert read(tmp_path, '{"X": [[1, 1, 1, 1]], "Z": [[1, 1, 1, 1]]}').k == 2


def test_logical_operators_beside_hx_and_hz_are_passed_over(tmp_path):
    ones = np.ones((1, 9), int)
    assert checks(read(tmp_path, saved(np.savez, hx=HX, hz=HZ, x=ones, z=ones))) == SHOR.tolist()


def test_gap_displays_zero_as_a_dot(tmp_path):
    assert checks(read(tmp_path, table(FIVE, "", " {}").replace("0", "."))) == FIVE.tolist()


def test_w_is_z(tmp_path):
    assert checks(read(tmp_path, "[1 w w 1 0]\n[0 1 w w 1]\n[1 0 1 w w]\n[w 1 0 1 w]\n")) == FIVE.tolist()


HEXACODE = "[1 0 0 1 w w]\n[0 1 0 w 1 w]\n[0 0 1 w w 1]\n"


def test_rows_over_gf4_span_an_additive_or_a_linear_code(tmp_path):
    with pytest.raises(qc.InputError, match='layout="additive"; layout="linear"'):
        read(tmp_path, HEXACODE)
    assert read(tmp_path, HEXACODE, layout="additive").k == 3
    code = read(tmp_path, "[6, 3, 4] Linear Code over GF(2^2)\nGenerator matrix:\n" + HEXACODE)
    assert qc.weight_enumerators(code)[0] == [1, 0, 0, 0, 45, 0, 18]


@pytest.mark.parametrize(
    "text",
    [
        "[[4, 2, 2]] Quantum code over GF(2^2), stabilised by:\n[w^2 w^2 w^2 w^2]\n[  1   1   1   1]\n",
        "[4, 1 : 2, 4] GF(2)-Additive Code over GF(2^2)\n[$.1^2 $.1^2 $.1^2 $.1^2]\n[1 1 1 1]\n",
        "F<w> := GF(4);\nM := Matrix(F, 2, 4, [w^2,w^2,w^2,w^2,\n 1,1,1,1]);\n",
        "w^2,w^2,w^2,w^2\n1,1,1,1\n",
        str([["Z(2^2)^2"] * 4, ["Z(2)^0"] * 4]).replace("'", ""),
    ],
)
def test_powers_over_gf4_are_paulis(tmp_path, text):
    assert checks(read(tmp_path, text)) == checks(qc.code(["YYYY", "XXXX"]))


def test_powers_in_a_larger_field_need_its_name(tmp_path):
    row = "[1 w^5 2 w]\n"
    with pytest.raises(qc.InputError, match=r"line 1: .* Give q"):
        read(tmp_path, row)
    expected = [[1, 6, 2, 3]]  # w^4 = -1.
    assert checks(read(tmp_path, row, q=9, layout="blocks")) == expected
    assert checks(read(tmp_path, "// over GF(3^2)\n" + row, layout="blocks")) == expected


def in_blocks(matrix, heading, row=lambda at: ""):
    return "".join(
        f"{heading(first + 1, min(first + 4, 9))}\n\n"
        + "".join(row(at) + table([cells[first : first + 4]], "", "{:6}") for at, cells in enumerate(matrix))
        for first in (0, 4, 8)
    )


def matlab(first, last):
    return f"\n  Columns {first} through {last}" if first < last else f"\n  Column {first}"


def test_blocks_of_columns_are_joined(tmp_path):
    for style in (
        [matlab],
        [lambda first, last: matlab(first, last) + ":"],
        [
            lambda first, last: " ".join(f"[,{at}]" for at in range(first, last + 1)),
            lambda at: f"[{at + 1},]",
        ],
    ):
        text = f"Hz =\n{in_blocks(HZ, *style)}\nHx =\n{in_blocks(HX, *style)}"
        assert checks(read(tmp_path, text)) == SHOR.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (in_blocks(HX, matlab).replace("5 through 8", "6 through 9"), "line 7: .* from column 5 on"),
        (in_blocks(HX, matlab)[:-7], "line 12: this block has 1 rows"),
        ("\nMatrix(GF(2), 2, 4, [1,1,1,1,0,0,1])", "line 2: .* has 8 entries, but this list has 7"),
        ('{"a": ' + "[" * 100 + "]" * 100 + ', "stabilizers": ["XX"]}', "limit of 100 levels"),
        ("matrix(GF(2), 2,\n[1,1,1,1,0,0,1,1])", "columns in Magma, but rows in Sage"),
        (alist(HZ).replace("\n1 0\n", f"\n{2**64 + 1} 0\n", 1), "line 5: whole numbers of a sensible size"),
    ],
)
def test_damaged_printouts_are_refused(tmp_path, text, message):
    with pytest.raises(qc.InputError, match=message):
        read(tmp_path, text)


def test_the_numbers_of_r_rows_are_no_qubit(tmp_path):
    text = '"","X1","X2","X3","X4"\n1.0,1,1,1,1\n'
    assert checks(read(tmp_path, text, text)) == checks(qc.code(["XXXX", "ZZZZ"]))


@pytest.mark.parametrize(
    "contents",
    [
        ['{"hx": [[1, 1, 1, 1]], "hz": [[1, -1, 0, 0]]}'],
        ['{"stabilizers": [[1, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, -1, 0, 0]]}'],
        [market(np.ones((1, 4))), market(np.array([[1, 1, 0, 0]])).replace("1 2 1\n", "1 2 -1\n")],
    ],
)
def test_a_negative_entry_without_a_field_draws_a_warning(tmp_path, contents):
    layout = "blocks" if "stabilizers" in contents[0] else "css"
    with pytest.warns(qc.StudyWarning, match="option q"):
        assert read(tmp_path, *contents, layout=layout).q == 2
    for q in (2, 3):
        assert read(tmp_path, *contents, q=q, layout=layout).hz.toarray().tolist() == [[1, q - 1, 0, 0]]


@pytest.mark.parametrize(("q", "modulus"), [(8, "x^3 + x^2 + 1"), (9, "x^2 + 1"), (25, "x^2 + 2")])
def test_a_modulus_gives_the_code_that_its_author_meant(tmp_path, q, modulus):
    theirs = galois.GF(
        q, irreducible_poly=modulus, primitive_element="x + 1", verify=False, compile="python-calculate"
    )
    points = theirs(np.arange(1, 7))
    # Generalized Reed-Solomon codes, whose duals have these weights. So d = 3.
    weights = theirs([math.prod((a - b for b in points if b != a), start=theirs(1)) for a in points]) ** -1
    hx = points ** np.arange(2)[:, None]
    hz = hx * weights * points**2
    x, z = hx.tolist(), hz.tolist()
    with pytest.raises(qc.InputError, match="do not commute"):
        qc.CSSCode(x, z, q=q)
    code = qc.CSSCode(hx, hz)
    assert (code.n, code.k, code.distance(workers=1).upper) == (6, 2, 3)
    rows = np.block([[np.array(x), np.zeros((2, 6), int)], [np.zeros((2, 6), int), np.array(z)]])
    for same in (
        qc.CSSCode(x, z, q=q, modulus=modulus),
        qc.CSSCode(x, z, q=q, modulus=int(theirs.irreducible_poly)),
        qc.CSSCode(hx, z, modulus=theirs.irreducible_poly),
        qc.CSSCode(list(hx), list(hz)),
        qc.StabilizerCode(rows, q=q, modulus=modulus),
        read(tmp_path, table(x), table(z), q=q, modulus=modulus),
        read(tmp_path, json.dumps({"q": q, "hx": x, "hz": z}), modulus=modulus),
    ):
        assert checks(same) == checks(code)
    assert not code.syndrome(theirs(rows)).any()
    assert not code.syndrome(theirs(rows[1])).any()
    assert qc.ClassicalCode(x, q, modulus=modulus).contains(hz)
    assert qc.ClassicalCode.from_generator(z, q, modulus=modulus).contains(hz[0])
    assert qc.AdditiveCode(z, q, modulus=modulus).contains(hz)


def test_a_generator_is_a_root_of_the_modulus(tmp_path):
    head = "%%MatrixMarket matrix array integer general\n% Field: GF(8){}\n1 4\n0\n1\n2\n3\n"
    for text in ("[1 w w^2 w^3]", head.format("")):
        [[one, _, square, cube]] = checks(read(tmp_path, text, q=8, modulus="x^3+x^2+1", layout="blocks"))
        assert cube == square ^ one
    with pytest.raises(qc.InputError, match="own modulus"):
        read(tmp_path, head.format(" PrimitiveP(x): x^3+x+1"), modulus="x^3+x^2+1")


@pytest.mark.parametrize(
    ("q", "modulus", "message"),
    [
        (None, "x^2 + 1", "Give q"),
        (9, "x^2 + 2", "irreducible"),
        (9, "x^3 + x^2", "degree 2"),
        (9, "0", "irreducible"),
        (9, [1, 0, 1], "not as a list"),
    ],
)
def test_a_modulus_must_define_the_field(q, modulus, message):
    with pytest.raises(qc.InputError, match=message):
        qc.ClassicalCode([[1, 1]], q, modulus=modulus)


def test_a_generator_matrix_is_not_silently_taken_for_checks(tmp_path):
    (tmp_path / "g.txt").write_text("[3, 1, 3] Linear Code over GF(2)\nGenerator matrix:\n[1 1 1]\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert qc.classical_code(f'dual(file("{tmp_path}/g.txt"))').k == 1
    assert "dual(file(" in str(caught[0].message)
