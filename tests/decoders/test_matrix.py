import functools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sinter
from scipy import sparse

import qsim_codes as qc
from tests.decoders.support import PEER_MODULES, all_syndromes, for_any_model, if_installed
from tests.kernels import reference

HAMMING = np.array([[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]])
# A graph with a zero row, a zero column, equal columns, and a cycle that has no boundary.
AWKWARD = np.array(
    [
        [1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 0],
        [0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 1],
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0],
        [0, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 0, 1, 1, 0, 0],
    ]
)
AWKWARD_PRIORS = np.array([0.11, 0.02, 0.83, 0.5, 0.07, 0.9, 0.3, 0.2, 0.04, 0, 1])
REFUSE_MATRICES = {"tensor_network"}
DECODERS = [
    if_installed(name) if name in PEER_MODULES else name
    for name in [*for_any_model(), "matching(correlated=True)"]
    if name not in REFUSE_MATRICES
]


def chances(errors, priors):
    return np.where(errors, priors, 1 - priors).prod(axis=1)


def by_brute_force(checks, priors):
    """Each possible syndrome, the chance of its likeliest error, and the posteriors."""
    errors = all_syndromes(checks.shape[1])
    errors = errors[chances(errors, priors) > 0]
    weights = chances(errors, priors)
    syndromes, groups = np.unique(errors @ checks.T % 2, axis=0, return_inverse=True)
    shares = (groups.ravel() == np.arange(len(syndromes))[:, None]) * weights
    return syndromes, shares.max(axis=1), shares @ errors / shares.sum(axis=1, keepdims=True)


def random_case(seed, height, width, most, rate, shots):
    random = np.random.default_rng(seed)
    checks = np.zeros((height, width), np.int64)
    for column in checks.T:
        column[random.choice(height, random.integers(1, most + 1), replace=False)] = 1
    priors = random.uniform(rate / 10, rate, width)
    return checks, priors, (random.random((shots, width)) < priors) @ checks.T % 2


@pytest.mark.parametrize("spec", DECODERS)
def test_every_decoder_explains_every_possible_syndrome_of_an_awkward_matrix(spec):
    syndromes, best, _ = by_brute_force(AWKWARD, AWKWARD_PRIORS)
    decoder = qc.matrix_decoder(AWKWARD, AWKWARD_PRIORS, spec)
    corrections, explained = decoder.decode(syndromes, return_explained=True)
    assert (corrections.dtype, corrections.shape) == (np.uint8, (32, 11))
    assert np.array_equal(explained, (corrections @ AWKWARD.T % 2 == syndromes).all(axis=1))
    assert explained.all() or spec in ("bp", "relay", "relay_bp")
    assert np.array_equal(corrections[:, [5, 9, 10]], np.tile([1, 0, 1], (32, 1)))
    if spec in ("auto", "lookup", "matching", "tesseract"):
        assert chances(corrections, AWKWARD_PRIORS) == pytest.approx(best)
    if spec != "relay_bp":
        assert np.array_equal(
            [decoder.decode(row, return_explained=True)[0] for row in syndromes], corrections
        )


@pytest.mark.parametrize("spec", DECODERS)
def test_every_decoder_takes_more_columns_than_a_word_has_bits(spec):
    if spec == "lookup":
        with pytest.raises(qc.InputError, match=r"lookup.* cannot decode this matrix.* limits are 26 bits"):
            qc.matrix_decoder(qc.repetition(70).hz, 0.01, spec)
        return
    checks, errors = qc.repetition(70).hz, np.eye(70, dtype=np.uint8)[[0, 33, 69]]
    assert np.array_equal(qc.matrix_decoder(checks, 0.01, spec).decode(errors @ checks.T % 2), errors)


@pytest.mark.parametrize("spec", DECODERS)
@pytest.mark.parametrize(("check", "named"), [(2, "changes check 2,"), (5, "sum of checks 4, 5, 6,")])
def test_a_syndrome_that_no_error_has_is_refused_with_the_checks_that_show_it(spec, check, named):
    decoder, syndromes = qc.matrix_decoder(AWKWARD, AWKWARD_PRIORS, spec), np.zeros((3, 7), np.uint8)
    syndromes[1, check] = 1
    for _ in range(2):  # It is not remembered as an answer.
        with pytest.raises(qc.InputError, match=f"no error explains the syndrome:.*{named}"):
            decoder.decode(syndromes[1])
    with pytest.raises(qc.InputError, match=f"no error explains the syndrome in row 1:.*{named}"):
        decoder.decode(syndromes)
    assert decoder.decode(syndromes, return_explained=True)[1].tolist() == [True, False, True]
    assert decoder.decode(syndromes[1], return_explained=True)[1] is False


def test_a_syndrome_that_belief_propagation_leaves_is_not_blamed_on_the_matrix():
    checks, errors = qc.toric(4).hz, np.zeros((1, 32), np.uint8)
    errors[0, qc.toric(4).hx[[0]].indices[:2]] = 1
    errors[0, [9, 20, 27]] ^= 1
    syndromes = errors @ checks.T % 2
    for given in (syndromes, syndromes[0]):
        with pytest.raises(
            qc.GaveUp, match=r"bp\(iterations=1, scaling=0.01\) found no .* Some error has it"
        ):
            qc.matrix_decoder(checks, 0.05, "bp(1, 0.01)").decode(given)


def test_a_huge_matrix_is_not_eliminated_for_the_sake_of_a_message():
    ring = sparse.eye_array(30_000) + sparse.eye_array(30_000, k=1) + sparse.eye_array(30_000, k=-29_999)
    with pytest.raises(qc.GaveUp, match="too large to tell"):
        qc.matrix_decoder(ring, 0.1, "bp").decode(np.arange(30_000) == 0)


@pytest.mark.parametrize(
    "spec",
    [
        "bp(iterations=7)",
        "bp(iterations=200, scaling=1)",
        "bp_osd(iterations=3)",
        "bp_osd(iterations=2, order=5)",
        "relay(first_iterations=3, leg_iterations=4, legs=5)",
        "relay(solutions=4, legs=9, osd_order=3)",
        "relay(gamma0=-0.9, gammas=[-0.99, 0.99], scaling=1, legs=6, solutions=3, seed=4)",
    ],
)
@pytest.mark.parametrize("sizes", [(20, 45, 4, 0.15), (70, 150, 5, 0.1), (50, 60, 45, 0.06)])
def test_one_syndrome_gets_the_answer_that_it_gets_in_a_batch(spec, sizes):
    """The last matrix has columns so heavy that beliefs saturate."""
    checks, priors, syndromes = random_case(1, *sizes, shots=70)
    decode = functools.partial(qc.matrix_decoder(checks, priors, spec).decode, return_explained=True)
    for alone, together in zip(zip(*map(decode, syndromes), strict=True), decode(syndromes), strict=True):
        assert np.array_equal(alone, together)


def test_one_syndrome_gets_the_textbooks_answer():
    checks, priors, _ = random_case(2, 14, 30, 4, 0.2, 0)
    checks, firsts = np.unique(checks, axis=1, return_index=True)
    odds = np.log(1 / priors[firsts] - 1)
    units = np.rint(odds * 512 / odds.max()).astype(np.int64)
    decoder, solved = qc.matrix_decoder(checks, priors[firsts], "bp_osd(3, 4, 0.75)"), set()
    for syndrome in np.random.default_rng(0).binomial(1, 0.12, (25, len(units))) @ checks.T % 2:
        posteriors, is_solved = reference.min_sum(checks, units, syndrome, 3, 0.75, 7679)
        by_osd = reference.ordered_statistics(checks, units, syndrome, posteriors, 4)
        assert np.array_equal(decoder.decode(syndrome), posteriors < 0 if is_solved else by_osd)
        solved.add(is_solved)
    assert solved == {True, False}


def test_posteriors_are_exact_on_a_tree():
    checks = np.array(
        [
            [1, 1, 1, 0, 0, 0, 0, 0, 0, 1],
            [0, 0, 1, 1, 1, 0, 0, 0, 0, 1],
            [0, 0, 0, 0, 1, 1, 1, 0, 1, 0],
            [0, 0, 0, 0, 0, 1, 0, 0, 0, 0],
        ]
    )
    priors = np.array([0.1, 0.1, 0.8, 0.5, 1e-4, 0.3, 0.05, 0.25, 0, 1])
    syndromes, _, exact = by_brute_force(checks, priors)
    decoder = qc.matrix_decoder(checks, priors)
    assert decoder.decode(syndromes, return_posteriors=True)[1] == pytest.approx(exact, abs=1e-10)
    correction, posteriors, explained = decoder.decode(syndromes[5], True, True)
    assert (correction.shape, explained) == ((10,), True)
    assert posteriors == pytest.approx(exact[5], abs=1e-10)


def test_posteriors_survive_evidence_past_the_range_of_a_float():
    """A hundred readings say that the first column is set, and a hundred as reliable that it is not."""
    checks = np.column_stack([np.ones(200), np.eye(200)])
    decoder = qc.matrix_decoder(checks, [0.3] + [1e-4] * 200, "bp_osd")
    for syndrome in (np.arange(200) < 100, np.arange(200) >= 100):
        assert decoder.decode(syndrome, return_posteriors=True)[1][0] == pytest.approx(0.3, rel=1e-5)


@pytest.mark.parametrize(
    "form", [np.ndarray.tolist, sparse.csc_matrix, sparse.coo_array, np.asfortranarray, np.bool_, np.float32]
)
def test_a_matrix_and_syndromes_may_be_in_any_form(form):
    assert np.array_equal(qc.matrix_decoder(form(HAMMING), 0.1).decode(form(HAMMING.T)), np.eye(7))


@pytest.mark.parametrize("spec", ["lookup", "bp_osd"])
def test_a_syndrome_may_have_any_numeric_type_and_its_answer_is_the_callers_own(spec):
    decoder = qc.matrix_decoder(HAMMING, 0.1, spec)
    for kind in ["?", "u1", "i2", "i4", "i8", ">i4", "f4", "f8"] * 3:
        correction = decoder.decode(HAMMING.astype(kind)[:, 3])
        assert correction.tolist() == [0, 0, 0, 1, 0, 0, 0]
        correction[:] = 1
    for _ in range(200):
        correction = decoder.decode(np.zeros(3, np.uint8))
        assert correction.tolist() == [0] * 7
        correction[:] = 1


@pytest.mark.parametrize("spec", ["auto", "relay", "matching"])
def test_a_matrix_with_nothing_to_decide(spec):
    assert qc.matrix_decoder(np.zeros((0, 2)), [0.2, 0.7], spec).decode([]).tolist() == [0, 1]
    assert qc.matrix_decoder(np.zeros((2, 0)), 0.1, spec).decode([[0, 0]]).shape == (1, 0)
    assert qc.matrix_decoder(HAMMING, 1, spec).decode([0, 0, 0]).tolist() == [1] * 7
    assert qc.matrix_decoder(np.eye(3), 0.1, spec).decode(np.zeros((0, 3))).shape == (0, 3)
    with pytest.raises(qc.InputError, match="no error explains"):
        qc.matrix_decoder(HAMMING, 0, spec).decode([0, 1, 0])


def test_priors_of_zero_and_a_half_decode_an_erasure():
    checks, erased = qc.gross().hz, np.arange(144) % 13 == 0
    errors = np.random.default_rng(0).integers(0, 2, (40, 144)) * erased
    assert np.array_equal(qc.matrix_decoder(checks, erased / 2).decode(errors @ checks.T % 2), errors)


def test_auto_shows_its_choice():
    large = sparse.block_diag([qc.gross().hz] * 47)
    matrices = (HAMMING, qc.toric(5).hz, qc.gross().hz, large)
    choices = [qc.matrix_decoder(checks, 0.01).choice for checks in matrices]
    assert [choice.partition("(")[0] for choice in choices] == ["lookup", "matching", "bp_osd", "relay"]
    assert "bp_osd(iterations=30, order=7, scaling=0.85) on 72" in repr(qc.matrix_decoder(matrices[2], 0.1))


@pytest.mark.parametrize("spec", ["bp_osd", "matching"])
def test_a_decoder_is_pickled_and_shared_by_threads(spec):
    checks, priors, syndromes = random_case(3, 130, 400, 2, 0.1, 300)
    decoder = qc.matrix_decoder(checks, priors, spec)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(pickle.loads(pickle.dumps(decoder)).decode, syndromes))
    assert np.array_equal(found, decoder.decode(syndromes))


class AllOnes(sinter.Decoder):
    def compile_decoder_for_dem(self, *, dem):
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return np.full((len(bit_packed_detection_event_data), 1), 255, np.uint8)


def test_a_users_decoder_is_checked_too():
    decoder = qc.matrix_decoder(np.eye(3), 0.1, AllOnes())
    assert decoder.decode([1, 1, 1]).tolist() == [1, 1, 1]
    with pytest.raises(qc.GaveUp, match=r"in row 1.* 2 of 3 are unexplained"):
        decoder.decode([[1, 1, 1], [1, 0, 0], [0, 1, 0]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 0, 1], 0.1), r"must be a matrix.*\(3,\)"),
        (([[1, 0], [1]], 0.1), "rows of checks differ in length"),
        (("steane", 0.1), "checks must be an array of numbers"),
        (([[1, 2]], 0.1), "row 0 has 2 in column 1"),
        ((sparse.coo_array(([1, 1], ([0, 0], [1, 1]))), 0.1), "row 0 has 2 in column 1"),
        (([[1, np.nan]], 0.1), "has nan"),
        ((HAMMING, [0.1] * 3), r"7 columns.*\(3,\). Is checks transposed"),
        ((HAMMING, 4.6), "from 0 to 1, not 4.6"),
        ((HAMMING, [0.1] * 6 + [np.nan]), r"not nan \(column 6\)"),
        ((HAMMING, 0.1, "matching"), "at most two detectors"),
        ((HAMMING, 0.1, "unique"), "works from a code's construction"),
    ],
)
def test_a_bad_matrix_is_refused(arguments, message):
    with pytest.raises(qc.InputError, match=message):
        qc.matrix_decoder(*arguments)


@pytest.mark.parametrize("spec", ["lookup", "bp_osd", "matching"])
@pytest.mark.parametrize(
    ("syndromes", "message"),
    [
        ([0, 1], r"3 checks.*not \(2,\)"),
        (np.zeros(24, np.uint8), r"not \(24,\)"),
        (np.zeros((3, 5)), r"not \(3, 5\)"),
        ([0, 2, 0], "check 1 is 2"),
        ([0, 0, 256], "check 2 is 256"),
        ([-1, 0, 0], "check 0 is -1"),
        ([0, 0.5, 0], "check 1 is 0.5"),
        ([[0, 0, 0], [0, 0, 3]], "check 2 of row 1 is 3"),
        (np.array(["0", "1", "0"]), "array of numbers"),
    ],
)
def test_a_bad_syndrome_is_refused(spec, syndromes, message):
    decoder = qc.matrix_decoder(np.eye(3), 0.1, spec)
    decoder.decode([0, 0, 0])
    with pytest.raises(qc.InputError, match=message):
        decoder.decode(syndromes, return_explained=True)
