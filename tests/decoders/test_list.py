import itertools

import numpy as np
import pytest

import qsim_codes as qc
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.list_decoding._choice import list_decoder_of
from qsim_codes.noise_models._symbols import Symbols
from qsim_codes.results._lists import list_sizes
from tests.studies.in_process import sampled


def classes(code, found, shots):
    """For each shot, the weight of each logical class on its list."""
    owners, errors, cut = found
    assert not cut.any()
    logicals = np.vstack([code.logical_x.toarray(), code.logical_z.toarray()])
    labels, weights = (
        qc.inner_product(errors, logicals, "symplectic", code.q),
        symbol_supports(errors, code.symbol_size).sum(axis=1),
    )
    lists = [{} for _ in range(shots)]
    for owner, label, weight in zip(owners, labels.tolist(), weights, strict=True):
        assert tuple(label) not in lists[owner]
        lists[owner][tuple(label)] = weight
    return lists


def attacked(code, w, shots):
    return qc.adversary(w).source(code, 0, "XZ")(shots, np.random.default_rng(0)).rows


@pytest.mark.parametrize(
    "spec",
    [
        "reed_solomon(8, 7, 1)",
        "reed_solomon(7, 7, 1, multipliers=[1, 2, 3, 4, 5, 6, 3])",
        "folded_reed_solomon(37, 36, 2, 4)",
        "quantum_mds(5, 26, 6)",
        "quantum_bch(31, 5)",
    ],
)
def test_algebraic_lists_equal_exhaustive_search(spec):
    code, random = qc.code(spec), np.random.default_rng(1)
    algebraic, symbols = list_decoder_of(code, None, "algebraic"), Symbols.of(code)
    radius = algebraic.radius
    errors = [attacked(code, w, 15) for w in (radius, radius + 1)]
    errors += [
        symbols.on(symbols.chosen(w, 10, random), (1 / 3,) * 3, random).rows for w in range(radius + 2)
    ]
    syndromes = code.syndrome(np.vstack(errors)).astype(np.int32)
    found = algebraic.decode(syndromes, None)
    assert np.array_equal(code.syndrome(found[1]), syndromes[found[0]])
    expected = classes(
        code, list_decoder_of(code, radius, "exhaustive").decode(syndromes, None), len(syndromes)
    )
    assert classes(code, found, len(syndromes)) == expected
    assert max(map(len, expected)) <= algebraic.bound


def test_every_syndrome_of_the_five_qubit_code_lists_what_brute_force_does():
    code = qc.five_qubit()
    errors = np.array(list(itertools.product((0, 1), repeat=10)))
    errors = errors[symbol_supports(errors, 1).sum(axis=1) <= 2]
    for syndrome in itertools.product((0, 1), repeat=4):
        listed = qc.list_decode(code, syndrome).errors
        for error in errors[(code.syndrome(errors) == syndrome).all(axis=1)]:
            assert sum(code.equivalent(error, entry) for entry in listed) == 1


@pytest.mark.parametrize(
    ("spec", "distance", "radius"),
    [
        ("reed_solomon(8, 7, 1)", 4, 2),
        ("reed_solomon(32, 31, 1)", 16, 9),
        ("folded_reed_solomon(256, 255, 15, 15)", 9, 5),
        ("folded_reed_solomon(1024, 1023, 31, 31)", 17, 11),
    ],
)
def test_the_radius_is_reached_with_a_list_of_two(spec, distance, radius):
    code = qc.code(spec)
    [error] = attacked(code, radius, 1)
    found = qc.list_decode(code, code.syndrome(error))
    assert (code.known_distance, found.radius) == (distance, radius)
    assert {radius, distance - radius} <= set(found.weights.tolist())
    assert (found.errors == error).all(axis=1).any()
    with pytest.raises(qc.InputError, match=f"The largest is {radius}"):
        qc.list_decode(code, code.syndrome(error), f'list({radius + 1}, "algebraic")')


def test_erased_symbols_cost_nothing():
    code, random = qc.reed_solomon(16, 15, 1), np.random.default_rng(0)
    [error] = Symbols.of(code).on(np.arange(5)[None], (1 / 3,) * 3, random).rows
    found = qc.list_decode(code, code.syndrome(error), erased=np.arange(15) < 3)
    assert found.weights[0] == 2
    assert np.array_equal(found.errors[0], error)
    assert found.radius == 2  # Johnson's radius for the 12 symbols that are left.
    with pytest.raises(qc.InputError, match="The largest radius is 2"):
        qc.list_decode(code, code.syndrome(error), "list(4)", erased=np.arange(15) < 3)


def test_a_list_cut_at_its_limit_says_so():
    with pytest.warns(qc.StudyWarning, match="cut at 2"):
        assert qc.list_decode("five_qubit", [1, 0, 0, 0], "list(limit=2)").is_cut
    [stats] = sampled(qc.Study(codes="five_qubit", noise="weight(1)", decoders="list(limit=2)", max_shots=50))
    assert stats.custom_counts["list_cut"] == 50


def test_a_study_applies_the_lightest_and_counts_the_lists():
    noise = ["adversary(4)", "adversary(5)", "adversary(6)"]
    study = qc.Study(
        codes="folded_reed_solomon(256, 255, 15, 15)", noise=noise, decoders="list", max_shots=40, seed=1
    )
    within, listed, beyond = sampled(study)
    assert (within.errors, within.custom_counts["list_held_error"], list_sizes(within)) == (0, 40, {2: 40})
    assert (listed.errors, listed.custom_counts["list_held_error"], list_sizes(listed)) == (40, 40, {2: 40})
    assert (beyond.errors, beyond.custom_counts["list_held_error"], list_sizes(beyond)) == (40, 0, {1: 40})


def test_lists_are_judged_on_shots_from_stim():
    study = qc.Study(
        codes="reed_solomon(8, 7, 1)",
        noise="weight(2)",
        basis="XZ",
        decoders=["unique", "list"],
        max_shots=500,
        seed=1,
    )
    unique, listing = sampled(study)
    assert listing.custom_counts["list_held_error"] == 500
    assert listing.errors < 50 < unique.errors


def test_list_recovery_finds_both_errors_that_the_candidates_hold():
    code, random = qc.folded_reed_solomon(256, 255, 15, 15), np.random.default_rng(0)
    first = random.integers(256, size=510)
    second = first ^ attacked(code, 9, 1)[0]
    by_symbol = np.array([first, second]).reshape(2, 2, 17, 15).transpose(2, 0, 1, 3).reshape(17, 2, 30)
    found = qc.list_recover(code, code.syndrome(first), [np.unique(each, axis=0) for each in by_symbol])
    assert {row.tobytes() for row in found.errors.astype(int)} == {first.tobytes(), second.tobytes()}
    with pytest.raises(qc.InputError, match=f"The largest is {found.radius}"):
        qc.list_recover(code, code.syndrome(first), [np.unique(each, axis=0) for each in by_symbol], 9)
