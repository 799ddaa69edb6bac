"""Branch and bound runs here with no witness from elsewhere, so a rule that prunes too much shows."""

import itertools

import numpy as np
import pytest

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes.distance._sectors import quantum_sector
from qsim_codes.min_weight import _threads
from qsim_codes.min_weight._images import ImageProver
from qsim_codes.min_weight._mechanisms import FewRounds, Wrapped
from qsim_codes.min_weight._sector import binary_sector
from qsim_codes.min_weight._symmetry import SymmetrySearch, carries_solutions
from qsim_codes.min_weight.methods import _branching
from qsim_codes.min_weight.methods._branching import BranchAndBound
from qsim_codes.min_weight.methods._collisions import Collisions
from qsim_codes.min_weight.methods._cycles import ShortestCycle
from qsim_codes.min_weight.methods._information_sets import OneInformationSet
from tests.min_weight import problems
from tests.min_weight.problems import least_and_count

RULES = ["orbits", "images", "stabilizers", "learnt stabilizers", "parity", "threads"]
ALONE_AND_TOGETHER = [(), *((rule,) for rule in RULES), tuple(RULES)]
EVERY_CHOICE = [rules for size in range(len(RULES) + 1) for rules in itertools.combinations(RULES, size)]


@pytest.fixture(autouse=True)
def _apply_rules_to_small_problems(monkeypatch):
    monkeypatch.setattr(_threads, "WORTH_SHARING", 0)
    monkeypatch.setattr(_branching, "WORTH_LEARNING", 0)


def problem(seed):
    """Checks, tags and stabilizers, with a solution."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        code = problems.CODES[seed // 2 % len(problems.CODES)](rng)
        return code.hz.toarray(), code.logical_z.toarray()[:, code.n :], code.hx.toarray()
    while True:
        checks, tags = problems.distinct(*problems.MODELS[seed // 2 % len(problems.MODELS)](rng))
        if least_and_count(checks, tags)[1]:
            return checks, tags, checks[:0]


def sector_of(checks, tags, stabilizers=None):
    given = None if stabilizers is None else lambda: gf2.mod2(stabilizers)
    return binary_sector(gf2.mod2(checks), gf2.mod2(tags), given)


def settle(method, sector, pool):
    while sector.lower < sector.upper:
        method.advance(pool)
    return sector.upper


def search_with(rules, checks, tags, stabilizers):
    sector = sector_of(checks, tags, stabilizers if "stabilizers" in rules else None)
    with _threads.ThreadPool(3 if "threads" in rules else 1) as pool:
        sector.is_even = False
        if "parity" in rules:
            (scout := sector_of(checks, tags)).generator(pool)
            sector.is_even, sector.is_odd = scout.is_even, scout.is_odd
        if {"orbits", "images"} & set(rules):
            SymmetrySearch(sector, []).advance(pool)
        method = BranchAndBound(sector)
        splits = [2, 2, 1] if "images" in rules and len(sector.symmetries) else []
        method._affordable_splits = lambda cost: splits[: len(method._orbits)]
        if "learnt stabilizers" in rules:
            method._searched = _branching.SHORT_STABILIZER
            method._learn_short_stabilizers(1, pool)
            method._searched = 0
        else:
            method._learn_short_stabilizers = lambda cost, pool: False
        return settle(method, sector, pool)


@pytest.mark.parametrize("rules", ALONE_AND_TOGETHER, ids=lambda rules: ", ".join(rules) or "none")
def test_each_rule_keeps_a_lightest_solution(rules):
    for seed in range(20):
        checks, tags, stabilizers = problem(seed)
        assert search_with(rules, checks, tags, stabilizers) == least_and_count(checks, tags)[0], seed


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_every_choice_of_rules_on_thousands_of_problems(part):
    choices = (
        EVERY_CHOICE + 4 * ALONE_AND_TOGETHER + [tuple(RULES)]
    )  # 97, which is prime to the kinds of problem.
    for seed in range(100 + part, 3100, 4):
        checks, tags, stabilizers = problem(seed)
        rules = choices[seed % len(choices)]
        assert search_with(rules, checks, tags, stabilizers) == least_and_count(checks, tags)[0], (
            seed,
            rules,
        )


def test_the_problems_give_each_rule_something_to_do():
    seen = set()
    with _threads.ThreadPool(1) as pool:
        for seed in range(20):
            sector = sector_of(*problem(seed))
            sector.generator(pool)
            SymmetrySearch(sector, []).advance(pool)
            seen |= {
                ("even", sector.is_even),
                ("odd", sector.is_odd),
                ("symmetric", len(sector.symmetries) > 0),
            }
    assert len(seen) == 6


@pytest.mark.parametrize("count", [30, pytest.param(600, marks=pytest.mark.slow)])
def test_one_information_set_is_enough_under_a_symmetry(count):
    used = 0
    with _threads.ThreadPool(1) as pool:
        for seed in range(count):
            checks, tags, stabilizers = problem(seed)
            sector = sector_of(checks, tags, stabilizers)
            SymmetrySearch(sector, []).advance(pool)
            if (method := OneInformationSet(sector, SeededStream(seed))).cost() < np.inf:
                used += 1
                assert settle(method, sector, pool) == least_and_count(checks, tags)[0], seed
    assert used > count / 4


@pytest.mark.parametrize("count", [60, pytest.param(1500, marks=pytest.mark.slow)])
def test_the_shortest_cycle_is_the_lightest_solution(count):
    with _threads.ThreadPool(2) as pool:
        for seed in range(count):
            checks, tags = problems.graphlike_model(np.random.default_rng(seed))
            sector = sector_of(checks, tags)
            ShortestCycle(sector).advance(pool)
            assert sector.lower == min(least_and_count(checks, tags)[0], sector.n + 1), seed


def test_collisions_find_the_lightest_solution_and_prove_nothing():
    with _threads.ThreadPool(1) as pool:
        for seed in range(20):
            checks, tags, _ = problem(seed)
            method = Collisions(sector := sector_of(checks, tags), SeededStream(seed))
            for _ in range(3):
                method.advance(pool)
            assert (sector.lower, sector.upper) == (1, least_and_count(checks, tags)[0]), seed


@pytest.mark.parametrize("count", [10, pytest.param(200, marks=pytest.mark.slow)])
def test_adding_up_rounds_never_overstates_the_distance(count):
    tight = 0
    with _threads.ThreadPool(1) as pool:
        for seed in range(count):
            checks, tags = problems.memory_model(np.random.default_rng(seed))
            least, labels = least_and_count(checks, tags)[0], np.arange(len(checks)) % 3
            for period in (1, 2) if least < np.inf else ():
                image = Wrapped(sector_of(checks, tags), labels, period, None)
                prover = ImageProver(image)
                while prover.cost() < np.inf:
                    prover.advance(pool)
                folded = (
                    np.equal.outer(np.arange(3 * period), np.arange(len(checks)) % (3 * period)) @ checks % 2
                )
                assert image.source.lower == least_and_count(folded, tags)[0] <= least <= image.source.upper
                tight += image.source.upper == least
    assert tight > count / 2


def test_a_window_gives_no_lower_bound():
    checks = np.eye(6, 7, dtype=int) + np.eye(6, 7, 1, dtype=int)
    window = FewRounds(sector_of(checks, np.eye(1, 7, dtype=int)), np.zeros(6, int), 2)
    window.sector.prove(window.sector.upper)
    with _threads.ThreadPool(1) as pool:
        window.report(pool)
    assert (window.sector.n, window.source.lower) == (1, 1)


def test_a_symmetry_of_the_checks_that_changes_what_is_logical_is_refused():
    checks = np.kron(np.eye(2, dtype=int), [[1, 1, 0], [0, 1, 1]])
    swap, first_block = np.roll(np.arange(6), 3), np.eye(1, 6, dtype=int)
    one, both = (
        sector_of(checks, first_block),
        sector_of(checks, np.vstack([first_block, first_block[:, swap]])),
    )
    assert not carries_solutions(one, one, swap)
    assert carries_solutions(both, both, swap)


@pytest.mark.parametrize("count", [20, pytest.param(300, marks=pytest.mark.slow)])
def test_twin_sectors_have_one_distance(count):
    paired = 0
    with _threads.ThreadPool(1) as pool:
        for seed in range(count):
            code = problems.CODES[seed % 2](np.random.default_rng(seed))
            x, z = sectors = [quantum_sector(code, pauli) for pauli in "XZ"]
            SymmetrySearch(x, sectors).advance(pool)
            settle(BranchAndBound(x), x, pool)
            if x.twin:
                paired += 1
                assert (
                    z.lower
                    == z.upper
                    == least_and_count(code.hx.toarray(), code.logical_x.toarray()[:, : code.n])[0]
                )
    assert count / 2 <= paired < count
