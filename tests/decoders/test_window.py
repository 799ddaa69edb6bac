import re

import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.decoders.dem.window._decoder import window
from tests.decoders.support import clearly_better, compile_for, failed, memory, packed, predict, sample


class Recording(sinter.Decoder):
    """Keeps the models that it is given, and hands them on."""

    def __init__(self, inner="matching"):
        self.inner, self.models = inner, []

    def compile_decoder_for_dem(self, *, dem):
        self.models.append(dem)
        return qc.decoder(self.inner).compile_decoder_for_dem(dem=dem)


def models_seen(dem, size=4, commit=2):
    recording = Recording("bp")
    compile_for(window(recording, size, commit), dem)
    return recording.models


def with_coordinates(dem, change):
    """The model with each detector's coordinates replaced by ``change(index, coordinates)``."""
    errors = [line for line in str(dem.flattened()).splitlines() if line.startswith("error")]
    places = {index: change(index, place) for index, place in dem.get_detector_coordinates().items()}
    detectors = [
        f"detector({', '.join(map(str, place))}) D{index}" for index, place in places.items() if place
    ]
    return stim.DetectorErrorModel("\n".join(errors + detectors))


def single_errors(dem):
    errors = [line for line in dem.flattened() if line.type == "error"]
    flips = np.zeros((len(errors), dem.num_detectors + dem.num_observables), np.uint8)
    for row, error in zip(flips, errors, strict=True):
        for target in error.targets_copy():
            if not target.is_separator():
                row[target.val + dem.num_detectors * target.is_logical_observable_id()] ^= 1
    return np.split(flips, [dem.num_detectors], axis=1)


@pytest.mark.parametrize(("size", "commit"), [(2, 1), (3, 1), (4, 3), (5, 2), (9, 8)])
@pytest.mark.parametrize(("inner", "decompose"), [("matching", True), ("bp_osd(order=20)", False)])
def test_corrects_every_single_error(inner, decompose, size, commit):
    dem = memory(rounds=9, p=0.001).detector_error_model(decompose_errors=decompose)
    assert not failed(f"window({inner}, {size}, {commit})", dem, *single_errors(dem)).any()


@pytest.mark.parametrize(("inner", "decompose"), [("matching", True), ("bp_osd", True), ("bp_osd", False)])
def test_is_about_as_accurate_as_its_decoder_and_needs_its_overlap(inner, decompose):
    shots = sample(memory(rounds=18), 3000, decompose)
    whole, sliding = failed(inner, *shots), failed(f"window({inner}, size=6)", *shots)
    assert whole.sum() > 50
    assert not clearly_better(whole, sliding)
    assert clearly_better(sliding, failed(f"window({inner}, size=2, commit=2)", *shots))


def test_correlated_matching_keeps_its_gain():
    shots = sample(memory(distance=5, rounds=25, p=0.005), 6000)
    assert clearly_better(failed("window(matching(correlated=True))", *shots), failed("matching", *shots))


def test_equal_windows_compile_once_and_ask_only_for_what_is_committed():
    short, long = (models_seen(memory(rounds=rounds).detector_error_model()) for rounds in (15, 121))
    assert len(short) == len(long) <= 4
    assert max(dem.num_detectors for dem in long) == 4 * 8
    assert max(dem.num_observables for dem in long) <= 8 + 1


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda index, place: [], id="none"),
        pytest.param(lambda index, place: [index], id="index"),
        pytest.param(lambda index, place: place[::-1], id="time first"),
        pytest.param(lambda index, place: [*place, index % 2], id="annotated"),
        pytest.param(lambda index, place: [*place[:2], 0], id="time never advanced"),
        pytest.param(lambda index, place: [*place[:2], 2.5 * place[2] - 7], id="scaled"),
    ],
)
def test_finds_the_rounds_whatever_the_coordinates(change):
    dem = with_coordinates(memory(rounds=31).detector_error_model(), change)
    assert 4 * 8 <= max(model.num_detectors for model in models_seen(dem)) < 5 * 8
    assert not failed("window(bp_osd(order=20), size=4)", dem, *single_errors(dem)).any()


def test_time_coordinates_count_even_when_detectors_are_out_of_order():
    dem = memory(rounds=15).detector_error_model().flattened()
    order = np.random.default_rng(0).permutation(dem.num_detectors)
    dem = stim.DetectorErrorModel(re.sub(r"D(\d+)", lambda hit: f"D{order[int(hit[1])]}", str(dem)))
    assert max(model.num_detectors for model in models_seen(dem)) == 4 * 8
    assert not failed("window(bp_osd(order=20), size=4)", dem, *single_errors(dem)).any()


def test_one_round_is_passed_through():
    channel = sample(qc.circuit("surface(d=9)", "bit_flip", 0.1, "Z"), 1)[0]
    line = "".join(f"error(0.1) D{x} D{x + 1} L0\ndetector({x}, 0) D{x}\n" for x in range(20))
    for dem in (channel, stim.DetectorErrorModel(line + "detector(20, 0) D20")):
        assert models_seen(dem, 2, 1) == [dem]


def heralded_line(rounds):
    """A repetition code of distance 5 with erased data and noisy measurements."""
    circuit = stim.Circuit("MPP Z0*Z1 Z1*Z2 Z2*Z3 Z3*Z4")
    for time in range(rounds):
        circuit += stim.Circuit("HERALDED_ERASE(0.25) 0 1 2 3 4")
        circuit += stim.Circuit("".join(f"DETECTOR[herald]({x}, {time}) rec[{x - 5}]\n" for x in range(5)))
        circuit += stim.Circuit(f"MPP({0.001 * (time < rounds - 1)}) Z0*Z1 Z1*Z2 Z2*Z3 Z3*Z4")
        checks = (f"DETECTOR[check=Z]({x}, {time}) rec[{x - 4}] rec[{x - 13}]\n" for x in range(4))
        circuit += stim.Circuit("".join(checks))
    return circuit + stim.Circuit("M 0\nOBSERVABLE_INCLUDE[logical=Z](0) rec[-1]")


@pytest.mark.parametrize("inner", ["bp_osd", "matching", "css"])
def test_heralds_reach_the_decoder(inner):
    dem, detectors, observables = sample(heralded_line(10), 150)
    erased = detectors.reshape(150, 10, 9)[:, :, :5].sum(axis=2).max(axis=1)
    assert (erased == 4).sum() > 10
    assert observables.mean() > 0.3
    assert failed(f"window({inner}, size=4)", dem, detectors, observables)[erased < 5].sum() <= 1


def test_windows_keep_tags_and_coordinates():
    for dem in models_seen(sample(heralded_line(10), 1)[0]):
        text = str(dem)
        assert (text.count("detector[herald]"), text.count("detector[check=Z]")) == (20, 16)
        assert text.count("logical_observable[logical=Z]") == dem.num_observables
        assert len({place[-1] for place in dem.get_detector_coordinates().values()}) == 4


def test_likely_errors_and_many_observables():
    """Each round's two detectors name its error, and observable 70 is always flipped."""
    lines = [f"error({0.9 if t % 3 else 0.1}) D{2 * t} D{2 * t + 1} L{t}" for t in range(70)]
    lines += [f"detector({index % 2}, {index // 2}) D{index}" for index in range(140)]
    errors = np.random.default_rng(0).integers(2, size=(20, 70))
    answers = predict("window(size=3)", "\n".join([*lines, "error(1) L70"]), errors.repeat(2, axis=1))
    assert np.array_equal(answers, np.column_stack([errors, np.ones(20)]))


class Discarding(sinter.Decoder, sinter.CompiledDecoder):
    """Gives up on every shot with a detection event."""

    def __init__(self, width=0):
        self.width = width

    def compile_decoder_for_dem(self, *, dem):
        return Discarding((dem.num_observables + 7) // 8)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        answers = np.zeros((len(bit_packed_detection_event_data), self.width + 1), np.uint8)
        answers[:, -1] = bit_packed_detection_event_data.any(axis=1)
        return answers


def test_a_shot_that_any_window_discards_is_discarded():
    dem, detectors, _ = sample(memory(rounds=9, p=0.001), 200)
    answers = compile_for(window(Discarding(), 3, 1), dem)(packed(detectors))
    assert 20 < answers[:, -1].sum() < 180
    assert np.array_equal(answers[:, -1], detectors.any(axis=1))


def test_refuses_to_commit_more_than_it_sees():
    with pytest.raises(qc.InputError, match="Lower commit"):
        qc.decoder("window(size=3, commit=4)")
