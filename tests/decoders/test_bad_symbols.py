import itertools
import pickle

import numpy as np
import pytest
from scipy import special

import qsim_codes as qc
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders.syndrome.concatenated import _joint_solver
from qsim_codes.decoders.syndrome.concatenated._evidence import EveryError
from qsim_codes.kernels.symbols._beliefs import Supports, propagate
from qsim_codes.noise_models._symbols import Symbols
from tests.decoders.support import clearly_better
from tests.decoders.test_ael import EVENLY, FOUR, QUTRITS, SEVEN, TORIC, built, corrects, failed, planned

SMALL = "ael(surface(5), steane, random_regular(25, 7))"
BURSTS = "ael(reed_solomon(256, 128, 122), reed_solomon(16, 16, 2))"
FOLDED = "ael_folded(0.05, 32)"
RELAY = "relay(solutions=3, osd_order=7)"


def scattered(code, weight, shots, seed=0):
    return (
        Symbols.of(code).scattered(weight, EVENLY, shots, np.random.default_rng(seed)).rows.astype(np.int32)
    )


@pytest.mark.parametrize(
    ("code", "noise", "shots"),
    [
        ("ael_ldpc(0.1, 32)", "weight(12)", 40),
        ("ael_ldpc(0.1, 32)", "weight(10, bit_flip)", 10),
        (BURSTS, "burst(26)", 20),
        (SMALL, "weight(5)", 300),
        ("ael(reed_solomon(9, 8, 2), reed_solomon(9, 7, 1))", "weight(2)", 50),
        pytest.param(BURSTS, "burst(26)", 1000, marks=pytest.mark.slow),
    ],
)
def test_it_corrects_what_single_blocks_cannot(code, noise, shots):
    assert not failed(code, noise, (), "bad_symbols", shots).any()


def test_a_long_algebraic_block_is_decoded_where_its_sets_are_too_many():
    """A block has 6 bad edges on average, where the tables stop at 2 or 3 and unique decoding at 7."""
    code = "ael(reed_solomon(32, 32, 24), reed_solomon(32, 31, 1), random_regular(32, 31))"
    assert not failed(code, "weight(7)", (), "bad_symbols", 8).any()


@pytest.mark.parametrize(("heavy", "sets"), [(0, []), (2, [(0,), (3,)]), (3, [(1, 2)]), (5, [(), (0, 1, 3)])])
def test_one_blocks_beliefs_are_those_of_a_sum_over_every_set(heavy, sets):
    hit, stray, odds = 0.8, 0.01, np.array([-2.0, 0.5, -1, -3])
    edges, logs = (
        np.array([np.isin(range(4), each) for each in sets], np.uint8).reshape(-1, 4),
        -np.arange(len(sets)) - 1.0,
    )
    supports = Supports(np.array([0, len(sets)]), edges, logs, np.array([heavy]), -2.5)
    beliefs, priors, posteriors = odds[None].copy(), np.empty((1, 1, 4)), np.empty((1, 1, 4))
    propagate(
        supports, np.zeros((1, 1), np.int64), np.arange(4)[None], hit, stray, 1, beliefs, priors, posteriors
    )
    chances = special.expit(odds) * hit + special.expit(-odds) * stray
    masses = np.zeros((4, 2))
    for pattern in itertools.product((0, 1), repeat=4):
        given = np.exp(-2.5) * (sum(pattern) >= heavy) + np.exp(logs)[(edges == pattern).all(axis=1)].sum()
        masses[range(4), pattern] += given * np.where(pattern, chances, 1 - chances).prod()
    assert special.expit(posteriors[0, 0]) == pytest.approx(masses[:, 1] / masses.sum(axis=1), abs=1e-12)


def test_a_small_blocks_evidence_is_its_weight_enumerator():
    """The five-qubit code's normalizer has 1, 30, 15 and 18 operators of weight 0, 3, 4 and 5."""
    supports, [kind] = EveryError(qc.five_qubit(), EVENLY).supports(np.zeros((1, 4), int))
    own = slice(*supports.starts[kind : kind + 2])
    weights = supports.edges[own].sum(axis=1, dtype=int)
    assert np.bincount(weights, np.exp(supports.logs[own]) * 3.0**weights) == pytest.approx(
        [1, 0, 0, 30, 15, 18]
    )


@pytest.mark.parametrize(
    "spec",
    [TORIC, QUTRITS, "ael(five_qubit, five_qubit)", "ael(reed_solomon(7, 7, 1), reed_solomon(7, 5, 1))"],
)
def test_the_joint_solver_stops_where_plain_elimination_does(spec):
    code, random = built(spec), np.random.default_rng(0)
    syndromes, scores = code.syndrome(scattered(code, code.n // 2, 5)), random.random((5, 1, code.n))
    errors, solved = _joint_solver.JointSolver(code)(*Blocks(code).split(syndromes), scores.repeat(2, axis=1))
    assert solved.all()
    assert np.array_equal(code.syndrome(errors), syndromes)
    last = np.where(symbol_supports(errors, code.symbol_size), scores[:, 0], 1).min(axis=1, keepdims=True)
    short = qc.decoder("erasure").corrector(code)(syndromes, scores[:, 0] > last)
    assert (code.syndrome(short) != syndromes).any(axis=1).all()


def errors_on_two_symbols(code, shots):
    """Dense and sparse ones, and every X, Y or Z on two qubits of one block, which look like a third."""
    random, errors = np.random.default_rng(0), scattered(code, 2, shots)
    sparse = errors * (random.random(errors.shape) < random.random((shots, 1)))
    pairs = np.zeros((25, 21, 9, 25, 2, 7), np.int32)
    for block, (index, edges), (kind, paulis) in itertools.product(
        range(25),
        enumerate(itertools.combinations(range(7), 2)),
        enumerate(itertools.product([(1, 0), (1, 1), (0, 1)], repeat=2)),
    ):
        pairs[block, index, kind, block, :, edges] = paulis
    return np.vstack([sparse, Blocks(code).assembled(pairs.reshape(-1, 25, 14))])


@pytest.mark.parametrize("step", [40, pytest.param(1, marks=pytest.mark.slow)])
def test_the_small_instance_corrects_two_symbols_however_they_are_hit(step):
    code = built(SMALL)
    assert corrects(code, "bad_symbols", errors_on_two_symbols(code, 5000)[::step]).all()


def test_errors_on_lone_edges_are_not_explained_away():
    """Fifteen blocks see each of these symbols as clean."""
    code, random = built("ael_ldpc(0.1, 32)"), np.random.default_rng(0)
    errors = np.zeros((6, 2 * code.num_qudits), np.int32)
    np.put_along_axis(errors, random.integers(errors.shape[1], size=(6, 24)), 1, axis=1)
    assert corrects(code, "bad_symbols", errors).all()


def test_a_large_code_needs_no_elimination(monkeypatch):
    monkeypatch.setattr(_joint_solver, "_MOST_CHECKS", 0)
    monkeypatch.setattr(_joint_solver, "solve_stacked", None)
    assert not failed(BURSTS, "burst(20)", (), "bad_symbols", 10).any()
    assert clearly_better(*(failed(TORIC, "depolarizing", 0.1, each, 700) for each in ("bad_symbols", "ael")))


def test_fewer_erasures_than_the_distance_are_corrected():
    code = built(f"ael({SEVEN}, {SEVEN}, complete(7))")
    errors = scattered(code, 3, 20)
    assert corrects(code, "bad_symbols", errors, symbol_supports(errors, code.symbol_size)).all()


def test_an_answer_does_not_depend_on_its_batch():
    code = built(TORIC)
    syndromes, correct = (
        code.syndrome(scattered(code, 9, 6)),
        pickle.loads(pickle.dumps(qc.decoder("bad_symbols"))).corrector(code),
    )
    assert np.array_equal(
        correct(syndromes, None), np.vstack([correct(row[None], None) for row in syndromes])
    )
    assert correct(syndromes[:0], None).shape == (0, 2 * code.num_qudits)
    assert not failed(TORIC, "depolarizing", 0, "bad_symbols", 3).any()


def test_auto_beats_relay_where_ael_lost_to_it():
    code = f"ael(fold(toric(3), 2), {FOUR})"
    assert clearly_better(*(failed(code, "depolarizing", 0.04, each, 2000) for each in ("auto", RELAY)))


@pytest.mark.parametrize(
    ("code", "message"),
    [("steane", "made by ael or concatenate"), ("private(reed_solomon(8, 7, 3), key_digits=2)", "key")],
)
def test_what_does_not_fit_is_refused(code, message):
    with pytest.raises(qc.InputError, match=message):
        planned(code, "depolarizing", 0.01, "bad_symbols")


def listed(code, decoder, errors, erased=None):
    """The shot, class and weight of each entry."""
    blocks = Blocks(code)
    owners, entries, cut = qc.decoder(decoder).lists_for(code).decode(blocks.syndromes(errors), erased)
    assert not cut.any()
    assert np.array_equal(blocks.syndromes(entries), blocks.syndromes(errors)[owners])
    hit = symbol_supports(entries, code.symbol_size) & (True if erased is None else ~erased[owners])
    return set(
        zip(
            owners.tolist(),
            map(bytes, blocks.measured("XZ", entries).astype(np.uint8)),
            hit.sum(axis=1).tolist(),
            strict=True,
        )
    )


@pytest.mark.parametrize(
    ("spec", "radius"),
    [
        (SMALL, 3),
        ("ael(five_qubit, five_qubit)", 2),
        (f"ael({SEVEN}, {SEVEN}, complete(7))", 3),
        ("ael(reed_solomon(5, 5, 1), reed_solomon(5, 5, 1), complete(5))", 3),
        (f"ael(fold(toric(3), 2), {FOUR}, random_regular(18, 2))", 2),
    ],
)
def test_lists_from_accepted_sets_are_those_of_exhaustive_search(spec, radius):
    code, random = built(spec), np.random.default_rng(0)
    logical = np.resize(code.distance(workers=1).witness, (4, 2 * code.num_qudits))
    halves = logical * np.tile(np.repeat(random.random((4, code.n)) < 0.5, code.symbol_size, axis=1), 2)
    errors = np.vstack([halves, *(scattered(code, w, 2) for w in range(1, radius + 2))]).astype(np.int32)
    for erased, reach in ((None, radius), (np.eye(len(errors), code.n, dtype=bool), radius - 1)):
        ours, every = (
            listed(code, f"list({reach}, '{method}')", errors, erased) for method in ("symbols", "exhaustive")
        )
        assert ours == every


def test_lists_are_complete_at_radius_eight():
    """Among the errors is a logical operator of one block, which no block can see."""
    code = built(FOLDED)
    blocks, hidden = Blocks(code), np.zeros((1, 32, 2 * 84), np.int32)
    on_edges = np.tile(np.repeat(np.arange(12) < 6, 7), 2)
    columns = blocks.inner.syndrome(np.eye(168, dtype=int)[on_edges])
    hidden[0, 3, on_edges] = linear.null_space(code.field, columns.T)[0]
    errors = np.vstack([scattered(code, 8, 2), blocks.assembled(hidden)])
    kinds, weights = (
        blocks.measured("XZ", errors).astype(np.uint8),
        symbol_supports(errors, code.symbol_size).sum(axis=1),
    )
    assert listed(code, "list(8)", errors) == set(
        zip(range(3), map(bytes, kinds), weights.tolist(), strict=True)
    )


def test_a_list_says_when_it_is_cut_or_out_of_reach():
    code = built("ael(five_qubit, five_qubit)")
    with pytest.warns(qc.StudyWarning, match="cut at 2"):
        assert qc.list_decode(code, np.zeros(24, int), "list(3, 'symbols', limit=2)").is_cut
    for spec, message in ((FOLDED, "The largest is 9"), ("steane", "for AEL codes")):
        with pytest.raises(qc.InputError, match=message):
            qc.decoder("list(12, 'symbols')").lists_for(built(spec))
