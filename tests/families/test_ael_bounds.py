"""Values worked from the papers' formulas, on graphs whose singular values are known in closed form."""

import functools
import math
from fractions import Fraction
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.approximate_codes._blockwise import failure_probability
from qsim_codes.families.approximate import _keyed_ael
from qsim_codes.list_decoding import _exhaustive
from qsim_codes.list_decoding._ael import Spread, designed_distance, guarantees
from qsim_codes.list_decoding._decoder import ListDecoder

INNER = "folded_reed_solomon(256, 255, 15, 15)"
built = functools.cache(qc.code)


def circulant(n, shifts):
    return qc.BipartiteGraph([[(vertex + shift) % n for shift in shifts] for vertex in range(n)])


def crown(n):
    """All edges but a matching, so the second singular value is 1 / (n - 1)."""
    return circulant(n, range(1, n))


def plane():
    """The projective plane of order 3: any two of its 13 points are on one line of 4."""
    return circulant(13, (0, 1, 3, 9))


def tail(count, chance, least):
    return float(
        sum(math.comb(count, i) * chance**i * (1 - chance) ** (count - i) for i in range(least, count + 1))
    )


@pytest.mark.parametrize(
    ("outer", "inner", "n", "mixing", "pseudorandom", "distance"),
    [
        # 4/7 - (1/7) / (1/2), and 4/7 - (2/7) sqrt(8/7).
        ("reed_solomon(8, 8, 2)", "reed_solomon(8, 7, 1)", 8, 2 / 7, 0.265987, 3),
        # 8/15 - (1/15) / (1/8), and 8/15 - (2/15) sqrt(64/15).
        ("reed_solomon(16, 16, 14)", "reed_solomon(16, 15, 1)", 16, 0, 0.257921, 5),
        # 8/15 - (1/15) / (7/16), and 8/15 - (2/15) sqrt(128/105).
        ("reed_solomon(16, 16, 4)", "reed_solomon(16, 15, 1)", 16, 8 / 21, 0.386119, 7),
        # Alphabet reduction: 1/2 - 6 (sqrt(4/3) / 30)^(2/3).
        ("reed_solomon(1024, 8, 4)", "reed_solomon(32, 30, 2)", 16, None, -0.183990, 1),
    ],
)
def test_the_distance_bounds_are_the_papers(outer, inner, n, mixing, pseudorandom, distance):
    bounds = qc.ael(outer, inner, crown(n)).distance_bounds()
    assert (bounds.n, bounds.distance) == (n, distance)
    assert (bounds.mixing, bounds.pseudorandom) == pytest.approx((mixing, pseudorandom), abs=2e-6)


@pytest.mark.parametrize(
    ("mixing", "pseudorandom", "distance"),
    [(0.31, 0.19, 4), (0.19, 0.31, 4), (0.2 + 1e-8, 0, 2), (0.1, 0, 1), (0.2001, 0, 3)],
)
def test_the_better_bound_is_rounded_up_past_the_error_of_measurement(mixing, pseudorandom, distance):
    bounds = qc.AelBounds(10, 0.5, 0.5, 0.1, mixing, pseudorandom)
    assert (bounds.distance, bounds.is_vacuous) == (distance, distance == 1)


@pytest.mark.parametrize(
    ("graph", "blocks", "symbols", "hits", "spoiled"),
    [
        (crown(8), 8, 4, 4, 4),  # The mixing lemma is tight: t symbols are all in 8 - t blocks.
        (crown(8), 8, 3, 3, 5),
        (plane(), 13, 3, 2, 3),  # The sides of a triangle, by counting pairs.
        (plane(), 13, 4, 3, 2),  # 12 ordered pairs, and 6 to a block.
        (plane(), 13, 2, 1, 8),  # Two symbols have 8 edges.
        (qc.complete(4), 2, 1, 2, 2),  # With alphabet reduction, a symbol has two edges into each block.
        (qc.complete(4), 2, 2, 4, 2),
        (qc.complete(4), 2, 1, 3, 0),
        (circulant(12, (0, 1, 2)), 12, 3, 4, 0),  # No block has more edges from a set than it has symbols.
    ],
)
def test_each_count_of_spoiled_blocks_binds_somewhere(graph, blocks, symbols, hits, spoiled):
    assert Spread(graph, blocks).spoiled(symbols, hits) == spoiled


def side(misses, agreements):
    """An outer code of which only the reach is known, from one candidate a block and from several."""
    return SimpleNamespace(radius=lambda: misses, agreement=agreements.__getitem__)


@pytest.mark.parametrize(
    ("misses", "radii"), [(2, [0, 2, 4]), (3, [0, 3, 5]), (4, [1, 3, 5]), (0, [0, 1, 2])]
)
def test_the_guaranteed_radius_is_the_last_that_the_outer_code_survives(misses, radii):
    """On the plane t symbols spoil 4t blocks once, t(t - 1)/2 twice, and t(t - 1)/6 three times.

    An inner code of distance 3 has one entry up to radius 1, and one for each of 6 pairs at radius 2.
    """
    sides = [side(misses, {78: 13 - min(misses, 3)}), side(9, {78: 1})]
    assert list(guarantees(Spread(plane(), 13), 3, 9, sides)) == list(
        zip(radii, range(3), [1, 1, 6], strict=True)
    )


def test_inner_lists_have_johnsons_size_and_stop_where_recovery_does():
    """Agreement on 5 of 7 with overlaps of 3 allows 7 (5 - 3) / (25 - 21) entries. On 4 there is no bound."""
    spread, outer = Spread(qc.complete(7), 7), [side(1, {7 * 3: 7, 7 * 35: 8})]
    assert list(guarantees(spread, 4, 7, outer)) == [(0, 0, 1), (1, 1, 1), (2, 2, 3)]
    assert list(guarantees(spread, 4, 1, outer)) == [(0, 0, 1), (1, 1, 1)]


@pytest.mark.parametrize(("width", "distance"), [(2, 7), (3, 4), (4, 7), (5, 3), (12, 3)])
def test_the_outer_distance_counts_the_field_elements_that_a_symbol_touches(width, distance):
    """Six checks a side, on elements of four qubits. Symbols of 3 and of 5 may straddle one more."""
    assert designed_distance(built(f"fold(unfold(reed_solomon(16, 15, 3)), {width})")) == distance


def test_a_wrong_block_costs_two_erased_ones():
    """Three symbols overload 3 of the plane's blocks, which leaves distance 9 room for 2 erasures."""
    spread = Spread(plane(), 13)
    assert failure_probability(spread, 3, 1, 0.125, 9) == pytest.approx(tail(10, Fraction(1, 8), 3))
    assert failure_probability(spread, 3, 1, 0.125, 9, 3) == pytest.approx(tail(10, Fraction(1, 8), 3))
    assert failure_probability(spread, 3, 1, 0.125, 9, 2) == failure_probability(spread, 3, 1, 0, 6) == 1
    assert failure_probability(spread, 3, 1, 7, 9) == 1


def test_the_failure_bound_of_keyed_blocks():
    """Guruswami and Wang's window is 3 at radius 5, so each half of a list has (9 // 4)^2 entries.

    Each of the other 15 passes a test on 6 blocks for 11 keys, and the outer distance is (17 - 9) / 2 + 1.
    """
    code = qc.keyed_ael("folded_reed_solomon(1024, 170, 90, 10)", built(INNER), 20, qc.complete(17))
    assert code.radius == 5
    assert code.failure_bound == pytest.approx(2 * tail(17, Fraction(15 * 11, 2**20), 5), rel=1e-9, abs=0)


def test_the_default_radius_keeps_the_bound_below_its_target():
    """With outer distance 1 a shot fails with probability 17 * 15 * 3 / 2^s, which must be at most 2^-32."""

    def keyed(digits):
        checks = np.ones((1, 17 * digits), int), np.zeros((0, 17 * digits), int)
        return qc.keyed_ael(qc.CSSCode(*checks, symbol_size=digits), built(INNER), digits, qc.complete(17))

    assert keyed(42).failure_bound == pytest.approx(2 * tail(17, Fraction(45, 2**42), 1), rel=1e-9, abs=0)
    with pytest.raises(qc.InputError, match="too small for a failure bound"):
        keyed(41)


@pytest.mark.parametrize(
    ("outer", "searched", "bound", "outer_radius"),
    [
        ("surface(9)", 9, 0, 4),
        ("surface(9)", 3, 1, 3),
        ("surface(7)", 9, 1, 3),
        ("reed_solomon(32, 31, 15)", 0, 0, 4),
    ],
)
def test_the_bound_needs_an_outer_decoder_that_is_sure_to_find_the_wrong_blocks(
    outer, searched, bound, outer_radius
):
    """The inner code corrects nothing, so one symbol makes 4 blocks wrong. That takes outer distance 9."""
    outer = built(outer)
    inner = qc.reed_solomon(32, 4, 2) if outer.q > 2 else qc.CSSCode([[1] * 4], [[1] * 4])
    lists = ListDecoder(0, 1, None, lambda: True)
    with (
        mock.patch.object(_exhaustive, "largest_radius", return_value=searched),
        mock.patch.object(_keyed_ael, "list_decoder_of", return_value=lists),
    ):
        code = qc.keyed_ael(outer, inner, outer.symbol_width, radius=1)
    assert (code.failure_bound, code.keying.test.outer_radius) == (bound, outer_radius)
