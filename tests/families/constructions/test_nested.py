import numpy as np
import pytest

import qsim_codes as qc
from tests.families.constructions.brute_force import (
    build,
    least_weight,
    lightest,
    parameters,
    random_linear,
    words,
)

FORMS = ["euclidean", "hermitian", "trace_euclidean", "trace_hermitian"]


def test_explicit_checks_over_a_field_give_the_three_qutrit_code():
    assert parameters("css([[1, 1, 1]], [[1, 1, 1]], q=3)") == (3, 1, 2)
    assert parameters("symplectic([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], q=3)") == (3, 1, 2)


def test_explicit_rows_take_symbols_and_additive_groups():
    assert parameters("symplectic([[1, 1, 1, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]], symbol_size=2)")[
        :2
    ] == (2, 1)
    assert qc.code("symplectic([[1, 0, 0, 0], [0, 0, 1, 0]], q=4, additive=True)").k == 1


def test_a_binary_css_spec_keeps_its_name():
    assert qc.code("css([[1, 1]], [[1, 1]])").spec == "css(hx=[[1, 1]], hz=[[1, 1]])"


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("nested_css(hamming(3))", (7, 1, 3)),
        ("nested_css(dual(hamming(3)))", (7, 1, 3)),
        ("nested_css(hamming(4), hamming(4))", (15, 7, 3)),
        ("nested_css(hamming(3, q=3))", (13, 7, 3)),
        ("nested_css(golay(3))", (11, 1, 5)),
    ],
)
def test_known_css_codes_have_their_parameters(spec, expected):
    assert parameters(spec) == expected


def test_the_golay_code_gives_23_1_7():
    code = qc.code("nested_css(golay)")
    distance = code.distance()
    assert (code.n, code.k, distance.lower, distance.upper) == (23, 1, 7, 7)


def nested_pair(q, form, seed):
    """Under a trace form the codes are only additive."""
    rng = np.random.default_rng(seed)
    make = qc.AdditiveCode if form.startswith("trace") else qc.ClassicalCode.from_generator
    rows = rng.integers(q, size=(5 if form.startswith("trace") else 3, 5))
    return make(rows[: len(rows) // 2 + 1], q).dual(form), make(rows, q)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("q", "seed"), [(4, 0), (4, 1), (9, 2)])
def test_both_distances_are_those_of_the_classical_codes(q, seed, form):
    first, second = nested_pair(q, form, seed)
    code = build("nested_css", first, second, form)
    assert code.k == first.k + second.k - 5 > 0
    assert lightest(code, "Z") == least_weight(first, outside=second.dual(form))
    assert lightest(code, "X") == least_weight(second, outside=first.dual(form))


@pytest.mark.parametrize("form", FORMS)
def test_the_recorded_sides_are_the_errors_that_no_check_sees(form):
    first, second = nested_pair(4, form.removeprefix("trace_"), 3)
    code = build("nested_css", first, second, form)
    x, z = code.construction.x, code.construction.z
    assert x is second
    assert (z is first) == form.endswith("euclidean")
    assert x.k + z.k == code.n + code.k
    assert not code.syndrome(np.hstack([words(x), 0 * words(x)])).any()
    assert not code.syndrome(np.hstack([0 * words(z), words(z)])).any()


@pytest.mark.parametrize(
    "pair", ["reed_muller(1, 3), reed_muller(2, 3)", "reed_muller(2, 3), reed_muller(1, 3)"]
)
def test_asymmetric_puts_the_larger_distance_on_z(pair):
    code = qc.code(f"asymmetric({pair})")
    assert (code.n, code.k, lightest(code, "Z"), lightest(code, "X")) == (8, 3, 4, 2)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("nested_css(repetition(4), repetition(4))", r"not nested.*\(0, 1\), \(1, 0\), \(1, 2\) and 1 more"),
        ("nested_css(repetition(3))", r"self-orthogonal.*generator rows.*\(0, 0\)"),
        ("nested_css(hamming(3), hamming(4))", "length 7.*15"),
        ("nested_css(hamming(2, q=3), repetition(4))", "one field"),
        ("nested_css(hamming(3), form=hermitian)", "square order"),
        ("nested_css(additive_code([[1, 1]], q=4))", "trace_euclidean"),
        ("nested_css(steane)", "steane"),
        ("asymmetric(reed_muller(1, 3), reed_muller(1, 3))", "no logical qudit"),
    ],
)
def test_a_broken_premise_is_named(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)


def test_a_conjugated_side_keeps_checks_that_its_decoder_can_use():
    first = qc.classical_code("bch(15, 2, q=4)")
    side = build("nested_css", first, first, "hermitian").construction.z
    large = side.alternant.field
    products = qc.inner_product(large.embed(side.generator, side.field), side.alternant.checks(), q=large.q)
    assert not first.contains(side)
    assert products.shape == (13, 1)
    assert not products.any()


def test_a_subcode_in_place_of_its_dual_is_pointed_out():
    second = random_linear(3, 6, 3, 0)
    with pytest.raises(qc.InputError, match="give its dual"):
        build("nested_css", qc.ClassicalCode.from_generator(second.generator[:1], 3), second)
