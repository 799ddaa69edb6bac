"""Confidences, against every error of small models."""

import collections
import itertools
import math

import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.decoders._contract import compile_decoder
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.experiments._build import error_model
from qsim_codes.studies._settings import settings
from tests.decoders.support import all_syndromes, packed

CHAIN = "error(0.1) D0\nerror(0.2) D0 D1\nerror(0.05) D1 L0\n"
GRAPHS = {
    "chain": CHAIN,
    "observable inside": "error(0.1) D0\nerror(0.2) D0 D1 L0\nerror(0.3) D1 D2\nerror(0.15) D0 D2 L0\n"
    "error(0.05) D2",
    "two patches": CHAIN + "error(0.02) D2 L1\nerror(0.3) D2 D3\nerror(0.12) D3",
    "one observable on two patches": CHAIN + "error(0.02) D2 L0\nerror(0.3) D2 D3\nerror(0.12) D3",
    "three sides": "error(0.1) D0 L0\nerror(0.2) D1 L1\nerror(0.07) D2\nerror(0.3) D0 D3\nerror(0.25) D1 D3\n"
    "error(0.13) D2 D3",
    "four sides": "error(0.1) D0 L0\nerror(0.2) D1 L1\nerror(0.07) D2\nerror(0.3) D0 D3\nerror(0.25) D1 D3\n"
    "error(0.13) D2 D3\nerror(0.02) D3 L0 L1",
    "both sides at one detector": "error(0.1) D0\nerror(0.02) D0 L0",
    "an unseen flip": CHAIN + "error(0.04) L0",
    "a likely error": CHAIN.replace("0.2", "0.8"),
    "one class": "error(0.1) D0 D1\nerror(0.2) D1 L0",
    "no detector": "error(0.1) L0",
    "no observable": "error(0.1) D0",
}


def confident(decoder, dem, syndromes):
    compiled = qc.decoder(decoder).compile_decoder_for_dem(dem=stim.DetectorErrorModel(str(dem)))
    shots = packed(syndromes)
    predictions, confidence = compiled.decode_with_confidence(bit_packed_detection_event_data=shots)
    assert np.array_equal(
        predictions, compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    )
    return confidence


def gap(classes):
    second, best = sorted([0, *classes.values()])[-2:]
    return math.log(best / second) if second else math.inf


def by_brute_force(text, combine):
    """The syndromes that can happen, and their gaps. ``combine`` adds an error to its class."""
    dem, table = (
        stim.DetectorErrorModel(text),
        collections.defaultdict(lambda: collections.defaultdict(float)),
    )
    for happened in itertools.product([False, True], repeat=len(dem)):
        flipped, probability = set(), 1.0
        for error, has_happened in zip(dem, happened, strict=True):
            probability *= error.args_copy()[0] if has_happened else 1 - error.args_copy()[0]
            flipped ^= set(map(str, error.targets_copy())) if has_happened else set()
        classes = table[tuple(f"D{index}" in flipped for index in range(dem.num_detectors))]
        key = frozenset(name for name in flipped if name[0] == "L")
        classes[key] = combine([classes[key], probability])
    return np.array(list(table), np.uint8), [gap(classes) for classes in table.values()]


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize(
    ("decoder", "combine"), [("lookup", sum), ("matching", max), ("matching(True)", max)]
)
def test_lookup_compares_whole_classes_and_matching_their_likeliest_errors(name, decoder, combine):
    syndromes, expected = by_brute_force(GRAPHS[name], combine)
    assert confident(decoder, GRAPHS[name], syndromes) == pytest.approx(expected, abs=1e-5)


def test_lookup_is_exact_on_hyperedges():
    text = "error(0.1) D0 D1 D2 L0\nerror(0.2) D0 L1\nerror(0.3) D1\nerror(0.15) D2 L0\nerror(0.05) D0 D1\n"
    syndromes, expected = by_brute_force(text + "error(0.25) D1 D2 L1", sum)
    assert confident("lookup", text + "error(0.25) D1 D2 L1", syndromes) == pytest.approx(expected)


@pytest.mark.parametrize("decoder", ["lookup", "matching"])
def test_a_herald_changes_the_gap(decoder):
    """Two qubits of a repetition code are flipped, and the third may be erased."""
    text = "error(0.1) D0\nerror(0.1) D0 D1\nerror(0.1) D2\nerror(0.1) D2 ^ D1 L0\ndetector[herald] D2"
    found = confident(decoder, text, [[0, 0, 0], [0, 0, 1], [1, 0, 1]])
    assert found == pytest.approx([math.inf, 2 * math.log(9), 0], abs=1e-4)


@pytest.mark.parametrize("decoder", ["lookup", "matching"])
def test_an_erasure_that_no_detector_sees_leaves_a_tie(decoder):
    text = "error(0.1) D0\nerror(0.1) D0 ^ L0\ndetector[herald] D0"
    assert confident(decoder, text, [[0], [1]]).tolist() == [math.inf, 0]


def decoded_setting(shots, **keys):
    [setting] = settings(qc.Study(confidence=True, basis="XZ", **keys))
    detectors, flips = setting.source.shots(setting.circuit, 1)(shots)
    return setting, detectors, flips, compile_decoder(qc.lookup(), setting.problem).decode(detectors)


def test_lookup_on_a_repetition_code_of_qutrits():
    code = qc.CSSCode(np.zeros((0, 2), int), [[1, 2]], q=3)
    _, detectors, _, result = decoded_setting(200, codes=code, noise="bit_flip", p=0.2)
    # No error (0.8^2) against both qutrits shifted alike (0.1^2). Otherwise either qutrit may be the one.
    assert result.confidence == pytest.approx(np.where(detectors.any(axis=1), 0, math.log(64)), abs=1e-9)


def test_erased_symbols_leave_a_tie_just_when_they_reach_the_distance_of_an_mds_code():
    setting, detectors, _, result = decoded_setting(
        300, codes="quantum_mds(q=7, n=6, d=3)", noise="erasure", p=0.4
    )
    heralds = np.unpackbits(detectors, axis=1, count=setting.circuit.num_detectors, bitorder="little")[:, -6:]
    assert result.confidence.tolist() == np.where(heralds.sum(axis=1) >= 3, 0, np.inf).tolist()


def test_the_gap_of_correlated_matching_predicts_its_failures():
    circuit = qc.circuit("surface(3)", p=0.006, experiment="memory")
    shots, flips = circuit.compile_detector_sampler(seed=1).sample(
        20_000, bit_packed=True, separate_observables=True
    )
    compiled = qc.decoder("matching(correlated=True)").compile_decoder_for_dem(dem=error_model(circuit))
    predictions, gaps = compiled.decode_with_confidence(bit_packed_detection_event_data=shots)
    assert np.array_equal(
        predictions, compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    )
    failed = (predictions != flips).any(axis=1)
    for chosen in (gaps < 2, gaps >= 2):
        assert failed[chosen].sum() == pytest.approx((1 / (1 + np.exp(gaps[chosen]))).sum(), rel=0.25)


def test_css_takes_the_lesser_gap_of_its_halves_which_is_exact_if_they_are_independent():
    syndromes, expected = by_brute_force(GRAPHS["two patches"], sum)
    for spec in ("css(x=lookup, z=lookup)", "css(x=auto, z=auto)", "window(lookup)"):
        assert confident(spec, GRAPHS["two patches"], syndromes) == pytest.approx(expected)
    assert confident("css(x=lookup, z=lookup)", "error(0.1) D0\nlogical_observable L0", [[1]]) == [math.inf]


@pytest.mark.parametrize(
    ("decoder", "dem", "reason"),
    [
        (
            "matching",
            "error(0.1) D0 D1\nerror(0.1) D1 D2\nerror(0.1) D0 D2 L1",
            "closed loop of errors flips L1",
        ),
        ("matching", "error(0.1) D0\n" + "".join(f"error(0.1) D0 L{k}\n" for k in range(6)), "limit of 32"),
        ("matching", "error(0.1) D0 L70", "71 observables"),
        ("bp", CHAIN, "bp gives no confidence"),
        ("css(x=lookup)", GRAPHS["two patches"], "gives no confidence"),
        (
            "window(matching, 2)",
            error_model(qc.circuit("surface(5)", p=0.01, experiment="memory")),
            "in a window",
        ),
    ],
    ids=["torus", "sides", "observables", "bp", "css", "window"],
)
def test_a_decoder_that_has_no_confidence_says_why(decoder, dem, reason):
    with pytest.raises(qc.InputError, match=reason):
        confident(decoder, dem, np.zeros((1, stim.DetectorErrorModel(str(dem)).num_detectors), np.uint8))


class Answering(sinter.Decoder, sinter.CompiledDecoder):
    def __init__(self, answer):
        self.answer = answer

    def compile_decoder_for_dem(self, *, dem):
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        return np.zeros((len(bit_packed_detection_event_data), 1), np.uint8)

    def decode_with_confidence(self, **shots):
        return self.answer(self.decode_shots_bit_packed(**shots))


class Holding(sinter.Decoder):
    def compile_decoder_for_dem(self, *, dem):
        return qc.lookup().compile_decoder_for_dem(dem=dem)


def from_user(decoder):
    problem = DecodingProblem.from_dem(stim.DetectorErrorModel(CHAIN), wants_confidence=True)
    return compile_decoder(decoder, problem).decode(packed(all_syndromes(2))).confidence


def test_a_users_decoder_gives_its_own_confidence_or_that_of_the_one_it_returns():
    mine = Answering(lambda predictions: (predictions, [0, 1, 2.5, math.inf]))
    assert from_user(mine).tolist() == from_user(qc.css(x=mine, z=mine)).tolist() == [0, 1, 2.5, math.inf]
    assert from_user(Holding())[0] == pytest.approx(math.log(9 * 4 * 19))


@pytest.mark.parametrize(
    ("answer", "found"),
    [
        (lambda predictions: predictions, "ndarray"),
        (lambda predictions: (predictions, [1, 2]), r"shape \(2,\)"),
        (lambda predictions: (predictions, [1, 2, 3, math.nan]), "the confidence nan"),
        (lambda predictions: (predictions, [1, -2, 3, 4]), "the confidence -2"),
    ],
)
def test_a_users_malformed_confidence_is_named(answer, found):
    with pytest.raises(qc.InputError, match=f"It returned .*{found}"):
        from_user(Answering(answer))
