import itertools

import numpy as np
import pytest
from scipy import sparse

import qsim_codes as qc
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._given_errors import error_rows
from qsim_codes.codes._syndromes import effects
from qsim_codes.list_decoding._ael import Spread

FOUR = "css([[1, 1, 1, 1]], [[1, 1, 1, 1]])"
SEVEN = "ael(reed_solomon(8, 7, 1), reed_solomon(8, 7, 1), complete(7))"
SURFACE = "ael(surface(5), steane, random_regular(25, 7))"
REDUCED = "ael(folded_reed_solomon(16, 14, 2, 2), reed_solomon(16, 8, 2), random_regular(14, 4))"


def parts_of(code, operator, w, shots):
    """The operator on w random symbols of its support."""
    random, inside = np.random.default_rng(0), symbol_supports(operator, code.symbol_size)
    hit = (random.random((shots, code.n)) + ~inside).argsort(axis=1).argsort(axis=1) < w
    return operator * np.tile(np.repeat(hit, code.symbol_size, axis=1), 2)


def random_errors(code, w, shots):
    return parts_of(code, np.random.default_rng(1).integers(code.q, size=2 * code.num_qudits), w, shots)


def lists(code, decoder, errors, erased=None):
    """For each shot, the weight of each class, after checking what every list promises."""
    syndromes = code.syndrome(errors).astype(np.int32)
    owners, entries, _ = qc.decoder(decoder).lists_for(code).decode(syndromes, erased)
    assert np.array_equal(code.syndrome(entries), syndromes[owners])
    weights = symbol_supports(entries, code.symbol_size).sum(axis=1)
    found = [{} for _ in errors]
    for owner, kind, weight in zip(owners, classes(code, entries), weights, strict=True):
        assert kind not in found[owner]
        assert erased is not None or weight >= max(found[owner].values(), default=0)
        found[owner][kind] = weight
    return found


def classes(code, errors):
    logicals = sparse.vstack([code.logical_x, code.logical_z], format="csr")
    return [tuple(row) for row in code.operators.forms(logicals, error_rows(code, errors)[0]).tolist()]


def hold_the_errors(code, found, errors):
    return [kind in each for kind, each in zip(classes(code, errors), found, strict=True)]


@pytest.mark.parametrize(
    ("spec", "radius"),
    [
        (SEVEN, 2),
        (SURFACE, 3),
        (f"ael(fold(toric(5), 2), {FOUR}, random_regular(25, 4))", 2),
        (f"ael(fold(toric(3), 2), {FOUR}, random_regular(18, 2))", 2),
        ("ael(five_qubit, five_qubit)", 2),
        ("ael(reed_solomon(5, 5, 1), reed_solomon(5, 5, 1))", 2),
    ],
)
def test_the_heuristic_finds_the_classes_of_exhaustive_search_past_half_the_distance(spec, radius):
    code = qc.code(spec)
    errors = parts_of(code, code.distance(workers=1).witness.ravel(), radius, 12)
    found, true = (lists(code, f"list({radius}, '{how}')", errors) for how in ("heuristic", "exhaustive"))
    assert min(map(len, true)) >= 2
    assert all(mine.keys() <= all_.keys() for mine, all_ in zip(found, true, strict=True))
    assert sum(map(len, found)) >= 0.95 * sum(map(len, true))


@pytest.mark.parametrize("spec", [SEVEN, REDUCED, "ael(reed_solomon(5, 5, 1), reed_solomon(5, 5, 1))"])
def test_recovery_finds_the_classes_of_exhaustive_search_at_its_radius(spec):
    code = qc.code(spec)
    radius = qc.decoder("list(method='algebraic')").lists_for(code).radius
    errors = random_errors(code, radius, 20)
    assert radius >= 1
    assert lists(code, "list(method='algebraic')", errors) == lists(
        code, f"list({radius}, 'exhaustive')", errors
    )


def test_recovery_lists_both_halves_of_a_logical_operator():
    code = qc.code("ael(folded_reed_solomon(149, 147, 1, 21), folded_reed_solomon(149, 147, 21, 21))")
    inside = np.flatnonzero(np.tile(np.arange(code.num_qudits) < 4 * code.symbol_size, 2))
    silent = linear.null_space(code.field, effects(code, code.stabilizers)[inside].T)
    operator = np.zeros(2 * code.num_qudits, int)
    operator[inside] = np.random.default_rng(0).integers(code.q, size=len(silent)) @ silent % code.q
    [error] = parts_of(code, operator, 2, 1)
    halves = classes(code, np.array([error, (error - operator) % code.q]))
    assert halves[0] != halves[1]
    assert lists(code, "list(method='algebraic')", error[None]) == [dict.fromkeys(halves, 2)]


def test_recovery_mends_the_blocks_whose_lists_miss_the_error():
    code = qc.code("ael(reed_solomon(32, 31, 1), reed_solomon(32, 7, 1))")
    errors = random_errors(code, radius := qc.decoder("list").lists_for(code).radius, 10)
    hits = symbol_supports(errors, code.symbol_size)[:, code.graph.neighbours].sum(axis=2)
    assert hits.max() >= 2  # The inner code corrects one.
    assert lists(code, "list", errors) == [{kind: radius} for kind in classes(code, errors)]


@pytest.mark.parametrize(("n", "degree", "blocks"), [(7, 7, 7), (12, 5, 12), (14, 4, 7), (12, 2, 4)])
def test_no_set_of_symbols_spoils_more_blocks_than_the_bound(n, degree, blocks):
    graph = qc.random_regular(n, degree)
    spread, ends = Spread(graph, blocks), graph.neighbours.reshape(blocks, -1)
    for size in range(6):
        hits = np.array([np.isin(ends, each).sum(axis=1) for each in itertools.combinations(range(n), size)])
        for least in range(1, 6):
            assert (hits >= least).sum(axis=1).max() <= spread.spoiled(size, least)


def test_a_large_code_lists_the_error_past_half_the_singleton_bound():
    code = qc.code("ael_ldpc(0.1, 32)")
    errors = random_errors(code, 8, 2)
    assert (code.n - code.k) / 2 + 1 < 2 * 8
    assert all(hold_the_errors(code, lists(code, "list(8, trials=8)", errors), errors))


def test_a_list_does_not_depend_on_its_batch():
    code = qc.code("ael(five_qubit, five_qubit)")
    errors, decoder = random_errors(code, 2, 20), "list(2, trials=3)"
    assert lists(code, decoder, errors) == [lists(code, decoder, error[None])[0] for error in errors]


@pytest.mark.parametrize(("decoder", "w"), [("list(method='algebraic')", 1), ("list(0, 'heuristic')", 3)])
def test_erased_symbols_weigh_nothing(decoder, w):
    code = qc.code(SEVEN)
    errors = random_errors(code, w, 5)
    found = lists(code, decoder, errors, symbol_supports(errors, code.symbol_size))
    assert all(hold_the_errors(code, found, errors))


@pytest.mark.parametrize("decoder", ["list(method='algebraic')", "list(method='heuristic')"])
def test_no_shots_and_hopeless_syndromes_give_no_entries(decoder):
    code = qc.code(SEVEN)
    syndromes = code.syndrome(random_errors(code, 7, 3)).astype(np.int32)
    for batch in (syndromes, syndromes[:0]):
        assert qc.decoder(decoder).lists_for(code).decode(batch, None)[1].shape == (0, 2 * 147)


def test_a_list_past_its_limit_is_cut():
    code = qc.code(SEVEN)
    [error] = parts_of(code, code.distance(workers=1).witness.ravel(), 2, 1)
    with pytest.warns(qc.StudyWarning, match="cut at 1"):
        assert qc.list_decode(code, code.syndrome(error), "list(2, 'heuristic', limit=1)").is_cut


@pytest.mark.parametrize(
    ("spec", "decoder", "message"),
    [
        (SEVEN, "list(2, 'algebraic')", "The largest is 1. .*heuristic"),
        (SURFACE, "list(method='algebraic')", "no algebraic list"),
        ("steane", "list(method='heuristic')", "for AEL codes"),
    ],
)
def test_a_method_that_does_not_reach_is_refused(spec, decoder, message):
    code = qc.code(spec)
    with pytest.raises(qc.InputError, match=message):
        qc.list_decode(code, np.zeros(code.stabilizers.shape[0], int), decoder)
