import math
import re

import numpy as np
import pymatching
import pytest
import stim

import qsim_codes as qc
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import as_words
from qsim_codes.decoders.dem.ensemble._rewiring import rewire
from qsim_codes.decoders.dem.ensemble._split import split_detectors
from tests.decoders.support import all_syndromes, clearly_better, failed, memory, packed, predict, sample

EFFORTS = ["ensemble(effort=1)", "ensemble", "ensemble(effort=3)"]
BB72 = 'bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")'


def with_confidence(spec, dem, syndromes):
    decoder = qc.decoder(spec).compile_decoder_for_dem(dem=stim.DetectorErrorModel(str(dem)))
    return decoder.decode_with_confidence(bit_packed_detection_event_data=packed(syndromes))


def untagged(dem):
    return stim.DetectorErrorModel(re.sub(r"\[[^\]]*\]", "", str(dem)))


def routes(count, direct=0.03, step=0.1):
    """D0 is explained by one error that flips L0, or by any of ``count`` pairs of errors that do not."""
    pairs = [f"error({step}) D0 D{i}\nerror({step}) D{i}" for i in range(1, count + 1)]
    ratio, one = (step / (1 - step)) ** 2, direct / (1 - direct)
    odd, even = (((1 + ratio) ** count + sign * (1 - ratio) ** count) / 2 for sign in (-1, 1))
    return "\n".join([f"error({direct}) D0 L0", *pairs]), math.log(odd / (one * even))


def test_many_heavier_errors_outweigh_the_likeliest_one():
    dem, gap = routes(6)
    syndrome = [[1] + [0] * 6]
    assert gap == pytest.approx(0.872, abs=0.001)
    assert predict("matching", dem, syndrome).tolist() == [[1]]
    prediction, confidence = with_confidence("ensemble(effort=3)", dem, syndrome)
    assert prediction.tolist() == [[0]]
    assert confidence[0] == pytest.approx(gap, abs=0.35)


@pytest.mark.parametrize("spec", EFFORTS)
def test_the_confidence_on_a_line_is_the_weight_between_its_two_solutions(spec):
    line = ["error(0.02) D0 L0", *(f"error(0.02) D{i} D{i + 1}" for i in range(7)), "error(0.02) D7"]
    predictions, confidence = with_confidence(spec, "\n".join(line), np.eye(8)[[0, 2, 3, 4, 7]])
    assert predictions.ravel().tolist() == [1, 1, 1, 0, 0]
    assert confidence == pytest.approx(np.array([7, 3, 1, 1, 7]) * math.log(49), rel=0.01, abs=0.5)


def test_the_highest_effort_is_near_maximum_likelihood_where_the_likeliest_error_is_not():
    dem, detectors, _ = sample(qc.circuit("color(5)", "depolarizing", 0.16, basis="XZ"), 1500, False)
    best, gaps = with_confidence("lookup", dem, detectors)
    clear = gaps > 0.5
    assert clear.sum() > 1000
    assert (packed(predict("ensemble(effort=3)", dem, detectors)) != best).any(axis=1)[clear].mean() < 0.015
    assert (packed(predict("ensemble(effort=1)", dem, detectors)) != best).any(axis=1)[clear].mean() > 0.02


def test_finds_the_minimum_weight_that_matching_finds():
    """With every mechanism an observable, the prediction is the correction. Their labels are hashed."""
    checks = qc.toric(8).hz.toarray()
    random = np.random.default_rng(1)
    priors = random.uniform(0.03, 0.12, checks.shape[1])
    weights = np.log((1 - priors) / priors)
    dem = "\n".join(
        f"error({p}) {' '.join(f'D{i}' for i in np.flatnonzero(column))} L{j}"
        for j, (p, column) in enumerate(zip(priors, checks.T, strict=True))
    )
    syndromes = (random.random((200, len(priors))) < priors) @ checks.T % 2
    lightest = pymatching.Matching(checks, weights).decode_batch(syndromes.astype(np.uint8)) @ weights
    found = predict("ensemble", dem, syndromes)
    assert np.array_equal(found @ checks.T % 2, syndromes)
    assert (found @ weights < lightest + 0.3).mean() > 0.97


@pytest.mark.parametrize("spec", EFFORTS)
@pytest.mark.parametrize("code", ["surface(3)", "xzzx(3)", "bacon_shor(3)"])
def test_corrects_every_single_fault_at_circuit_distance_three(code, spec):
    dem = qc.circuit(code, "uniform", 0.001, experiment="memory").detector_error_model()
    faults = ErrorModel.from_dem(dem).symptoms.toarray()
    assert not failed(spec, untagged(dem), *np.split(faults, [dem.num_detectors], axis=1)).any()


def test_an_answer_that_contradicts_a_single_fault_is_in_doubt():
    dem = stim.DetectorErrorModel(
        "error(0.1) D0 D40 L0\nerror(0.1) D31 D70 L33\nerror(0.1) D5\nerror(0.2) D5 L1"
    )
    faults = rewire(ErrorModel.from_dem(dem), 0).single_faults
    shots = as_words(packed([np.isin(range(71), fired) for fired in ([0, 40], [31, 70], [5], [0, 70])]))
    right, wrong = (packed(np.eye(34)[flipped]) for flipped in ([0, 33, 1, 0], [1, 1, 0, 1]))
    assert faults.contradict(shots, right).tolist() == [False, False, True, False]
    assert faults.contradict(shots, wrong).tolist() == [True, True, True, False]


def test_corrects_pairs_of_faults_at_circuit_distance_five():
    dem = memory(distance=5, rounds=2, p=0.0001).detector_error_model()
    faults = ErrorModel.from_dem(dem).symptoms.toarray()
    first, second = np.random.default_rng(2).integers(len(faults), size=(2, 20_000))
    pairs = np.split(faults[first] ^ faults[second], [dem.num_detectors], axis=1)
    assert not failed("ensemble", dem, *pairs).any()


@pytest.mark.parametrize("spec", EFFORTS)
def test_neither_answer_nor_confidence_depends_on_the_batch(spec):
    dem, detectors, _ = sample(
        qc.circuit("color(5)", "uniform", 0.006, experiment="memory", rounds=2), 90, False
    )
    decoder = qc.decoder(spec).compile_decoder_for_dem(dem=dem)

    def decode(shots):
        return np.column_stack(decoder.decode_with_confidence(bit_packed_detection_event_data=shots))

    shots = packed(detectors)
    together = decode(shots)
    assert len(np.unique(together[:, 1])) > 40
    assert np.array_equal(decode(shots[::-1])[::-1], together)
    assert np.array_equal(np.vstack([decode(shot[None]) for shot in shots[:30]]), together[:30])
    assert np.array_equal(predict(spec, dem, detectors), together[:, :1])


def test_fails_clearly_less_than_relay_on_a_colour_code():
    dem, *shots = sample(qc.circuit("color(9)", "depolarizing", 0.13, basis="XZ"), 3000, False)
    ours = failed("ensemble", dem, *shots)
    assert clearly_better(ours, failed("relay(solutions=3, osd_order=7)", dem, *shots))
    assert ours.mean() == pytest.approx(0.082, abs=0.018)  # qecsim's tensor-network decoder


@pytest.mark.parametrize("spec", EFFORTS)
def test_heralds_that_make_an_error_likely_are_decoded_as_lookup_does(spec):
    dem = """
        detector[herald] D3
        detector[herald] D4
        error(0.01) D0 L0
        error(0.02) D0 D1
        error(0.03) D1 D2
        error(0.04) D2
        error(0.099) D3 D0 L0
        error(0.001) D3
        error(0.05) D4 D1 D2
        error(0.05) D4
    """
    best, gaps = with_confidence("lookup", dem, all_syndromes(5))
    assert (gaps > 1).sum() >= 24
    assert np.array_equal(predict(spec, dem, all_syndromes(5))[gaps > 1], best[gaps > 1])


def test_is_maximum_likelihood_on_erasures():
    circuit = qc.circuit("surface(5)", "erasure", 0.3, basis="XZ")
    dem, *shots = sample(circuit, 3000, False)
    ours, exact = (failed(spec, dem, *shots).sum() for spec in ("ensemble", "bp_osd"))
    assert 50 < exact < 300
    assert abs(ours - exact) < 4 * math.sqrt(exact)


@pytest.mark.parametrize("spec", EFFORTS)
def test_a_cycle_too_long_for_sixteen_bits(spec):
    """Its first tableau is also too small for the shot, and for the room that is there at first."""
    length = 3000
    line = ["error(0.001) D0 L0", *(f"error(0.001) D{i} D{i + 1}" for i in range(length - 1))]
    dem = "\n".join([*line, f"error(0.001) D{length - 1}"])
    assert predict(spec, dem, np.eye(length)[[700, 1400, 1600, 2300]]).ravel().tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize("code", [BB72, "surface(5)", "color(5)"])
def test_the_sectors_are_found_without_tags(code):
    model = ErrorModel.from_dem(
        qc.circuit(code, "uniform", 0.001, experiment="memory", rounds=3).detector_error_model()
    )
    count = model.num_detectors
    symptoms = model.symptoms[:, :count]
    tagged, found = (split_detectors(symptoms, tags) for tags in (model.tags[:count], [""] * count))
    assert 0 < tagged.sum() < count
    assert np.array_equal(tagged ^ found, np.full(count, tagged[0] ^ found[0]))


def test_each_of_two_blocks_is_split():
    one = untagged(memory(distance=5).detector_error_model().flattened())
    two = one + stim.DetectorErrorModel(f"shift_detectors {one.num_detectors}") + one
    parts = [sum(len(s.marginals) for s in rewire(ErrorModel.from_dem(dem), 0).sectors) for dem in (one, two)]
    assert parts[1] == 2 * parts[0] < one.num_errors


def test_the_rewired_graph_of_depolarizing_noise_has_an_x_and_a_z_part_for_each_qubit():
    rewired = rewire(ErrorModel.from_dem(qc.circuit(BB72, p=0.03, basis="XZ").detector_error_model()), 0)
    assert rewired.parts_decide
    for sector in rewired.sectors:
        assert np.diff(sector.partners.starts).tolist() == [1] * 72
        assert sector.marginals / 32 == pytest.approx(math.log(0.97 / 0.02), abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("around", ["{}", "window({}, size=5, commit=2)", "css({0}, {0})"])
def test_the_lowest_effort_fails_less_than_relay_on_a_bicycle_memory(around):
    dem, *shots = sample(qc.circuit(BB72, "uniform", 0.005, experiment="memory", rounds=8), 1000, False)
    ours, theirs = (failed(around.format(spec), dem, *shots).sum() for spec in (EFFORTS[0], "relay"))
    assert 30 < ours < theirs
