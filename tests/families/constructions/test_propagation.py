import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field
from qsim_codes.families.derived._puncture_code import puncture_code
from tests.codes import qudit_examples
from tests.families.constructions.brute_force import build, is_pure, lightest, parameters, random_stabilizer

EIGHT = "enlarge(reed_muller(1, 3), reed_muller(2, 3))"
ASSISTED = "entanglement_assisted(hamming(2, q=3), checks([[1, 1, 1, 1]], q=3))"


def with_a_digit_fixed(code):
    over = field(code.q)
    rows = over.multiply(code.stabilizers.toarray(), over.basis[:, None, None]).reshape(-1, 2 * code.n)
    return qc.StabilizerCode(np.vstack([rows, code.logical_x.toarray()[:1]]), q=code.q, additive=True)


KINDS = {
    "qubits": lambda: qc.code(EIGHT),
    "impure": lambda: qc.code(f"lengthen({EIGHT})"),
    "qutrits": lambda: qc.code("quantum_mds(3, 10, 4)"),
    "linear over 4": lambda: qc.code("quantum_mds(4, 7, 3)"),
    "additive over 4": lambda: with_a_digit_fixed(qc.code("quantum_mds(4, 6, 3)")),
    "additive over 9": lambda: with_a_digit_fixed(qc.code("quantum_mds(9, 7, 3)")),
    "symbols of two": lambda: qc.StabilizerCode(
        qc.code("quantum_mds(5, 12, 5)").stabilizers, q=5, symbol_size=2
    ),
}


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        (f"subcode({EIGHT})", (8, 2, 3)),
        ("subcode(five_qubit)", (5, 0, 3)),
        ("lengthen(five_qubit)", (6, 1, 3)),
        ("puncture(five_qubit)", (4, 1, 2)),
        ("puncture(five_qubit, pure=True)", (4, 2, 2)),
        ("puncture(quantum_mds(2, 6, 4), position=2, pure=True)", (5, 1, 3)),
        ("puncture(quantum_mds(3, 10, 4), pure=True)", (9, 5, 3)),
        ("puncture(shor, 0)", (8, 1, 2)),
        ("shorten(nested_css(hamming(4)), 7)", (7, 1, 3)),
        ("shorten(quantum_mds(3, 10, 3), 7)", (7, 3, 3)),
        ("shorten(quantum_mds(5, 25, 3), 11)", (11, 7, 3)),
        ("shorten(hermitian(hamming(3, q=4)), 15)", (15, 9, 3)),
    ],
)
def test_known_codes_have_their_parameters(spec, expected):
    assert parameters(spec) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_keeps_its_promise(kind):
    code = KINDS[kind]()
    n, k, d = parameters(code)
    assert d >= 3
    assert parameters(build("lengthen", code)) == (n + 1, k, d)
    smaller, shorter = build("subcode", code), build("puncture", code, 1)
    assert (smaller.n, smaller.k, shorter.n, shorter.k) == (n, k - 1, n - 1, k)
    assert lightest(smaller) >= d
    assert lightest(shorter) >= d - 1


@pytest.mark.parametrize("code", [qudit_examples.five_qudit(4), qudit_examples.additive(9)], ids=str)
def test_puncturing_a_pure_code_gains_a_qudit(code):
    shorter = build("puncture", code, 1, pure=True)
    assert parameters(shorter) == (4, code.k + 1, 2)
    assert is_pure(shorter)


def test_css_codes_stay_css():
    for spec in ["subcode(toric(3))", "lengthen(steane)", "puncture(steane)", "puncture(steane, pure=True)"]:
        assert qc.code(spec).is_css


def test_subcode_and_lengthen_keep_signs():
    assert qc.code('subcode(stabilizers("XXXX", "-ZZZZ"))').signs.tolist() == [1, -1, 1]
    assert qc.code('lengthen(stabilizers("XXXX", "-ZZZZ"))').signs.tolist() == [1, -1, 1]


def test_puncturing_takes_a_qubit_that_a_negative_check_holds():
    assert parameters('puncture(stabilizers("XXXXI", "-ZZZZI", "-IIIIZ"))') == (4, 2, 2)


def test_subcode_and_lengthen_keep_the_receivers_halves_last():
    code = qc.code(ASSISTED)
    n, k, d = parameters(code)
    longer, smaller = build("lengthen", code), build("subcode", code)
    assert (longer.ebits, smaller.ebits, code.ebits) == (1, 1, 1)
    assert parameters(longer) == (n + 1, k, d)
    assert (smaller.n, smaller.k) == (n, k - 1)
    assert lightest(smaller) >= d


def scalings_that_commute(code):
    """The weights in the puncture code, by trying every factor on every symbol."""
    over, (x, z) = field(code.q), np.split(code.stabilizers.toarray(), 2, axis=1)
    form = "trace_symplectic" if code.additive else "symplectic"
    for factors in itertools.product(range(code.q), repeat=code.n):
        rows = np.hstack([over.multiply(x, np.repeat(factors, code.symbol_size)), z])
        if not qc.inner_product(rows, rows, form, code.q).any():
            yield np.count_nonzero(factors)


@pytest.mark.parametrize(
    "code",
    [
        random_stabilizer(2, 7, 3, 0),
        random_stabilizer(3, 4, 3, 1),
        random_stabilizer(4, 3, 3, 2, additive=True),
        random_stabilizer(3, 8, 3, 3, symbol_size=2),
    ],
    ids=["qubits", "qutrits", "additive", "symbols"],
)
def test_the_puncture_code_holds_exactly_the_scalings_that_commute(code):
    weights, words = list(scalings_that_commute(code)), puncture_code(code)
    assert words.field.q**words.dimension == len(weights)
    for weight in range(1, code.n + 1):
        assert (words.search(weight)[0] is not None) == (weight in weights)


@pytest.mark.parametrize(
    ("code", "n"),
    [
        (lambda: qc.code("lengthen(lengthen(quantum_mds(3, 10, 3)))"), 8),
        (lambda: with_a_digit_fixed(qc.code("quantum_mds(4, 17, 3)")), 13),
        (lambda: qc.StabilizerCode(qc.code("quantum_mds(5, 24, 3)").stabilizers, q=5, symbol_size=2), 7),
    ],
    ids=["impure", "additive", "symbols"],
)
def test_shortening_keeps_the_distance(code, n):
    source = code()
    shorter = build("shorten", source, n)
    assert shorter.n == n
    assert shorter.k >= source.k - (source.n - n)
    assert lightest(shorter) >= lightest(source) >= 2


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("subcode(shor)", "needs a pure code.*lower weight than its distance"),
        ("puncture(shor, pure=True)", "needs a pure code"),
        ("shorten(lengthen(five_qubit), 1)", "needs a pure code"),
        ("subcode(subcode(five_qubit))", "k >= 1"),
        ("lengthen(subcode(five_qubit))", "k > 0"),
        ("puncture(repetition(3))", "d >= 2"),
        ('puncture(stabilizers("Z"))', "leave none"),
        ("puncture(steane, 7)", "below n = 7"),
        (f"puncture({ASSISTED})", "ebits"),
        (f"shorten({ASSISTED}, 3)", "ebits"),
        ("shorten(steane, 7)", "below 7"),
        ("shorten(five_qubit, 4)", "there is none.*found: 5"),
        ("shorten(quantum_mds(5, 25, 3), 3)", "may exist"),
    ],
)
def test_a_broken_premise_is_named(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
