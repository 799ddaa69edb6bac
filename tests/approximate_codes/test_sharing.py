import itertools
import pickle

import numpy as np
import pytest

from qsim_codes import InputError
from qsim_codes.approximate_codes._sharing import RobustSharing
from qsim_codes.approximate_codes._tag import Tag
from tests.codes.words import every_row


class EveryOutcome(np.random.Generator):
    """Its one draw is every string of coins, a row each."""

    def __init__(self):
        super().__init__(np.random.PCG64(0))
        self.drawn = False

    def integers(self, high, size, dtype):
        assert (high, size[0], self.drawn) == (2, 2 ** size[1], False)
        self.drawn = True
        return all_bits(size[1])


def all_bits(count):
    return every_row(2, count).astype(np.uint8)


def dealt(sharing, shots, bad):
    """Secrets, their shares, a random choice of ``bad`` shares in each shot, and the generator."""
    random = np.random.default_rng(bad)
    secrets = random.integers(2, size=(shots, sharing.secret_bits), dtype=np.uint8)
    hit = random.random((shots, sharing.shares)).argsort(axis=1) < bad
    return secrets, sharing.share(secrets, random), hit, random


def scrambled(shares, hit, random):
    return np.where(hit[:, :, None], random.integers(2, size=shares.shape), shares)


@pytest.mark.parametrize(
    ("settings", "coins", "folding"), [((4, 1, 2, 2), 11, 2), ((7, 2, 2, 1), 14, 1)], ids=["folded", "plain"]
)
def test_threshold_shares_are_exactly_independent_of_the_secret_and_one_more_is_not(settings, coins, folding):
    sharing = RobustSharing(*settings)
    assert sharing._decoder.m == folding
    secrets, width = all_bits(sharing.secret_bits), 2**sharing.share_bits
    outcomes = [sharing.share(np.tile(secret, (2**coins, 1)), EveryOutcome()) for secret in secrets]
    numbers = np.array(outcomes) @ 2 ** np.arange(sharing.share_bits)

    def distributions(size):
        for seen in itertools.combinations(range(sharing.shares), size):
            yield np.sort(numbers[:, :, seen] @ width ** np.arange(size), axis=1)

    for views in distributions(sharing.threshold):
        assert (views == views[0]).all()
    for views in distributions(sharing.threshold + 1):
        assert len(np.unique(views)) == sum(len(np.unique(view)) for view in views)


@pytest.mark.parametrize(("secret_bits", "bits"), [(3, 3), (4, 3)])
def test_no_offset_passes_the_tag_more_often_than_its_error(secret_bits, bits):
    tag, inputs = Tag(secret_bits, bits), all_bits(secret_bits + bits)
    valid = tag.attach(inputs[:, bits:], inputs[:, :bits]) @ 2 ** np.arange(tag.tagged_bits)
    passes = tag.passes(all_bits(tag.tagged_bits))
    assert sorted(valid) == np.flatnonzero(passes).tolist()
    offsets = np.flatnonzero(np.arange(len(passes)) % 2**secret_bits)
    worst = passes[valid.reshape(2**secret_bits, 2**bits, 1) ^ offsets].mean(axis=1).max()
    assert tag.error / 2 <= worst <= tag.error


@pytest.mark.parametrize(
    "settings", [(33, 11, 44), (33, 13, 44), (33, 8, 44), (3, 1, 130), (5, 0, 9), (1, 0, 1)]
)
def test_the_secret_survives_threshold_bad_shares(settings):
    sharing = pickle.loads(pickle.dumps(RobustSharing(*settings)))
    secrets, shares, hit, random = dealt(sharing, 40, sharing.threshold)
    other = sharing.share(1 - secrets, random)
    known = hit & (random.random(hit.shape) < 0.3)
    attacks = scrambled(shares, hit, random), shares ^ sharing.forgery(hit, random)
    for received in (shares, *attacks, np.where(hit[:, :, None], other, shares)):
        for erased in (None, known):
            found, ok = sharing.reconstruct(received, erased)
            assert ok.all()
            assert np.array_equal(found, secrets)


def test_a_forgery_puts_a_nearer_codeword_with_another_secret_on_the_list():
    sharing = RobustSharing(33, 11, 44)
    _, shares, hit, random = dealt(sharing, 30, 11)
    offsets, decoder = sharing.forgery(hit, random), sharing._decoder
    assert np.array_equal(offsets.any(axis=2), hit)
    words = decoder.field.from_digits(shares ^ offsets).reshape(30, -1)
    owners, codewords, _ = decoder.decode(words, 11)
    distances = (codewords != words[owners]).reshape(30, 2, 33, -1).any(axis=3).sum(axis=2)
    # Polynomials of degree 79 agree on at most 13 shares of 6 values, so a lightest codeword has 20.
    assert np.sort(distances).tolist() == [[9, 11]] * 30


def test_a_short_tag_is_forged_at_about_its_guessing_rate_and_under_the_bound():
    sharing, shots = RobustSharing(9, 3, 3, failure_bits=2), 8000
    secrets, shares, hit, random = dealt(sharing, shots, 3)
    found, ok = sharing.reconstruct(shares ^ sharing.forgery(hit, random))
    assert 2.0**-sharing._tag.bits / 2 < 1 - ok.mean() < sharing.failure_bound <= 1 / 4
    assert np.array_equal(found, secrets * ok[:, None])


def test_a_whole_forged_codeword_that_passes_changes_the_secret():
    sharing = RobustSharing(9, 3, 3, failure_bits=2)
    secrets, shares, hit, random = dealt(sharing, 1000, 9)
    found, ok = sharing.reconstruct(shares ^ sharing.forgery(hit, random))
    assert 0 < ok.mean() < sharing.failure_bound
    assert (found != secrets).any(axis=1)[ok].all()


@pytest.mark.parametrize(
    ("lost", "wrong", "works"), [(19, 0, True), (6, 7, True), (20, 0, False), (33, 0, False), (0, 12, False)]
)
def test_past_the_threshold_the_secret_is_right_or_refused(lost, wrong, works):
    sharing = RobustSharing(33, 11, 44)
    secrets, shares, hit, random = dealt(sharing, 10, lost + wrong)
    found, ok = sharing.reconstruct(scrambled(shares, hit, random), hit & (hit.cumsum(axis=1) <= lost))
    assert ok.tolist() == [works] * 10
    assert np.array_equal(found, secrets * works)


def test_one_secret_is_an_int_and_no_secrets_are_an_empty_batch():
    sharing, random = RobustSharing(7, 2, 100), np.random.default_rng(0)
    shares, hit = sharing.share(2**99 + 6, random), np.arange(7) < 2
    assert sharing.reconstruct(shares ^ sharing.forgery(hit, random)) == (2**99 + 6, True)
    assert sharing.reconstruct(shares, erased=~hit) == (0, False)
    assert np.flatnonzero(sharing.reconstruct(shares[None])[0]).tolist() == [1, 2, 99]
    none = sharing.share(np.zeros((0, 100)), random) ^ sharing.forgery(np.zeros((0, 7)), random)
    assert [part.shape for part in sharing.reconstruct(none)] == [(0, 100), (0,)]


@pytest.mark.parametrize(
    ("settings", "layout"),
    [
        ((33, 11, 44), (256, 6, 34)),
        ((33, 8, 44), (8192, 1, 33)),
        ((33, 14, 44), (2048, 35, 41)),
        ((17, 5, 40), (128, 6, 34)),
        ((255, 90, 64), (2048, 5, 34)),
    ],
)
def test_the_field_folding_and_tag_that_stored_results_rely_on_do_not_change(settings, layout):
    sharing = RobustSharing(*settings)
    assert (sharing._decoder.field.q, sharing._decoder.m, sharing._tag.bits) == layout
    assert 2**-32 < sharing.failure_bound <= 2**-31


@pytest.mark.parametrize(
    ("shares", "threshold", "largest"), [(4, 2, 1), (2, 1, 0), (33, 16, 15), (33, 99, 15)]
)
def test_a_threshold_out_of_reach_is_refused_with_the_largest_that_works(shares, threshold, largest):
    with pytest.raises(InputError, match=f"largest threshold that works is {largest}"):
        RobustSharing(shares, threshold, 44)
    assert RobustSharing(shares, largest, 44).failure_bound <= 2**-31


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda sharing, random: RobustSharing(5, -1, 4), "threshold must be"),
        (lambda sharing, random: RobustSharing(5, 1, 0), "secret_bits must be"),
        (lambda sharing, random: sharing.share(16, random), r"2\^4 - 1"),
        (lambda sharing, random: sharing.share("key", random), r"\(shots, 4\)"),
        (lambda sharing, random: sharing.share([[0, 1, 2, 0]], random), "zeros and ones"),
        (lambda sharing, random: sharing.share(3, 0), "numpy Generator"),
        (lambda sharing, random: sharing.reconstruct(sharing.share(3, random)[1:]), r"shape \(5, "),
        (lambda sharing, random: sharing.reconstruct(sharing.share(3, random), [1]), r"erased .* \(5\)"),
        (lambda sharing, random: sharing.forgery([[1], [0, 1]], random), "differ in length"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call(RobustSharing(5, 1, 4), np.random.default_rng(0))
