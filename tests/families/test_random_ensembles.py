import itertools
import math
from collections import Counter

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.families.algebraic._random import wozencraft
from tests.codes.words import times


def nonzero_vectors(q, n, weight):
    """Every vector of at least 1 and at most ``weight`` nonzero entries."""
    vectors = []
    for size in range(1, weight + 1):
        for support in itertools.combinations(range(n), size):
            block = np.zeros(((q - 1) ** size, n), np.int32)
            block[:, support] = list(itertools.product(range(1, q), repeat=size))
            vectors.append(block)
    return np.vstack(vectors)


def unseen(code, vectors):
    """Which vectors pass the X checks, and which the Z checks."""
    return np.array([~times(code.q, vectors, side.toarray().T).any(axis=1) for side in (code.hx, code.hz)])


def assert_uniform(counts, kinds):
    assert 0.85 * kinds < len(counts) <= kinds
    chi_squared = sum(count**2 for count in counts.values()) * kinds / counts.total() - counts.total()
    assert chi_squared < kinds + 5 * math.sqrt(2 * kinds)


def entropy(q, x):
    return x * math.log(q - 1, q) - x * math.log(x, q) - (1 - x) * math.log(1 - x, q)


def test_bounded_integers_skip_the_words_that_would_bias_them():
    bound = 3 << 61  # Without skipping, the lowest two thirds would come up 3 times in 4.
    values = SeededStream(4).below(bound, 40, 100).ravel().tolist()
    words = np.random.PCG64(4).random_raw(8000).tolist()
    assert values == [word % bound for word in words if word < 2 * bound][:4000]
    assert abs(np.mean(np.array(values) < 2 << 61) - 2 / 3) < 5 * math.sqrt(2 / 9 / 4000)


def test_binary_random_codes_keep_their_released_checks_and_name():
    code = qc.random_css(6, 2, 1, q=2)
    assert code.hx.toarray().tolist() == [[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 1, 1]]
    assert code.hz.toarray().tolist() == [[0, 0, 1, 0, 0, 1], [0, 1, 1, 1, 1, 0]]
    assert code.name == "random_css(n=6, k=2, seed=1)"


def test_a_seed_fixes_a_code_over_any_field_through_the_raw_stream():
    code = qc.code("random_css(8, 2, seed=5, q=9)")
    assert code.name == "random_css(n=8, k=2, seed=5, q=9)"
    assert np.array_equal(code.hx.toarray().ravel(), np.random.PCG64(5).random_raw(24) % 9)
    assert np.array_equal(wozencraft(1, 6, 7, seed=5).hx.toarray()[0], np.random.PCG64(5).random_raw(6) % 7)


@pytest.mark.parametrize(
    ("n", "k", "q"), [(1, 0, 3), (1, 1, 4), (2, 0, 3), (9, 4, 8), (12, 0, 25), (5, 5, 7)]
)
def test_random_codes_over_any_field_have_the_size_asked_for(n, k, q):
    code = qc.random_css(n, k, q=q)
    assert (code.n, code.k, code.q, code.hx.shape[0]) == (n, k, q, (n - k) // 2)
    assert not times(q, code.hx.toarray(), code.hz.toarray().T).any()


@pytest.mark.parametrize(("r", "s", "q"), [(1, 2, 2), (5, 4, 2), (3, 3, 3), (3, 5, 4), (2, 4, 9), (1, 5, 8)])
def test_wozencraft_codes_have_rate_one_minus_two_over_s(r, s, q):
    code = qc.code(f"wozencraft({r}, {s}, q={q}, seed=1)")
    assert (code.n, code.k, code.q) == (r * s, r * (s - 2), q)
    assert not times(q, code.hx.toarray(), code.hz.toarray().T).any()


def test_every_tiny_css_code_is_equally_likely():
    # GF(3)^3 has 13 lines for the X check, and 4 lines are orthogonal to each.
    vectors = nonzero_vectors(3, 3, 3)
    codes = (qc.random_css(3, 1, seed, q=3) for seed in range(200))
    assert_uniform(Counter(unseen(code, vectors).tobytes() for code in codes), 13 * 4)


def test_wozencraft_codes_are_uniform_and_hold_each_vector_as_often_as_lemma_7_3_says():
    # GF(4)^3 has 21 lines. Each side is uniform among them.
    r, s, samples = 2, 3, 170
    vectors = nonzero_vectors(2, 6, 6)
    passes = np.array([unseen(wozencraft(r, s, seed=seed), vectors) for seed in range(samples)])
    chance = (2 ** (r * (s - 1)) - 1) / (2 ** (r * s) - 1)
    assert abs(passes.mean(axis=0) - chance).max() < 5 * math.sqrt(chance * (1 - chance) / samples)
    for side in passes.swapaxes(0, 1):
        kinds = {row.tobytes(): row for row in side}
        assert_uniform(Counter(row.tobytes() for row in side), 21)
        assert np.allclose(np.mean(list(kinds.values()), axis=0), chance)


def test_wozencraft_codes_over_a_subfield_hold_each_vector_in_exactly_one_member():
    # GF(16)^2 has 17 lines, and the lemma's chance is 15 / 255.
    vectors = nonzero_vectors(4, 4, 4)
    passes = np.array([unseen(wozencraft(2, 2, 4, seed), vectors) for seed in range(70)])
    for side in passes.swapaxes(0, 1):
        assert (np.unique(side, axis=0).sum(axis=0) == 1).all()


@pytest.mark.parametrize(
    ("build", "weight"),
    [
        (lambda seed: qc.random_css(44, 2, seed), 2),
        (lambda seed: qc.random_css(22, 2, seed, q=4), 2),
        (lambda seed: wozencraft(14, 3, seed=seed), 1),
        (lambda seed: wozencraft(8, 3, 3, seed), 1),
    ],
)
def test_few_samples_fall_short_of_the_distance_of_claim_a_2_and_lemma_7_3(build, weight):
    codes = [build(seed) for seed in range(20)]
    n, k, q = codes[0].n, codes[0].k, codes[0].q
    # Both bounds are this one, since (1 - R) / 2 = 1 / s.
    bound = 2 * q ** (-n * ((1 - k / n) / 2 - entropy(q, weight / n)))
    allowed = len(codes) * bound + 5 * math.sqrt(len(codes) * bound)
    light = nonzero_vectors(q, n, weight)
    assert sum(unseen(code, light).any() for code in codes) <= allowed < len(codes) / 2


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("random_css(4, 2, q=6)", "prime power"),
        ("wozencraft(2, 3, q=6)", "prime power"),
        ("wozencraft(2, 1)", "from 2 to"),
        ("wozencraft(3, 4, q=256)", "r must be at most 2"),
    ],
)
def test_impossible_ensembles_are_refused(spec, message):
    with pytest.raises(qc.InputError, match=message):
        qc.code(spec)
