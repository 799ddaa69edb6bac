import functools
import itertools
import pickle

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra.fields._field import field
from qsim_codes.list_decoding._exhaustive import ExhaustiveLists, largest_radius
from tests.codes.distance.brute_force import span
from tests.codes.examples import random_signed_code
from tests.codes.qudit_examples import additive, five_qudit, three_qudit
from tests.codes.words import every_row

TINY = {
    "five qubits": qc.five_qubit,
    "steane": qc.steane,
    "degenerate": lambda: qc.repetition(4),
    "redundant checks": lambda: qc.toric(2),
    "redundant and not css": lambda: random_signed_code(11),
    "many logicals": lambda: qc.code('stabilizers("XXXXXX", "ZZZZZZ")'),
    "no logicals": lambda: qc.code('stabilizers("XX", "ZZ")'),
    "no checks": lambda: qc.random_css(3, 3),
    "folded": lambda: qc.code("fold(random_css(8, 2, seed=1), 2)"),
    "five over 3": lambda: five_qudit(3),
    "folded over 3": lambda: qc.CSSCode([[1, 1, 1, 0]], [[0, 1, 2, 1]], q=3, symbol_size=2),
    "css over 4": lambda: three_qudit(4),
    "css over 5": lambda: three_qudit(5),
    "not css over 9": lambda: qc.StabilizerCode([[1, 3, 5, 7]], q=9),
    "additive over 4": lambda: qc.StabilizerCode(
        [[1, 1, 1, 0, 0, 0], [0, 0, 0, 2, 3, 1], [2, 2, 2, 1, 1, 0]], q=4, additive=True
    ),
    "additive over 9": lambda: qc.StabilizerCode([[1, 3, 5, 7]], q=9, additive=True),
    "ebits": lambda: qc.code("entanglement_assisted(repetition(3), repetition(3))"),
    "ebits over 4": lambda: qc.code("entanglement_assisted(repetition(3, q=4), repetition(3, q=4))"),
}


def weights(code, errors, erased=False):
    return (errors.reshape(-1, 2, code.n, code.symbol_size).any(axis=(1, 3)) & ~np.array(erased)).sum(axis=1)


def stabilizer_group(code):
    """The stabilizers that leave the receiver's qudits alone, on the noisy qudits."""
    over, noisy = field(code.q), code.n * code.symbol_size
    group = span(over, code.stabilizers.toarray(), code.additive)
    group = group.reshape(len(group), 2, -1)
    return group[~group[:, :, noisy:].any(axis=(1, 2)), :, :noisy].reshape(-1, 2 * noisy)


@functools.cache
def census(name):
    """The code, every error, every syndrome, each error's syndrome among those, and each error's class."""
    code = TINY[name]()
    errors = every_row(code.q, 2 * code.n * code.symbol_size)
    order, checks = field(code.q).p if code.additive else code.q, code.stabilizers.shape[0]
    group, classes = stabilizer_group(code), np.full(len(errors), -1)
    for index in range(len(errors)):
        if classes[index] < 0:
            classes[number(code, field(code.q).add(group, errors[index]))] = index
    return code, errors, every_row(order, checks), code.syndrome(errors) @ order ** np.arange(checks), classes


def number(code, errors):
    return errors @ code.q ** np.arange(errors.shape[1])


def assert_lists_match_brute_force(name, radius, erased, limit=10**6):
    code, errors, syndromes, shown, classes = census(name)
    lightest = np.full(len(errors), code.n + 1)
    np.minimum.at(lightest, classes, weights(code, errors, erased))
    within = np.flatnonzero(lightest <= min(radius, code.n))
    within = within[np.lexsort([lightest[within], shown[within]])]
    kept = within[np.arange(len(within)) - np.searchsorted(shown[within], shown[within]) < limit]

    lists = ExhaustiveLists(code, radius, limit)
    owners, listed, cut = lists.decode(syndromes.astype(np.int32), np.tile(erased, (len(syndromes), 1)))
    found = classes[number(code, listed)]
    assert np.array_equal(owners, shown[kept])
    assert np.array_equal(owners, shown[found])
    assert len(set(found)) == len(found)
    assert np.array_equal(weights(code, listed, erased), lightest[kept])
    assert np.array_equal(lightest[found], lightest[kept])
    assert np.array_equal(cut, np.bincount(shown[within], minlength=len(syndromes)) > limit)


@pytest.mark.parametrize("name", TINY)
def test_lists_of_every_syndrome_hold_a_lightest_error_of_every_class(name):
    n = census(name)[0].n
    for radius in range(n + 2):
        assert_lists_match_brute_force(name, radius, np.zeros(n, bool))


@pytest.mark.parametrize("name", TINY)
def test_erased_symbols_cost_nothing(name):
    n, random = census(name)[0].n, np.random.default_rng(0)
    for count, radius in itertools.product({1, 2, n}, range(3)):
        assert_lists_match_brute_force(name, radius, random.permutation(n) < count)


@pytest.mark.parametrize("name", ["five qubits", "many logicals", "folded", "five over 3", "css over 4"])
@pytest.mark.parametrize("limit", [1, 3, 4])
def test_a_list_past_the_limit_keeps_the_lightest_and_says_so(name, limit):
    n = census(name)[0].n
    for count, radius in itertools.product(range(2), range(1, 4)):
        assert_lists_match_brute_force(name, radius, np.arange(n) < count, limit)


def test_a_batch_with_repeats_and_mixed_erasures_gives_each_shot_its_own_list():
    code, random = five_qudit(3), np.random.default_rng(1)
    syndromes, erased = random.integers(3, size=(3000, 4)), random.random((3000, 5)) < 0.2
    lists = pickle.loads(pickle.dumps(ExhaustiveLists(code, 2, limit=5)))
    owners, errors, cut = lists.decode(syndromes, erased)
    assert 0 < cut.sum() < len(cut)
    for shot in range(0, 3000, 20):
        _, alone, was_cut = lists.decode(syndromes[[shot]], erased[[shot]])
        assert np.array_equal(errors[owners == shot], alone)
        assert cut[shot] == was_cut[0]


def test_no_shots_give_no_lists():
    owners, errors, cut = ExhaustiveLists(five_qudit(4), 1).decode(np.zeros((0, 4), np.int32))
    assert (owners.shape, errors.shape, cut.shape) == ((0,), (0, 10), (0,))


def planted(code, weight, shots, random):
    struck = random.permuted(np.tile(np.arange(code.n) < weight, (shots, 1)), axis=1)
    values = random.integers(code.q, size=(shots, 2, code.n, code.symbol_size))
    return (values * struck[:, None, :, None]).reshape(shots, -1)


@pytest.mark.parametrize(
    ("build", "radius"),
    [
        (lambda: qc.code("nested_css(golay)"), 4),
        (lambda: qc.code("fold(random_css(96, 16), 8)"), 4),
        (lambda: qc.code("quantum_mds(q=8, n=7, d=4)"), 2),
        (lambda: qc.code("quantum_mds(q=27, n=12, d=6)"), 3),
        (lambda: additive(9), 2),
        (lambda: qc.toric(9), 2),
    ],
)
def test_a_planted_error_is_listed_once_on_codes_too_large_to_enumerate(build, radius):
    code = build()
    errors = planted(code, radius, 4, np.random.default_rng(2))
    syndromes = code.syndrome(errors)
    owners, listed, cut = ExhaustiveLists(code, radius).decode(syndromes)
    assert not cut.any()
    assert np.array_equal(code.syndrome(listed), syndromes[owners])
    assert weights(code, listed).max() <= radius
    for shot, error in enumerate(errors):
        assert sum(code.equivalent(error, other) for other in listed[owners == shot]) == 1


def test_an_mds_code_lists_every_logical_class_at_its_distance_and_none_below():
    # Each 4 of the 7 symbols carry all 8^2 logical classes.
    code = qc.code("quantum_mds(q=8, n=7, d=4)")
    zero = np.zeros((1, code.stabilizers.shape[0]), np.int32)
    assert weights(code, ExhaustiveLists(code, 3).decode(zero)[1]).tolist() == [0]
    assert weights(code, ExhaustiveLists(code, 4).decode(zero)[1]).tolist() == [0] + [4] * 63


def test_classes_that_take_several_words_are_told_apart():
    # No syndrome: the identity, Z on either of the first two qubits, and any error on one of the rest.
    code = qc.StabilizerCode.from_paulis(["ZZ" + "I" * 38])
    owners, _, _ = ExhaustiveLists(code, 1).decode(np.array([[0], [1]]))
    assert np.bincount(owners).tolist() == [1 + 1 + 3 * 38, 4]


def test_a_radius_past_the_work_limit_is_refused_with_the_largest():
    code = qc.toric(6)
    largest = largest_radius(code)
    assert 3 <= largest < 10
    assert ExhaustiveLists(code, largest).radius == largest
    with pytest.raises(qc.InputError, match=f"The largest radius is {largest}"):
        ExhaustiveLists(code, largest + 1)
    assert largest_radius(qc.steane()) == 7


def test_a_large_code_is_refused_at_every_radius():
    assert largest_radius(qc.toric(100)) == -1
    with pytest.raises(qc.InputError, match="at any radius"):
        ExhaustiveLists(qc.toric(100), 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda code: ExhaustiveLists(code, -1), "radius must be"),
        (lambda code: ExhaustiveLists(code, 1, limit=0), "limit must be"),
        (lambda code: ExhaustiveLists(code, 1).decode([0, 0, 0, 0]), "rows of 4 integers"),
        (lambda code: ExhaustiveLists(code, 1).decode([[0, 0, 0, 2]]), "from 0 to 1"),
        (lambda code: ExhaustiveLists(code, 1).decode([[0, 0, 0, 0.5]]), "from 0 to 1"),
        (lambda code: ExhaustiveLists(code, 1).decode([[0, 0, 0, 0]], [[True]]), "one for each symbol"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(qc.InputError, match=message):
        call(qc.five_qubit())


def test_lists_too_long_for_memory_are_refused(monkeypatch):
    lists = ExhaustiveLists(qc.random_css(30, 30), 5, limit=10**30)
    monkeypatch.setattr("qsim_codes.list_decoding._exhaustive._MAX_WORDS", 1 << 12)
    with pytest.raises(qc.InputError, match="Lower limit"):
        lists.decode(np.zeros((1, 0), np.int32))
