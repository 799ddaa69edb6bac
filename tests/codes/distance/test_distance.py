import dataclasses
import functools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.min_weight import _threads as _pool
from tests.codes.distance import brute_force
from tests.codes.distance.brute_force import KINDS, Listed, quantum_reed_solomon, random_classical

PROVERS = ["auto", "brouwer_zimmermann", "clusters", "symbol_sets"]


@pytest.fixture(autouse=True)
def _share_every_job(monkeypatch):
    monkeypatch.setattr(_pool, "WORTH_SHARING", 0)


def exact(found):
    assert found.is_exact
    return found.lower


@pytest.mark.parametrize("kind", KINDS)
def test_each_method_agrees_with_a_list_of_all_operators(kind):
    for seed, pauli in enumerate([None, None, "X", "Z"]):
        listed = Listed(seed, **KINDS[kind])
        if not len(operators := listed.made_of(pauli)):
            with pytest.raises(qc.InputError, match=f"no stabilizer made of {pauli} alone"):
                listed.code.distance(pauli)
            continue
        for method in PROVERS + ["branch_and_bound"] * kind.startswith(("qubits", "css qubits")):
            found = listed.code.distance(pauli, method=method, workers=1 + seed % 3)
            assert exact(found) == listed.weights(operators).min() == listed.weights(found.witness[None])[0]
            assert (operators == found.witness).all(axis=1).any()


@pytest.mark.parametrize(
    ("q", "n", "k", "additive"),
    [
        (2, 24, 9, False),
        (2, 20, 10, False),
        (3, 14, 6, False),
        (4, 10, 4, False),
        (4, 11, 9, True),
        (7, 8, 3, False),
        (9, 6, 5, True),
        (131, 3, 1, False),
    ],
)
def test_each_method_agrees_with_a_list_of_all_codewords(q, n, k, additive):
    for seed in range(2):
        code, words = random_classical(seed, q, n, k, additive)
        for method in PROVERS + ["branch_and_bound"] * (q in (2, 4)):
            found = code.distance(method=method, workers=1 + 2 * seed)
            assert (
                exact(found) == np.count_nonzero(words[1:], axis=1).min() == np.count_nonzero(found.witness)
            )
            assert (words == found.witness).all(axis=1).any()


@pytest.mark.parametrize("seed", range(4))
def test_light_operators_hidden_in_a_longer_code_are_found(seed):
    code = qc.random_css(24, 2, seed)
    expected = brute_force.least_detected_by_none(code.hz.toarray(), code.logical_z.toarray()[:, 24:])
    assert [exact(code.distance("X", method=method)) for method in PROVERS] == [expected] * 4


@pytest.mark.parametrize(
    ("spec", "method", "distance"),
    [
        ("shor", "brouwer_zimmermann", 3),
        ("color(d=7)", "brouwer_zimmermann", 7),
        ("toric(d=9)", "clusters", 9),
        ('bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")', "brouwer_zimmermann", 6),
        ('bivariate_bicycle(15, 3, "x^9+y+y^2", "1+x^2+x^7")', "auto", 10),
        ('bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")', "auto", 12),
    ],
)
def test_published_distances(spec, method, distance):
    assert exact(qc.code(spec).distance(method=method, workers=3)) == distance


@pytest.mark.parametrize(("q", "n", "k"), [(2, 72, 14), (3, 40, 10), (5, 24, 8)])
def test_clusters_and_enumeration_agree_on_sparse_codes_that_span_several_words(q, n, k):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        checks = np.zeros((n - k, n), int)
        for column in range(n):
            checks[rng.choice(n - k, 3, replace=False), column] = rng.integers(1, q, 3)
        code = qc.ClassicalCode(checks, q)
        assert len({exact(code.distance(method=method, workers=3)) for method in PROVERS[:3]}) == 1


@pytest.mark.parametrize(("q", "d"), [(8, 4), (11, 4), (16, 6)])
def test_reed_solomon_codes_meet_the_singleton_bound(q, d):
    assert exact(quantum_reed_solomon(q, d).distance()) == d


def test_symbols_may_be_wider_than_a_word():
    wide = qc.StabilizerCode(
        np.kron(qc.five_qubit().stabilizers.toarray(), np.eye(40, dtype=int)), symbol_size=40
    )
    assert exact(wide.distance()) == 3
    with pytest.raises(qc.InputError, match=r"2\^80 values"):
        wide.distance(method="clusters")


def test_the_receivers_halves_of_ebits_are_free_of_errors():
    code = qc.code("entanglement_assisted(checks([[1, 1, 0], [0, 1, 1]], q=4))")  # [[3, 1, 3; 2]]
    for method in PROVERS:
        found = code.distance(method=method)
        assert exact(found) == 3
        assert not found.witness.reshape(2, 5)[:, 3:].any()


def test_x_and_z_distances_of_the_repetition_code():
    code = qc.CSSCode([], qc.classical_repetition(7).checks)
    assert [exact(code.distance(pauli)) for pauli in ("X", "Z", None)] == [7, 1, 1]


def test_information_sets_find_a_planted_word_and_prove_nothing():
    rows = np.random.default_rng(0).integers(2, size=(40, 100))
    rows[0] = np.arange(100) % 15 == 0
    code = qc.ClassicalCode.from_generator(rows)
    assert code.distance(seconds=0).upper > 7
    code.distance(method="information_sets", seconds=0.01)  # This one may be spent compiling.
    found = code.distance(method="information_sets", seconds=0.3)
    assert (found.lower, found.upper, found.is_exact) == (1, 7, False)
    assert np.array_equal(found.witness, rows[0])


@pytest.mark.parametrize("seconds", [0, 0.1])
def test_a_time_limit_leaves_bounds_that_ignore_the_known_distance_on_request(seconds):
    code = qc.color(31)
    assert code.distance(seconds=seconds).theorem == "the family's known distance"
    found = code.distance(seconds=seconds, theorems=False)
    assert found.lower < 31 <= found.upper == np.count_nonzero(found.witness)
    assert not found.is_exact
    assert str(found) == f"at least {found.lower}, at most {found.upper}"
    assert not code.syndrome(found.witness).any()
    assert not code.equivalent(found.witness, 0 * found.witness)


@pytest.mark.parametrize("method", ["clusters", "symbol_sets"])
def test_a_step_that_is_cut_short_proves_nothing(method, monkeypatch):
    run, allowed = _pool.ThreadPool.run, iter([True, True, False])

    def cut_short(pool, job, threads=1):
        results = run(pool, job, threads)
        if not next(allowed):
            raise _pool.TimeLimit
        return results

    monkeypatch.setattr(_pool.ThreadPool, "run", cut_short)
    assert qc.color(7).distance("X", method=method).lower == 3


def test_one_worker_and_one_seed_give_one_witness():
    find = functools.partial(qc.random_css(60, 4).distance, workers=1, seed=5, seconds=None)
    first = find()
    assert np.array_equal(first.witness, find().witness)
    with pytest.raises(dataclasses.FrozenInstanceError):
        first.lower = 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pauli": "Y"}, "pauli must be"),
        ({"seconds": -1}, "seconds must be"),
        ({"seconds": float("nan")}, "seconds must be"),
        ({"method": "cluster"}, "Did you mean 'clusters'"),
        ({"method": "information_sets", "seconds": None}, "never ends"),
        ({"seed": -1}, "seed must be"),
        ({"workers": 0}, "workers must be"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(qc.InputError, match=message):
        qc.steane().distance(**options)


def test_codes_without_checks_or_without_words():
    for method in PROVERS:
        assert exact(qc.ClassicalCode([[0, 0, 0]]).distance(method=method)) == 1
        assert exact(qc.CSSCode(np.eye(2, dtype=int), []).distance(method=method)) == 1
    with pytest.raises(qc.InputError, match="only the zero word"):
        qc.ClassicalCode(np.eye(3, dtype=int)).distance()
