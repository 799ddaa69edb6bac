import functools
import itertools
import math
import pickle

import numpy as np
import pytest
import sinter

import qsim_codes as qc
from qsim_codes.codes._construction import Concatenation, built_by
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders.syndrome.concatenated._inner_blocks import InnerBlocks
from qsim_codes.decoders.syndrome.concatenated._outer_step import OuterStep
from qsim_codes.noise_models._symbols import Symbols
from qsim_codes.studies._plan import plan
from tests.decoders.support import PEER_MODULES, clearly_better, if_installed

FOUR = "css([[1, 1, 1, 1]], [[1, 1, 1, 1]])"
TORIC = f"ael(fold(toric(6), 2), {FOUR})"
SPIELMAN = f"ael(fold(spielman(64), 2), {FOUR})"
QUTRITS = "concatenate(reed_solomon(9, 8, 2), quantum_mds(3, 4, 2))"
SEVEN = "reed_solomon(8, 7, 1)"
EVENLY = (1 / 3, 1 / 3, 1 / 3)
built = functools.cache(qc.code)


def planned(code, noise, p, decoder, basis="XZ", **options):
    return plan(qc.Study(codes=built(code), noise=noise, p=p, basis=basis, decoders=decoder, **options))


def failed(code, noise, p, decoder, shots, basis="XZ"):
    """Which of a study's shots fail. They are the same for every decoder."""
    study = planned(code, noise, p, decoder, basis)
    sampler = study.sampler.compiled_sampler_for_task(study.tasks[0])
    detectors, flips = sampler.source.shots(sampler.circuit, 1)(shots)
    return (sampler.decode(detectors).predictions != flips).any(axis=1)


def corrects(code, decoder, errors, erased=None):
    """Whether what is left of each error commutes with every check and logical operator."""
    left = (qc.decoder(decoder).corrector(code)(code.syndrome(errors), erased) - errors) % code.q
    x, z = np.split(left, 2, axis=1)
    forms = [np.hstack([z, -x]) @ rows.T for rows in (code.stabilizers, code.logical_x, code.logical_z)]
    return ~(np.hstack(forms) % code.q).any(axis=1)


def on_every_set(code, weight, draws):
    hit = np.repeat(list(itertools.combinations(range(code.n), weight)), draws, axis=0)
    return Symbols.of(code).on(hit, EVENLY, np.random.default_rng(0)).rows


@pytest.mark.parametrize(
    ("code", "noise", "p", "outer", "shots"),
    [
        (TORIC, "depolarizing", 0.06, "None", 400),
        (TORIC, "depolarizing", 0.06, "relay", 400),
        (TORIC, "depolarizing", 0.06, "css(bp, bp_osd)", 400),
        (TORIC, "depolarizing", 0.06, "matching", 250),
        (TORIC, "erasure", 0.25, "None", 200),
        (SPIELMAN, "depolarizing", 0.025, "None", 150),
        (SPIELMAN, "erasure", 0.15, "None", 100),
        (QUTRITS, "depolarizing", 0.04, "unique", 400),
        (QUTRITS, "depolarizing", 0.04, "list(radius=1)", 400),
        (QUTRITS, "erasure", 0.2, "None", 300),
        (f"concatenate({SEVEN}, {SEVEN})", "depolarizing", 0.22, "None", 200),
    ],
)
def test_reliabilities_lower_the_failures(code, noise, p, outer, shots):
    soft, hard = (failed(code, noise, p, f"ael({outer}, {flag})", shots) for flag in (True, False))
    assert clearly_better(soft, hard)


@pytest.mark.parametrize("outer", ["window", *map(if_installed, PEER_MODULES)])
def test_other_decoders_of_models_follow_the_reliabilities(outer):
    """The outer code only detects, so they alone say which block is wrong."""
    code = built(f"concatenate({FOUR}, surface(2))")
    step, errors = (
        OuterStep(built_by(code, Concatenation).outer, qc.decoder(outer), True),
        np.eye(8, dtype=np.int32),
    )
    doubts = Blocks(code).as_actions(np.where(errors, 0.2, 0.01))
    assert np.array_equal(
        step(built_by(code, Concatenation).outer.syndrome(errors), np.zeros((8, 4, 2), int), doubts), errors
    )


@pytest.mark.parametrize(("noise", "basis"), [("depolarizing", "XZ"), ("biased(10)", "X"), ("bit_flip", "Z")])
def test_it_is_near_maximum_likelihood_on_a_tiny_code(noise, basis):
    ours, best = (
        failed("concatenate(steane, repetition(2))", noise, 0.06, decoder, 5000, basis).sum()
        for decoder in ("ael", "lookup")
    )
    assert best > 10
    assert ours < 1.25 * best + 5


@pytest.mark.parametrize("inner", ["five_qubit", "quantum_mds(3, 4, 2)"])
def test_the_inner_table_is_the_posterior_of_every_error(inner):
    inner = built(inner)
    code = qc.concatenate(qc.fold(qc.CSSCode([[1] * 6], [[1] * 6], q=inner.q), inner.k), inner)
    errors = np.array(list(itertools.product(range(code.q), repeat=2 * inner.n)))
    x, z = np.split(errors != 0, 2, axis=1)
    each = np.array([[0.8, 0.11], [0.06, 0.03]]) / np.outer(*[[1, code.q - 1]] * 2)
    chances, actions = each[1 * x, 1 * z].prod(axis=1), Blocks(code).actions(errors)
    syndromes, kinds = np.unique(inner.syndrome(errors), axis=0, return_inverse=True)
    guesses = InnerBlocks(code, (0.06, 0.03, 0.11)).guesses(syndromes[:, None], None)
    wrong = actions != guesses.actions[kinds, 0]
    doubts = [np.bincount(kinds, chances * digit) / np.bincount(kinds, chances) for digit in wrong.T]
    assert np.allclose(guesses.posteriors[:, 0].T, doubts)
    classes = np.zeros((len(syndromes), code.q ** actions.shape[1]))
    np.add.at(classes, (kinds, actions @ code.q ** np.arange(actions.shape[1])), chances)
    assert np.allclose(np.bincount(kinds, chances * ~wrong.any(axis=1)), classes.max(axis=1))


@pytest.mark.parametrize("decoder", ["ael", "ael(reliabilities=False)"])
@pytest.mark.parametrize(
    ("spec", "radius", "draws"),
    [
        ("ael(five_qubit, five_qubit, complete(5))", 1, 300),
        (f"ael({SEVEN}, {SEVEN}, complete(7))", 1, 20),
        ("ael(reed_solomon(17, 17, 1), reed_solomon(17, 15, 1), random_regular(17, 15))", 2, 1),
    ],
)
def test_it_corrects_the_radius_of_lemma_5_2(spec, radius, draws, decoder):
    """A part fails only from one error past half its distance, which is the lemma's alpha."""
    code = built(spec)
    outer, inner = ((part.known_distance + 1) // 2 / part.n for part in (code.outer, code.inner))
    allowed = code.n * (inner - code.graph.second_singular_value * math.sqrt(inner / outer))
    assert math.ceil(allowed - 1e-6) - 1 == radius
    assert corrects(code, decoder, on_every_set(code, radius, draws)).all()


def test_the_outer_code_repairs_the_blocks_that_fail():
    """These blocks correct nothing. Two symbols reach 6 of them, and the outer code corrects 7."""
    code = built("ael(reed_solomon(32, 31, 1), reed_solomon(32, 3, 1), random_regular(31, 3))")
    errors = on_every_set(code, 2, 1)
    assert corrects(code, "ael", errors[::5]).all()


def test_reliabilities_reach_half_the_product_of_the_distances():
    """Three blocks with two errors each defeat the outer code, unless it is told which they are."""
    code = built(f"concatenate({SEVEN}, {SEVEN})")
    errors = Symbols.of(code).on(
        np.tile([4, 6, 10, 12, 19, 20, 27], (50, 1)), EVENLY, np.random.default_rng(0)
    )
    assert corrects(code, "ael", errors.rows).all()
    assert corrects(code, "ael(reliabilities=False)", errors.rows).mean() < 0.5


@pytest.mark.parametrize(
    "spec",
    [
        "fold(concatenate(steane, five_qubit), 5)",
        f"unfold(ael({SEVEN}, {SEVEN}))",
        "fold(ael(reed_solomon(11, 10, 2), reed_solomon(11, 9, 1)), 2)",
        "concatenate(concatenate(five_qubit, five_qubit), repetition(2))",
        "concatenate(repetition(2), random_css(23, 1))",
        "concatenate(spielman(32), steane)",
    ],
)
def test_any_stack_corrects_one_symbol_and_explains_every_inner_syndrome(spec):
    code, random = built(spec), np.random.default_rng(0)
    symbols = Symbols.of(code)
    assert corrects(code, "ael", symbols.on(symbols.chosen(1, 40, random), EVENLY, random).rows).all()
    syndromes = code.syndrome(symbols.independent(EVENLY, 0.1, 20, random).rows)
    found = qc.decoder("ael").corrector(code)(syndromes, None)
    assert np.array_equal(*(Blocks(code).split(each)[0] for each in (code.syndrome(found), syndromes)))


def test_a_doubt_for_each_block_will_do_for_the_outer_step():
    """Three wrong symbols are past unique decoding at distance 4, unless they are the doubtful ones."""
    code = built(SEVEN).expanded
    errors = Symbols.of(code).on(np.array([[1, 3, 6]]), EVENLY, np.random.default_rng(0)).rows
    doubts = np.array([[0.01, 0.4, 0.01, 0.3, 0.02, 0.01, 0.5]])
    found = OuterStep(code, None, True)(code.syndrome(errors), np.zeros((1, 7, 6), int), doubts)
    assert np.array_equal(found, errors)


def test_errors_beside_erasures_are_corrected():
    code = built(f"ael({SEVEN}, {SEVEN})")
    errors = Symbols.of(code).on(np.tile([2, 5], (20, 1)), EVENLY, np.random.default_rng(0)).rows
    assert corrects(code, "ael", errors, np.tile(np.arange(7) == 2, (20, 1))).all()


def test_the_permutation_is_what_survives_a_burst():
    parts = "reed_solomon(32, 31, 29), reed_solomon(32, 5, 1)"
    spread, plain = f"ael({parts})", f"fold(concatenate({parts}), 5)"
    assert clearly_better(*(failed(code, "burst(2)", (), "ael", 100) for code in (spread, plain)))


def test_the_dense_checks_of_a_spielman_code_are_never_built():
    spec = f"ael(fold(spielman(512), 2), {FOUR})"
    assert not failed(spec, "depolarizing", 0.01, "auto", 20).any()
    outer = built_by(built(spec), Concatenation).outer
    assert not {"stabilizers", "css_checks", "logicals"} & vars(outer.operators).keys()


class Deaf(sinter.Decoder):
    """Matches on the model as PyMatching reads it, to which a herald is one more detector."""

    def compile_decoder_for_dem(self, *, dem):
        return sinter.BUILT_IN_DECODERS["pymatching"].compile_decoder_for_dem(dem=dem)


@pytest.mark.parametrize(
    ("code", "outer"),
    [
        (TORIC, "matching(correlated=True)"),
        (TORIC, "css(sharpen=True)"),
        (TORIC, "'tests.decoders.test_ael:Deaf'"),
        ("concatenate(steane, steane)", "lookup"),
        (SPIELMAN, "error_reduction"),
        ("concatenate(concatenate(steane, steane), steane)", "ael"),
    ],
)
def test_a_decoder_that_cannot_use_reliabilities_says_so_and_runs_without(code, outer):
    with pytest.warns(qc.StudyWarning, match="cannot use the inner blocks' reliabilities"):
        study = planned(code, "depolarizing", 0.001, f"ael({outer})")
    assert study.tasks[0].json_metadata["decoder_choice"].endswith("reliabilities=False)")
    assert failed(code, "depolarizing", 0.001, f"ael({outer}, reliabilities=False)", 100).sum() < 10


@pytest.mark.parametrize(
    ("code", "noise", "options", "choice"),
    [
        (TORIC, "depolarizing", {}, "bad_symbols(outer=bp_osd"),
        (QUTRITS, "depolarizing", {}, "bad_symbols(outer=unique"),
        ("concatenate(steane, steane)", "depolarizing", {}, "ensemble"),
        (f"ael(fold(toric(6), 2), {FOUR}, random_regular(72, 2))", "depolarizing", {}, "ensemble"),
        ("concatenate(spielman(128), steane)", "depolarizing", {}, "ael(outer=error_reduction"),
        ("concatenate(steane, steane)", "depolarizing", {"gate_noise": 0.001}, "ensemble"),
        ("concatenate(steane, repetition(2))", "depolarizing", {}, "lookup"),
        (TORIC, "erasure", {}, "erasure"),
    ],
)
def test_autos_choice_on_concatenated_codes(code, noise, options, choice):
    assert (
        planned(code, noise, 0.01, "auto", **options)
        .tasks[0]
        .json_metadata["decoder_choice"]
        .startswith(choice)
    )


@pytest.mark.parametrize("code", [TORIC, SPIELMAN, QUTRITS, f"ael({SEVEN}, {SEVEN})"])
@pytest.mark.parametrize("noise", ["depolarizing", "erasure"])
def test_no_noise_means_no_failures_and_no_shots_no_answers(code, noise):
    assert not failed(code, noise, 0, "ael", 3).any()
    correct, checks = (
        pickle.loads(pickle.dumps(qc.decoder("ael"))).corrector(built(code)),
        built(code).check_types,
    )
    erased = np.zeros((0, built(code).n), bool) if noise == "erasure" else None
    assert correct(np.zeros((0, len(checks)), int), erased).shape == (0, 2 * built(code).num_qudits)


@pytest.mark.parametrize(
    ("code", "decoder", "message"),
    [
        ("steane", "ael", "made by ael or concatenate"),
        (QUTRITS, "ael(bp)", "Use unique"),
        (TORIC, "ael(error_reduction)", "Use bp_osd"),
        (TORIC, "ael(erasure, reliabilities=False)", "needs to know the erased"),
    ],
)
def test_what_does_not_fit_is_refused(code, decoder, message):
    with pytest.raises(qc.InputError, match=message):
        planned(code, "depolarizing", 0.01, decoder)
