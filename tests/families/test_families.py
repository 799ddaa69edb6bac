import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra._seeded import SeededStream
from tests.algebra import naive
from tests.algebra.naive import dense
from tests.codes.examples import FAMILIES

BB_72 = "bivariate_bicycle(6, 6, x^3 + y + y^2, y^3 + x + x^2)"


def lightest_logical(code, letters, limit):
    """The least weight, up to twice ``limit``, of an undetected error that is no stabilizer.

    Two errors with one syndrome and different effects on the logicals differ by such an error.
    """
    n, eye = code.n, np.eye(2 * code.n, dtype=int)
    errors = {"X": eye[:n], "Z": eye[n:], "Y": eye[:n] + eye[n:]}
    operators = np.vstack([dense(rows) for rows in (code.stabilizers, code.logical_x, code.logical_z)])
    effects = [
        [int("".join(map(str, row)), 2) for row in naive.anticommutation(errors[letter], operators)]
        for letter in letters
    ]
    first, best = {}, 2 * limit + 1
    for weight in range(limit + 1):
        for qubits in itertools.combinations(zip(*effects, strict=True), weight):
            for choice in itertools.product(*qubits):
                effect = 0
                for part in choice:
                    effect ^= part
                other, other_weight = first.setdefault(effect >> 2 * code.k, (effect, weight))
                if other != effect:
                    best = min(best, weight + other_weight)
    return best


@pytest.mark.parametrize(
    ("spec", "n", "k", "d"),
    [
        ("repetition(5)", 5, 1, 1),
        ("five_qubit", 5, 1, 3),
        ("steane", 7, 1, 3),
        ("shor", 9, 1, 3),
        *[(f"toric({d})", 2 * d * d, 2, d) for d in (2, 3, 4, 5)],
        *[(f"surface({d})", d * d, 1, d) for d in (2, 3, 4, 5, 6)],
        ("color(3)", 7, 1, 3),
        ("color(5)", 19, 1, 5),
        ("color(7)", 37, 1, 7),
        ("hypergraph_product(hamming(3), hamming(3))", 58, 16, 3),
        ("hypergraph_product(repetition(3), repetition(3))", 13, 1, 3),
        ("hypergraph_product(ring(3), ring(4))", 24, 2, 3),
        ("lifted_product(1, [[0, 0, -1], [-1, 0, 0]])", 13, 1, 3),
        (BB_72, 72, 12, 6),
    ],
)
def test_parameters_match_the_published_ones_by_brute_force(spec, n, k, d):
    code = qc.code(spec)
    assert (code.n, code.k, code.q) == (n, k, 2)
    alphabets = ["X", "Z"] if code.is_css else ["XYZ"]
    assert min(lightest_logical(code, letters, (d + 1) // 2) for letters in alphabets) == d
    assert code.known_distance == (None if "product" in spec or "bicycle" in spec else d)


@pytest.mark.parametrize(
    ("spec", "n", "k", "check_weight"),
    [
        ("bivariate_bicycle(12, 6, x^3 + y + y^2, y^3 + x + x^2)", 144, 12, 6),
        ("bivariate_bicycle(15, 3, x^9 + y + y^2, 1 + x^2 + x^7)", 90, 8, 6),
        ("generalized_bicycle(23, 1 + x^5 + x^8 + x^12, 1 + x + x^5 + x^7)", 46, 2, 8),
        ("generalized_bicycle(24, 1 + x^2 + x^8 + x^15, 1 + x^2 + x^12 + x^17)", 48, 6, 8),
        ("lifted_product(16, [[0, 0, 0, 0, 0], [0, 2, 4, 7, 11], [0, 3, 10, 14, 15]])", 544, 80, 8),
        ("toric(12)", 288, 2, 4),
    ],
)
def test_larger_codes_have_the_published_size(spec, n, k, check_weight):
    code = qc.code(spec)
    assert (code.n, code.k) == (n, k)
    assert set(dense(code.stabilizers).sum(axis=1)) == {check_weight}


def test_the_repetition_code_protects_against_bit_flips():
    assert lightest_logical(qc.repetition(5), "X", 3) == 5


@pytest.mark.parametrize("spec", FAMILIES)
def test_a_codes_spec_rebuilds_it(spec):
    code = qc.code(spec)
    again = qc.code(code.spec)
    assert np.array_equal(dense(again.stabilizers), dense(code.stabilizers))
    assert (again.name, again.signs.tolist()) == (code.name, code.signs.tolist())


def test_a_product_takes_specs_objects_lists_and_arrays():
    rows = [[1, 1, 0], [0, 1, 1]]
    forms = ["repetition(3)", qc.classical_repetition(3), rows, np.array(rows), qc.ClassicalCode(rows)]
    codes = [qc.hypergraph_product(form, qc.ring(3)) for form in forms]
    assert len({dense(code.stabilizers).tobytes() for code in codes}) == 1
    assert [code.spec is not None for code in codes] == [True, True, True, False, False]
    assert qc.code(codes[2].spec).name == codes[2].name
    assert codes[3].name != qc.hypergraph_product(np.array(rows[::-1]), qc.ring(3)).name


def test_classical_codes_have_the_textbook_size():
    codes = [qc.hamming(4), qc.ring(2), qc.ring(5), qc.classical_repetition(5)]
    assert [(c.n, c.k, c.num_checks) for c in codes] == [(15, 11, 4), (2, 1, 2), (5, 1, 5), (5, 1, 4)]


@pytest.mark.parametrize(("n", "k"), [(1, 0), (1, 1), (2, 0), (9, 0), (9, 4), (9, 9), (130, 70)])
def test_random_codes_have_the_size_asked_for(n, k):
    code = qc.random_css(n, k, seed=3)
    assert (code.n, code.k, n - naive.rank(code.stabilizers)) == (n, k, k)


def test_a_seed_fixes_a_random_code():
    first, again, other = (dense(qc.random_css(30, 2, seed).stabilizers) for seed in (5, 5, 6))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    # Only the raw stream is the same in every version of numpy.
    words = np.random.PCG64(5).random_raw(14 * 30)
    assert np.array_equal(first[:14, :30].ravel(), words >= 2**63)
    assert SeededStream(5).permutation(9).tolist() == sorted(range(9), key=words.__getitem__)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("color(4)", "d=3 or d=5"),
        ("color(2)", "Use d=3"),
        ("random_css(3, 4)", "at most n = 3"),
        ("random_css(3, 1, seed=-1)", "at least 0"),
        ("generalized_bicycle(5, 1 + y, 1)", "powers of x,"),
        ("bivariate_bicycle(100000, 100000, x, y)", "past the limit"),
        ("hypergraph_product(ring(10000), ring(10000))", "past the limit"),
        ("hypergraph_product([[1, 2]], ring(3))", "0 or 1"),
        ("hypergraph_product([], ring(3))", "at least one bit"),
        ("lifted_product(3, [])", "must have rows"),
        ("lifted_product(3, [[]])", "must have rows"),
        ("lifted_product(3, [[0], [0, 1]])", "one nonzero length"),
        ("lifted_product(3, [[2, x]])", "cannot read the term"),
        ("stabilizers()", "at least one"),
    ],
)
def test_bad_parameters_are_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)


def test_a_quantum_code_is_no_ingredient_of_a_product():
    with pytest.raises(qc.InputError, match="classical one is needed"):
        qc.hypergraph_product(qc.steane(), qc.ring(3))
