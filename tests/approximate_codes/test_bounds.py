"""The guarantees of keyed codes, against values that were worked out from the papers' formulas."""

import functools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import qsim_codes as qc
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.approximate_codes._layout import largest_dimension
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.approximate_codes._tag import Tag
from qsim_codes.list_decoding._choice import list_decoder_of
from qsim_codes.noise_models.attacks._purity import _most_roots
from tests.approximate_codes.test_keyed_codes import failures
from tests.codes.words import every_row


@functools.cache
def small(k=15):
    """17 symbols of 120 qubits, which hold 8k."""
    return qc.folded_reed_solomon(256, 255, k, 15)


@pytest.mark.parametrize(
    ("radius", "digits", "bound"),
    [(4, 20, 2 * 11 / 2**20), (5, 20, 2 * 16 * 11 / 2**20), (5, 50, 2 * 16 * 3 / 2**50), (5, 8, 1)],
)
def test_lemma_4_1(radius, digits, bound):
    """2 L (2r - 1) / 2^s with r = 120 // s. Lists at radius 5 hold 4 X and 4 Z errors: see the next test."""
    assert qc.private(small(), radius, digits).failure_bound == bound


@pytest.mark.parametrize(
    ("code", "radius", "each"),
    [
        # Window 3 leaves a plane, and each of its two dimensions gives (17 - 8) // (12 - 8) choices.
        ("folded_reed_solomon(256, 255, 15, 15)", 5, 4),
        # Johnson's bound n (a - o) / (a^2 - n o), for agreement a and overlap o.
        ("reed_solomon(8, 7, 1)", 2, 7 * (5 - 3) // (25 - 21)),
        ("reed_solomon(32, 31, 1)", 9, 31 * (22 - 15) // (484 - 465)),
    ],
)
def test_the_default_radius_and_its_list_bound(code, radius, each):
    lists = list_decoder_of(qc.code(code), None)
    assert (lists.radius, lists.bound) == (radius, each**2)


def test_the_default_key_keeps_the_most_message_within_the_bound():
    """On 136 qubits 34 digits give 14 / 2^34, which leaves no room for the sharing. The next best is 45."""
    private, shared = qc.private(small(17), radius=1), qc.approximate(small(17), radius=1)
    assert (private.key_digits, private.num_logical_qudits, private.failure_bound) == (34, 102, 14 / 2**34)
    assert (shared.key_digits, shared.num_logical_qudits) == (45, 90)


@pytest.mark.parametrize(("secret", "bits", "roots"), [(44, 34, 4), (34, 34, 2), (69, 34, 4), (103, 34, 6)])
def test_a_tag_errs_by_the_degree_of_its_check(secret, bits, roots):
    """The exponent is the least odd number from ceil(secret / bits) + 2 up, and the degree is one less."""
    assert Tag(secret, bits).error == Fraction(roots, 2**bits)


@pytest.mark.parametrize(
    ("threshold", "bound"), [(8, 1 * 4 / 2**33), (11, 2 * 4 / 2**34), (13, 5 * 4 / 2**36)]
)
def test_the_sharing_fails_by_its_list_times_its_tags_error(threshold, bound):
    assert qc.RobustSharing(33, threshold, 44).failure_bound == bound


@pytest.mark.parametrize(("shares", "wrong", "m"), [(33, 11, 6), (33, 13, 16), (17, 5, 15), (33, 8, 1)])
def test_the_sharings_dimension_is_the_largest_that_guruswami_and_wang_decode(shares, wrong, m):
    def is_decoded(dimension):
        def by_window(s):
            degree = (shares * (m - s + 1) - dimension + 1) // (s + 1)
            return (shares - wrong) * (m - s + 1) > degree + dimension - 1

        return any(map(by_window, range(1, m + 1)))

    assert largest_dimension(shares, wrong, m) == max(filter(is_decoded, range(1, shares * m)))


def test_theorem_4_7_adds_the_sharing_and_counts_its_bits():
    """With the tag's point and value, of 34 bits each, the key is 108 bits.

    Unique decoding leaves room for (17 - 3 * 4) m elements, so the shortest share is m = 2 of 11 bits.
    """
    code = qc.approximate(small(), radius=4, key_digits=40)
    assert code.failure_bound == 2 * 5 / 2**40 + 2 * 4 / 2**34
    assert code.share_bits == 22
    assert code.rate == 80 / (17 * (120 + 22))
    assert (code.singleton_bound, code.exact_limit) == (pytest.approx((17 - 80 / 142) / 2), 4)


def test_a_share_bit_is_worth_less_than_a_qutrit():
    code = qc.approximate("reed_solomon(81, 20, 8)", radius=2, key_digits=8)
    assert code.failure_bound == pytest.approx(
        2 * 7 / 3**8 + 2 * qc.RobustSharing(20, 2, 16, 32).failure_bound, rel=1e-12
    )
    assert code.rate == pytest.approx(24 / (20 * (4 + code.share_bits * math.log(2, 3))))
    assert code.keying.sharing.secret_bits == 16


def test_the_exact_limit_is_met_where_it_is_whole():
    code = qc.private("reed_solomon(16, 14, 4)", radius=1, key_digits=8)  # It has rate 1/7.
    assert (code.singleton_bound, code.exact_limit) == (pytest.approx(6), 3)


@pytest.mark.parametrize(("p", "n", "s", "keys"), [(2, 14, 4, 5), (3, 7, 2, 5), (2, 6, 2, 4), (7, 3, 1, 5)])
def test_the_attacks_error_passes_for_2r_minus_1_keys_or_all(p, n, s, keys):
    test = PurityTest(p, n, s)
    error, roots = _most_roots(test, np.eye(2 * n, dtype=int))
    syndromes, _ = test.measure(every_row(p, s), np.tile(error, (p**s, 1)))
    assert (~syndromes.any(axis=1)).sum() == roots == keys


@pytest.mark.parametrize("kind", [qc.private, pytest.param(qc.approximate, marks=pytest.mark.slow)])
def test_the_attack_meets_the_purity_tests_bound(kind):
    """120 qubits are 15 blocks of 8, so 29 of the 256 keys fail, where the adversary averages one."""
    code = kind(small(), key_digits=8)
    errors = qc.purity_attack(5).source(code, 0, "XZ")(20, np.random.default_rng(0)).rows
    assert (symbol_supports(errors, 15).sum(axis=1) == 5).all()
    count = failures(code, "purity_attack(5)", shots=500, basis="XZ")
    assert stats.binomtest(count, 500, 29 / 256).pvalue > 1e-3


def test_an_attack_that_falls_short_of_the_bound_says_so():
    """The logical operators on 9 symbols span 2 * 3 * 120 bits, and each key to fool fixes 10 of them."""
    code = qc.private(small(75), radius=3, key_digits=10)
    with pytest.warns(qc.StudyWarning, match="for 7[12] keys, where its bound allows 119"):
        qc.purity_attack(5).source(code, 0, "XZ")
    with pytest.raises(qc.InputError, match="needs a code made by private"):
        failures("steane", "purity_attack(1)")
