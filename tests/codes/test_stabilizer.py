import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import stim

import qsim_codes as qc
from tests.algebra import naive
from tests.algebra.naive import dense
from tests.codes.examples import FAMILIES, example, paulis

from_paulis = qc.StabilizerCode.from_paulis


@pytest.mark.parametrize("key", [*FAMILIES, *range(20), "random_css(100, 70)"])
def test_logical_operators_are_paired_and_commute_with_the_checks(key):
    code = example(key)
    assert code.k == code.n - naive.rank(code.stabilizers)
    logicals = np.vstack([dense(code.logical_x), dense(code.logical_z)])
    assert np.array_equal(
        naive.anticommutation(logicals, logicals), np.kron([[0, 1], [1, 0]], np.eye(code.k))
    )
    assert not naive.anticommutation(logicals, code.stabilizers).any()
    if code.is_css:
        assert not dense(code.logical_x)[:, code.n :].any()
        assert not dense(code.logical_z)[:, : code.n].any()


@pytest.mark.parametrize("key", ["five_qubit", "toric(3)", "random_css(3, 3)", 1, 2])
def test_syndromes_agree_with_stim_in_every_form(key):
    code = example(key)
    errors = np.random.default_rng(0).integers(2, size=(6, 2 * code.n))
    expected = [[not error.commutes(check) for check in paulis(code.stabilizers)] for error in paulis(errors)]
    assert code.syndrome(errors).tolist() == expected
    for row, error, syndrome in zip(errors, paulis(errors), expected, strict=True):
        for form in (row, row.tolist(), error, 1j * error, str(error), str(error).lower()):
            assert code.syndrome(form).tolist() == syndrome


def test_rows_of_the_codes_own_matrices_are_errors():
    code = qc.steane()
    assert code.syndrome(code.logical_x[0]).tolist() == [0] * 6
    assert code.equivalent(code.stabilizers[0], code.stabilizers[[4]])
    assert not code.equivalent(code.logical_z[0], "IIIIIII")


def test_equivalent_errors_are_exactly_a_coset_of_the_stabilizers():
    code = from_paulis(["XYZ", "-ZZI"])
    errors = map("".join, itertools.product("IXYZ", repeat=3))
    assert {error for error in errors if code.equivalent("XII", error)} == {"XII", "IYZ", "YZI", "ZXZ"}


def test_redundant_rows_are_kept_but_do_not_change_k():
    code = qc.hypergraph_product(qc.ring(3), qc.ring(3))
    assert (code.n, code.k, code.hx.shape, code.hz.shape) == (18, 2, (9, 18), (9, 18))


def test_css_checks_are_sorted_out_of_any_order():
    code = from_paulis(["ZZII", "XXXX", "-IIZZ"])
    assert dense(code.hx).tolist() == [[1, 1, 1, 1]]
    assert dense(code.hz).tolist() == [[1, 1, 0, 0], [0, 0, 1, 1]]
    assert code.signs.tolist() == [1, 1, -1]


def test_a_row_of_zeros_stays_on_its_side():
    code = qc.code("css([[1, 1]], [[0, 0]])")
    assert (dense(code.hx).tolist(), dense(code.hz).tolist()) == ([[1, 1]], [[0, 0]])


def test_redundant_rows_get_the_signs_they_need():
    assert qc.StabilizerCode([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]]).signs.tolist() == [1, 1, -1]


@pytest.mark.parametrize("checks", [["XX", "ZZ", "YY"], ["ZI", "-ZI"], ["-II"], ["ZZI", "IZZ", "-ZIZ"]])
def test_checks_that_multiply_to_minus_one_are_refused(checks):
    with pytest.raises(qc.InputError, match=f"is -I.*sign of check {len(checks) - 1}"):
        from_paulis(checks)


@pytest.mark.parametrize("checks", [["XX", "ZZ"], ["XZ", "ZX"]])
def test_a_code_without_logical_qubits_can_be_described(checks):
    code = from_paulis(checks)
    assert (code.k, code.logical_x.shape, code.logical_z.shape) == (0, (0, 4), (0, 4))
    assert code.equivalent(*checks)
    assert not code.equivalent("XI", "II")


def test_a_code_without_checks_holds_every_qubit():
    code = qc.StabilizerCode(np.zeros((0, 6)))
    assert (code.n, code.k, code.is_css, code.hx.shape) == (3, 3, True, (0, 3))
    assert code.syndrome("XYZ").shape == (0,)
    assert not code.equivalent("XII", "III")


def test_sizes_are_counted_in_symbols():
    whole, partial = (from_paulis(checks, symbol_size=2) for checks in (["XXXX", "ZZZZ"], ["XXXX"]))
    assert (whole.n, whole.k, partial.k) == (2, 1, Fraction(3, 2))


def test_names_of_unnamed_codes_follow_their_contents():
    plain = from_paulis(["XXXX"])
    others = [from_paulis(["-XXXX"]), from_paulis(["ZZZZ"]), from_paulis(["XXXX"], symbol_size=2)]
    assert plain.spec is None
    assert plain.name == qc.CSSCode([[1, 1, 1, 1]], []).name
    assert len({code.name for code in [plain, *others]}) == 4


def test_a_long_spec_is_not_used_as_a_name():
    code = qc.code(f"stabilizers({'Z' * 600})")
    assert len(code.name) < 30
    assert qc.code(code.spec).n == 600


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("attribute", ["stabilizers", "hx", "hz", "logical_x", "logical_z"])
def test_matrices_cannot_be_changed(attribute):
    code = qc.steane()
    before = dense(getattr(code, attribute))
    for value in (0, 1):
        row, column = np.argwhere(before != value)[0]
        with pytest.raises(ValueError, match=r"read-only|WRITEBACKIFCOPY"):
            getattr(code, attribute)[row, column] = value
    with pytest.raises(AttributeError):
        setattr(code, attribute, before)
    getattr(code, attribute).resize((9, 20))
    getattr(code, attribute).data = np.zeros(before.sum(), np.uint8)
    assert np.array_equal(dense(getattr(code, attribute)), before)


def test_a_code_keeps_its_own_copy_of_its_input():
    rows, signs = qc.steane().stabilizers.copy(), np.ones(6, np.int8)
    code = qc.StabilizerCode(rows, signs=signs)
    rows.data[:], signs[:] = 0, -1
    assert (code.stabilizers.sum(), code.signs.sum()) == (24, 6)
    with pytest.raises(ValueError, match="read-only"):
        code.signs[0] = -1


def test_a_code_pickles_with_its_spec():
    code = pickle.loads(pickle.dumps(qc.toric(3)))
    assert (code.spec, code.k, code.known_distance) == ("toric(d=3)", 2, 3)
    assert not code.stabilizers.data.flags.writeable
    assert not code.signs.flags.writeable


def test_a_code_too_large_for_dense_algebra_still_prints():
    assert repr(qc.repetition(300_000)) == "<repetition(d=300000): n = 300000>"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_paulis(["ZZ", "XX", "XI"]), "checks 0 and 2 .* do not commute"),
        (lambda: from_paulis(["XX", "Z"]), "string 1 has 1 qubits"),
        (lambda: from_paulis(["XQ"]), "one of I, X, Y, Z"),
        (lambda: from_paulis([stim.PauliString("iXX")]), "imaginary"),
        (lambda: from_paulis(["-iXZ"]), "imaginary"),
        (lambda: from_paulis("XX"), "as a list"),
        (lambda: from_paulis(stim.PauliString("XX")), "as a list"),
        (lambda: from_paulis(None), "as a list"),
        (lambda: from_paulis([]), "at least one"),
        (lambda: from_paulis(["XXX"], symbol_size=2), "does not divide"),
        (lambda: from_paulis(["XXX"], symbol_size=0), "at least 1"),
        (lambda: qc.StabilizerCode([[1, 0, 1]]), "two for each qubit"),
        (lambda: qc.StabilizerCode([]), "two for each qubit"),
        (lambda: qc.StabilizerCode([[1, 0]], signs=[0]), "signs must hold"),
        (lambda: qc.StabilizerCode([[1, 0]], signs=[1, 1]), "signs must hold"),
        (lambda: qc.StabilizerCode([[1, 0]], signs=[1, [1]]), "signs must hold"),
        (lambda: qc.CSSCode([[0, 0, 0], [1, 1, 1]], [[1, 1, 1]]), "X check 1 and Z check 0 .* on 3 qubits"),
        (lambda: qc.CSSCode([[1, 1]], [[1, 1, 0]]), "transpose"),
        (lambda: qc.CSSCode([], []), "at least one qubit"),
        (lambda: qc.five_qubit().hx, "not a CSS code"),
        (lambda: qc.steane().syndrome("XX"), "7 Pauli letters"),
        (lambda: qc.steane().syndrome([1] * 7), "14 bits"),
        (lambda: qc.steane().syndrome([[1], [1, 0]]), "differ in length"),
        (lambda: qc.steane().equivalent(np.eye(14), "IIIIIII"), "one error"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()
