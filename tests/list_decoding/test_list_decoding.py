import itertools
import pickle

import numpy as np
import pytest

from qsim_codes.algebra.fields._alternant import Alternant, BchBound
from qsim_codes.algebra.fields._field import field
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists
from tests.codes.words import times


def decoder_for(q, points, dimension, m=1):
    """A number of points stands for that many powers of the primitive element."""
    points = field(q).exp(np.arange(points)) if isinstance(points, int) else list(points)
    return ReedSolomonLists(
        field(q), points, np.random.default_rng(q).integers(1, q, len(points)), dimension, m
    )


def encode(decoder, messages):
    over = decoder.field
    generator = Alternant(over, decoder.points, decoder.multipliers, decoder.dimension).checks()
    return times(over.q, messages, generator)


def every_codeword(decoder):
    messages = np.array(list(itertools.product(range(decoder.field.q), repeat=decoder.dimension)), int)
    return encode(decoder, messages).reshape(len(messages), -1, decoder.m)


def as_list(words):
    return sorted(tuple(word.ravel().tolist()) for word in words)


def patchwork(rng, codewords, q):
    """A word made of the symbols of a few codewords, which often lie close together, and some noise."""
    length = codewords.shape[1]
    sample = codewords[rng.integers(len(codewords), size=300)]
    close = sample[np.argsort(-(sample == sample[0]).all(axis=2).sum(axis=1))[: rng.integers(1, 5)]]
    word = close[rng.permutation(length) % len(close), np.arange(length)]
    noisy = rng.random(length) < rng.choice([0, 0.2, 0.5])
    word[noisy] = rng.integers(q, size=word[noisy].shape)
    return word


SMALL = [
    (2, [2, 0, 1], 1, 1),
    (4, [1, 4, 2, 3, 0], 2, 1),
    (4, range(4), 0, 2),
    (4, range(4), 4, 1),
    (5, range(6), 2, 1),
    (7, [3, 7, 0, 1, 5, 6], 2, 1),
    (8, 7, 4, 1),
    (8, range(8), 1, 1),
    (9, range(9), 3, 1),
    (11, range(10), 3, 1),
    (16, range(16), 3, 1),
    (16, range(16), 3, 2),
    (16, 15, 3, 3),
    (17, 16, 3, 4),
    (25, 24, 2, 4),
    (13, range(14), 2, 2),
    (16, 15, 3, 5),
    (64, 63, 2, 7),
    (49, 48, 2, 8),
]


@pytest.mark.parametrize("code", SMALL, ids=str)
def test_lists_are_those_of_a_search_of_every_codeword(code):
    decoder, rng = decoder_for(*code), np.random.default_rng(1)
    codewords = every_codeword(decoder)
    words = np.array([patchwork(rng, codewords, code[0]) for _ in range(24)])
    erased = rng.random(words.shape[:2]) < np.repeat([0, 0, 0.15, 0.6], 6)[:, None]
    distances = np.array(
        [((codewords != word).any(2) & ~e).sum(1) for word, e in zip(words, erased, strict=True)]
    )
    for radius in range(decoder.radius() + 1):
        owners, found, cut = decoder.decode(words.reshape(len(words), -1), radius, erased)
        assert not cut.any()
        assert (np.diff(owners) >= 0).all()
        for shot, erasures in enumerate(erased.sum(axis=1)):
            near = codewords[distances[shot] <= min(radius, decoder.radius(erasures))]
            assert as_list(found[owners == shot]) == as_list(near)
            assert erasures or len(near) <= decoder.list_bound(radius)


@pytest.mark.parametrize("code", SMALL, ids=str)
def test_recovery_finds_what_a_search_of_every_codeword_does(code):
    decoder, rng = decoder_for(*code), np.random.default_rng(2)
    codewords = every_codeword(decoder)
    for layers, share in itertools.product([1, 2, 3], [0.3, 0.8, 1]):
        words = np.array([patchwork(rng, codewords, code[0]) for _ in range(layers)])
        layer, symbols = rng.permutation(np.argwhere(rng.random(words.shape[:2]) < share)).T
        values, matches = words[layer, symbols], np.zeros(codewords.shape[:2], bool)
        for symbol, value in zip(symbols, values, strict=True):
            matches[:, symbol] |= (codewords[:, symbol] == value).all(axis=1)
        agreement = decoder.agreement(len(symbols)) + (layers == 2)
        found, cut = decoder.recover(symbols, values, agreement)
        assert not cut
        assert as_list(found) == as_list(codewords[matches.sum(axis=1) >= agreement])


def two_codewords_and_a_word_between(decoder, radius, rng):
    """They differ by a lightest codeword, and the word is exactly ``radius`` from the first."""
    over, m, order = decoder.field, decoder.m, rng.permutation(decoder.length)
    overlap, lightest = (decoder.dimension - 1) // m, decoder.multipliers
    for root in decoder.points.reshape(-1, m)[order[:overlap]].ravel():
        lightest = over.multiply(lightest, over.subtract(decoder.points, root))
    first = encode(decoder, rng.integers(over.q, size=(1, decoder.dimension)))[0]
    second = over.add(first, lightest)
    return first, second, np.where(np.isin(np.arange(decoder.n) // m, order[-radius:]), second, first)


@pytest.mark.parametrize(
    ("q", "n", "dimension", "m", "radius"),
    [
        (8, 7, 4, 1, 2),
        (32, 31, 16, 1, 9),
        (256, 255, 135, 15, 5),
        (1024, 1023, 527, 31, 11),
        (31, 30, 10, 1, 13),
        (243, 242, 66, 22, 6),
        (2**16, 20, 6, 1, 9),
        (2**17, 20, 6, 1, 9),
    ],
)
def test_both_codewords_are_found_at_the_full_radius(q, n, dimension, m, radius):
    decoder, rng = decoder_for(q, n, dimension, m), np.random.default_rng(3)
    assert decoder.radius() == radius
    cases = [two_codewords_and_a_word_between(decoder, radius, rng) for _ in range(3)]
    owners, found, _ = decoder.decode([word for *_, word in cases], radius)
    checks = Alternant(decoder.field, decoder.points, decoder.multipliers, dimension).dual()
    errors, ok = checks.errors(found)
    assert ok.all()
    assert not errors.any()
    for shot, (*pair, word) in enumerate(cases):
        listed = found[owners == shot]
        assert set(as_list(pair)) <= set(as_list(listed))
        assert len(set(as_list(listed))) == len(listed) <= decoder.list_bound(radius)
        assert (listed != word).reshape(len(listed), -1, m).any(axis=2).sum(axis=1).max() == radius


@pytest.mark.parametrize(("q", "count"), [(512, 5), (521, 4)])
def test_recovery_separates_codewords_that_span_a_large_space_and_share_symbols(q, count):
    decoder, rng = decoder_for(q, 500, 60, 25), np.random.default_rng(4)
    pairs = [two_codewords_and_a_word_between(decoder, 1, rng)[:2] for _ in range(count)]
    codewords = np.array([decoder.field.subtract(*pair) for pair in pairs] + [np.zeros(500, int)])
    symbols = np.tile(np.arange(20), count + 1)
    found, _ = decoder.recover(symbols, codewords.reshape(-1, 25), decoder.agreement(len(symbols)))
    assert as_list(found) == as_list(codewords)


def test_a_code_on_every_point_of_a_large_field_keeps_half_its_distance():
    decoder = decoder_for(1031, range(1032), 1012)
    word = np.arange(1032) >= 1022
    assert (decoder.radius(), decoder.agreement(1032)) == (10, 1033)
    assert as_list(decoder.decode([word], 10)[1]) == [(0,) * 1032]


def test_short_codes_reach_the_johnson_radius():
    for n in range(2, 14):
        for dimension in range(1, n + 1):
            decoder = decoder_for(16, n, dimension)
            for left in range(n + 1):
                johnson = max(
                    (t for t in range(left) if (left - t) ** 2 > left * (dimension - 1)), default=-1
                )
                assert decoder.radius(n - left) == johnson


def test_the_radius_stops_short_of_johnsons_where_the_multiplicity_is_absurd():
    assert (255 - 135) // 2 < decoder_for(256, 255, 135).radius() < 70  # 185^2 > 255 * 134, barely.


def test_a_folded_code_on_other_points_keeps_the_johnson_radius():
    assert decoder_for(256, 240, 45, 20).radius() == 7
    assert decoder_for(256, range(240), 45, 20).radius() == 6  # 120^2 > 240 * 44 > 100^2.


def test_windows_are_not_used_when_the_ratio_has_too_small_an_order():
    cosets = field(256).exp((np.arange(15)[:, None] + 15 * np.arange(17)).ravel())
    assert decoder_for(256, cosets, 17, 17).radius() == decoder_for(256, 255, 17, 17).radius()
    assert decoder_for(256, cosets, 18, 17).radius() < decoder_for(256, 255, 18, 17).radius()


@pytest.mark.parametrize(("code", "size"), [((16, 15, 1, 1), 15), ((256, 240, 2, 20), 12)])
def test_a_list_is_cut_only_when_it_is_longer_than_the_limit(code, size):
    decoder = decoder_for(*code)
    codewords = encode(decoder, np.arange(1, size + 1)[:, None] * np.ones(decoder.dimension, int))
    values = codewords.reshape(size, size, -1)[np.arange(size), np.arange(size)]
    for limit in (1, size - 1, size, 10**12):
        owners, found, cut = decoder.decode([values.ravel(), codewords[0]], size - 1, limit=limit)
        recovered, stopped = decoder.recover(np.arange(size), values, 1, limit)
        assert cut.tolist() == [limit < size, False]
        assert stopped == (limit < size)
        for words in (found[owners == 0], recovered):
            assert len(words) == len(set(as_list(words)) & set(as_list(codewords))) == min(limit, size)


@pytest.mark.parametrize(
    "alternant",
    [
        Alternant(field(7), [7, 0, 2, 3, 4, 6], [1, 2, 3, 4, 5, 6], 4),
        BchBound.of(field(8), field(8).exp([1, 2, 3, 4]), field(8).exp([0, 5, 6])),
    ],
)
def test_the_decoder_of_an_alternant_has_the_words_that_pass_its_checks(alternant):
    decoder, over = pickle.loads(pickle.dumps(ReedSolomonLists.of(alternant))), alternant.field
    codewords = every_codeword(decoder)[:, :, 0]
    assert len(set(as_list(codewords))) == over.q ** (decoder.n - 4)
    assert not times(over.q, codewords, alternant.checks().T).any()


def test_no_words_give_no_lists():
    owners, found, cut = decoder_for(8, 7, 4).decode(np.zeros((0, 7), int), 2)
    assert (owners.shape, found.shape, cut.shape) == ((0,), (0, 7), (0,))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: d.decode([[0] * 7], 3), "largest that it does is 2"),
        (lambda d: d.list_bound(3), "largest that it does is 2"),
        (lambda d: d.recover(range(7), [[0]] * 7, 4), "least that does is 5"),
        (lambda d: d.decode([[0] * 7], -1), "radius must be at least 0"),
        (lambda d: d.decode([[0] * 7], 1.5), "radius must be"),
        (lambda d: d.decode([0] * 7, 2), r"shape \(shots, 7\)"),
        (lambda d: d.decode([[8] * 7], 2), "integers 0 to 7"),
        (lambda d: d.decode([[0] * 7], 2, [[True]]), r"erased must have the shape \(1, 7\)"),
        (lambda d: d.decode([[0] * 7], 2, limit=0), "limit must be at least 1"),
        (lambda d: d.recover([7], [[0]], 5), "symbols must hold the integers 0 to 6"),
        (lambda d: d.radius(8), "erasures must be from 0 to 7"),
        (lambda d: decoder_for(8, [1, 1], 1), "distinct points"),
        (lambda d: decoder_for(8, 7, 8), "dimension must be from 0 to 7"),
        (lambda d: decoder_for(8, 7, 4, 2), "m must divide the length 7"),
    ],
)
def test_bad_arguments_are_refused_with_what_works(call, message):
    with pytest.raises(InputError, match=message):
        call(decoder_for(8, 7, 4))
