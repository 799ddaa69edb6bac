import itertools

import numpy as np
import pytest

import qsim_codes as qc
from tests.codes.distance.brute_force import KINDS, Listed, random_classical
from tests.min_weight import problems

GROSS = 'bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")'


def as_set(rows):
    return set(map(tuple, np.asarray(rows).tolist()))


@pytest.mark.parametrize("kind", KINDS)
def test_the_list_is_that_of_all_operators_of_the_least_weight(kind):
    for seed in range(3):
        listed = Listed(seed, **KINDS[kind])
        weights = listed.weights(listed.counted)
        found = qc.minimum_weight_operators(listed.code, "XZ")
        assert (found.weight, found.count) == (weights.min(), (weights == weights.min()).sum())
        assert as_set(found.rows.toarray()) == as_set(listed.counted[weights == weights.min()])


@pytest.mark.parametrize(("q", "n", "k"), [(2, 20, 8), (3, 10, 4), (4, 8, 3)])
def test_the_lightest_words_of_classical_codes(q, n, k):
    code, words = random_classical(1, q, n, k)
    weights = np.count_nonzero(words[1:], axis=1)
    assert as_set(qc.minimum_weight_operators(code).rows.toarray()) == as_set(
        words[1:][weights == weights.min()]
    )


@pytest.mark.parametrize("count", [15, pytest.param(400, marks=pytest.mark.slow)])
def test_counts_by_orbits_agree_with_a_table_of_every_syndrome(count):
    for seed in range(count):
        code = problems.CODES[seed % len(problems.CODES)](np.random.default_rng(seed))
        expected = problems.least_and_count(code.hz.toarray(), code.logical_z.toarray()[:, code.n :])
        for count_only in (True, False):
            found = qc.minimum_weight_operators(code, "X", count_only=count_only)
            assert (found.weight, found.count) == expected, seed
            assert (found.rows is None) == count_only


@pytest.mark.parametrize(
    ("spec", "pauli", "weight", "count"),
    [
        ("toric(d=7)", None, 7, 4 * 7),  # Straight loops, in two directions and of two Paulis.
        ("five_qubit", None, 3, 30),
        ("steane", "XZ", 3, 21),
        (GROSS, "Z", 12, 1884),  # Beverland and others, arXiv:2511.15177.
    ],
)
def test_known_counts(spec, pauli, weight, count):
    assert qc.minimum_weight_operators(qc.code(spec), pauli, count_only=True) == qc.MinimumWeight(
        weight, count, None
    )


def test_a_list_needs_the_exact_distance():
    with pytest.raises(qc.InputError, match="must be exact first"):
        qc.minimum_weight_operators(qc.random_css(200, 2), seconds=0)


def test_a_batch_is_asked_whether_it_reaches_a_distance():
    codes = [problems.CODES[seed % 5](np.random.default_rng(seed)) for seed in range(12)]
    distances = [
        min(
            problems.least_and_count(code.hz.toarray(), code.logical_z.toarray()[:, code.n :])[0],
            problems.least_and_count(code.hx.toarray(), code.logical_x.toarray()[:, : code.n])[0],
        )
        for code in codes
    ]
    for d in range(1, 7):
        assert qc.distance_at_least(iter(codes), d) == [each >= d for each in distances]


def test_the_question_stops_long_before_the_distance_is_known():
    code = qc.random_css(200, 2)  # Its distance is near 22, which no search can prove.
    assert qc.distance_at_least(code, 5) is True
    assert qc.distance_at_least(code, 40) is False
    assert qc.distance_at_least(code, 18, seconds=0.01) is None
    assert qc.distance_at_least([qc.hamming(3), qc.code("repetition(d=5)")], 3) == [True, False]
    assert qc.distance_at_least(qc.code("repetition(d=5)"), 5, "X") is True


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qc.distance_at_least("steane", 3), "not str"),
        (lambda: qc.distance_at_least(qc.steane(), 0), "d must be"),
        (lambda: qc.distance_at_least(qc.hamming(3), 3, "X"), "no Paulis"),
        (lambda: qc.minimum_weight_operators(qc.steane(), "Y"), "pauli must be"),
        (lambda: qc.automorphisms("steane"), "not str"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(qc.InputError, match=message):
        call()


def test_the_group_is_every_permutation_that_keeps_the_checks():
    permutations = np.array(list(itertools.permutations(range(6))))
    for seed in range(25):
        checks = problems.sparse_columns(np.random.default_rng(seed), 6, 4, [2, 3]).T
        keeping = [each for each in permutations if as_set(checks[:, each]) == as_set(checks)]
        group = qc.automorphisms(qc.ClassicalCode(checks))
        assert (group.order, group.is_complete) == (len(keeping), True), seed
        assert as_set(group.generators) <= as_set(keeping)
        assert all(
            set(np.flatnonzero(group.orbits == group.orbits[i])) == {each[i] for each in keeping}
            for i in range(6)
        )


@pytest.mark.parametrize(("spec", "order"), [("toric(d=5)", 8 * 25), (GROSS, 144)])
def test_symmetries_and_a_duality_are_found_in_shuffled_matrices(spec, order):
    built = qc.code(spec)
    code = problems.shuffled(np.random.default_rng(0), built.hx.toarray(), built.hz.toarray())
    group, hx, hz = qc.automorphisms(code), code.hx.toarray(), code.hz.toarray()
    assert group.order == order
    assert all(as_set(h[:, each]) == as_set(h) for each in group.generators for h in (hx, hz))
    assert as_set(hx[:, group.duality]) == as_set(hz)
    assert qc.automorphisms(qc.shor()).duality is None
