"""What every decoder must do. A newly registered decoder joins by itself."""

import pickle

import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from tests.decoders.support import (
    PEER_MODULES,
    all_syndromes,
    compile_for,
    failed,
    for_any_model,
    if_installed,
    memory,
    packed,
    predict,
    sample,
)

VARIANTS = [
    "matching(correlated=True)",
    "bp_osd(order=5)",
    "bp_osd(order=100000)",
    "css(x=lookup, z=matching)",
    "css(sharpen=True)",
    "css(x=matching, z=matching, sharpen=True)",
    "window(matching, size=4, commit=1)",
]
LINE = "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1"
LINE_ANSWERS = [[0], [0], [1], [0]]
OURS = [name for name in for_any_model() if name not in PEER_MODULES]


@pytest.fixture(params=[*OURS, *VARIANTS, *map(if_installed, PEER_MODULES)])
def spec(request):
    return request.param


def repeatable(spec):
    """relay-bp's random stream runs on from shot to shot, so only its first leg repeats."""
    return "relay_bp(legs=0)" if spec == "relay_bp" else spec


def refuses(spec, dem, limits):
    """Whether the model is past a stated limit of the decoder, which must then name another."""
    if not any(name in spec for name in limits):
        return False
    with pytest.raises(qc.InputError, match="bp_osd"):
        compile_for(spec, dem)
    return True


def test_corrects_one_error_on_a_line(spec):
    assert predict(spec, LINE, all_syndromes(2)).tolist() == LINE_ANSWERS


def test_follows_the_priors(spec):
    dem = "error(0.001) D0 L0\nerror(0.3) D0 D1\nerror(0.3) D1"
    assert predict(spec, dem, [[1, 0]]).tolist() == [[0]]


def test_pickles_after_use_and_keeps_its_settings(spec):
    decoder = qc.decoder(spec)
    before = pickle.dumps(decoder)
    predict(decoder, LINE, all_syndromes(2))
    assert pickle.dumps(decoder) == before
    copy = pickle.loads(before)
    assert repr(copy) == repr(decoder)
    assert predict(copy, LINE, all_syndromes(2)).tolist() == LINE_ANSWERS


def test_keeps_no_state_between_models(spec):
    decoder = qc.decoder(spec)
    first = compile_for(decoder, LINE)
    second = compile_for(decoder, "error(0.1) D0\nerror(0.1) D0 D1\nerror(0.1) D1 L0")
    assert first(packed(all_syndromes(2))).tolist() == LINE_ANSWERS
    assert second(packed(all_syndromes(2))).tolist() == [[0], [1], [0], [0]]


@pytest.mark.parametrize("noise", ["depolarizing", "biased(eta=3)"])
def test_a_shot_does_not_depend_on_its_batch(spec, noise):
    dem, detectors, _ = sample(qc.circuit("surface(d=3)", noise, 0.2, "XZ"), 300)
    decode, shots = compile_for(repeatable(spec), dem), packed(detectors)
    whole = decode(shots)
    kept = whole.copy()
    assert kept.any()
    assert np.array_equal(np.vstack([decode(part) for part in np.split(shots, [1, 32, 65])]), kept)
    assert np.array_equal(decode(shots[::-1])[::-1], kept)
    assert np.array_equal(whole, kept)


@pytest.mark.parametrize("extra", ["", "\nerror(0.9) D0"])
def test_leaves_its_input_unchanged_and_takes_any_layout(spec, extra):
    dem = stim.DetectorErrorModel(LINE + extra + "\ndetector D11")
    text, decode = str(dem), compile_for(repeatable(spec), dem)
    shots = packed(np.pad(all_syndromes(2), ((0, 0), (0, 10))))
    kept, answer = shots.copy(), decode(shots)
    assert np.array_equal(shots, kept)
    assert str(dem) == text
    shots.flags.writeable = False
    assert np.array_equal(decode(shots), answer)
    assert np.array_equal(decode(np.asfortranarray(shots)), answer)


@pytest.mark.parametrize("dem", [LINE, "", "error(0.1) D0 L0\nerror(0.1) D1 L1\nerror(0.1) D0 L0 ^ D1 L1"])
def test_zero_shots(spec, dem):
    dem = stim.DetectorErrorModel(dem)
    assert predict(spec, dem, np.zeros((0, dem.num_detectors))).shape == (0, dem.num_observables)


@pytest.mark.parametrize(
    ("dem", "syndromes", "answers"),
    [
        pytest.param("", [[], []], [[], []], id="empty"),
        pytest.param("detector D1\nlogical_observable L0", [[0, 0], [1, 0]], [[0], [0]], id="no errors"),
        pytest.param("error(0) D0 L0", [[0]], [[0]], id="p=0"),
        pytest.param("error(0.1) L0\nerror(0.9) L1", [[], []], [[0, 1]] * 2, id="no detectors"),
        pytest.param("error(0.1) D0 D1\nerror(0.1) D0", [[1, 1]], [[]], id="no observables"),
        pytest.param("error(0.1)\nerror(0.1) D0 D0\nerror(0.1) D0 L0", [[1]], [[1]], id="no symptom"),
        pytest.param("error(0.5) D0 L0", [[0], [1]], [[0], [1]], id="p=1/2"),
        pytest.param("error(1e-300) D0 L0", [[0], [1]], [[0], [1]], id="tiny p"),
        pytest.param("error(1) D0 L0\nerror(0.1) D0", [[0], [1]], [[1], [1]], id="p=1"),
        pytest.param("error(1) D0 L0\nerror(1) D0 L0", [[0]], [[0]], id="p=1 twice"),
        pytest.param(LINE.replace("0.1", "0.9"), all_syndromes(2), [[1], [1], [0], [1]], id="p>1/2"),
        pytest.param("error(0.1) D0 L0\nerror(0.2) D0", [[1]], [[0]], id="likelier last"),
        pytest.param("error(0.2) D0 L0\nerror(0.1) D0", [[1]], [[1]], id="likelier first"),
        pytest.param("error(0.15) D0\n" + "error(0.1) D0 L0\n" * 4, [[1]], [[1]], id="duplicates add"),
        pytest.param("error(0.1) D0 D1 L0 ^ D2 D3 L1", [[1] * 4], [[1, 1]], id="separator"),
        pytest.param("error(0.1) D0 L0 ^ D1 L0", [[1, 1]], [[0]], id="observable in two parts"),
        pytest.param("error(0.1) D0 D1 ^ L0", [[1, 1]], [[1]], id="part without detectors"),
        pytest.param("error(0.1) D0 ^ D1 ^ L0", [[1, 1]], [[1]], id="third part without detectors"),
    ],
)
def test_corner_models(spec, dem, syndromes, answers):
    assert predict(spec, dem, syndromes).tolist() == answers


@pytest.mark.parametrize("noise", ["depolarizing", "erasure"])
def test_no_noise_means_no_failures(spec, noise):
    assert not failed(spec, *sample(qc.circuit("toric(d=5)", noise, 0, "XZ"), 40)).any()


def test_most_sparse_erasures_are_corrected(spec):
    dem, detectors, observables = sample(qc.circuit("surface(d=3)", "erasure", 0.04, "XZ"), 1500)
    if not refuses(spec, dem, ["correlated", "tensor_network"]) and "sharpen" not in spec:
        assert failed(spec, dem, detectors, observables).sum() < observables.any(axis=1).sum() / 5


def test_certain_bit_flips_are_undone(spec):
    dem, detectors, observables = sample(qc.circuit("surface(d=3)", "bit_flip", 1, "XZ"), 5)
    assert observables.any()
    assert not failed(spec, dem, detectors, observables).any()


def test_predicts_more_than_64_observables(spec):
    flips = np.random.default_rng(0).integers(2, size=(3, 130))
    dem = "\n".join(
        f"error(0.1) D{row} " + " ".join(f"L{index}" for index in np.flatnonzero(flips[row]))
        for row in range(3)
    )
    syndromes = all_syndromes(3)
    assert np.array_equal(predict(spec, dem + "\nlogical_observable L129", syndromes), syndromes @ flips % 2)


def test_decodes_a_code_with_more_than_64_logical_qubits(spec):
    checks = np.kron(np.eye(70, dtype=int), [[1, 1, 0], [0, 1, 1]])
    circuit = qc.circuit(qc.CSSCode(np.zeros((0, 210), int), checks), "bit_flip", 0.002, "Z")
    dem, detectors, observables = sample(circuit, 2000)
    if not refuses(spec, dem, ["lookup"]):
        assert observables[:, 64:].sum() > 5
        assert failed(spec, dem, detectors, observables).sum() <= 10  # 1.7 are expected.


def test_returns_on_unexplained_syndromes_and_still_decodes_the_rest(spec):
    dem = "error(0.1) D0 D1 L0\nerror(0.1) D1 D2\nerror(0.1) D0 D2\ndetector D3"
    syndromes = all_syndromes(4)
    explained = (syndromes.sum(axis=1) % 2 == 0) & (syndromes[:, 3] == 0)
    assert predict(spec, dem, syndromes)[explained].tolist() == [[0], [0], [0], [1]]


def test_repeat_blocks_mean_what_they_unroll_to(spec):
    dem = "error(0.1) D0 L0\nrepeat 3 {\nerror(0.1) D0 D1\nshift_detectors 1\n}\nerror(0.1) D0"
    syndromes = all_syndromes(4)
    others_flipped = np.cumsum(syndromes, axis=1) % 2
    assert np.array_equal(predict(spec, dem, syndromes)[:, 0], others_flipped.sum(axis=1) > 2)


def test_an_error_on_three_detectors_is_decoded_or_refused(spec):
    dem = "error(0.1) D0 D1 D2 L0"
    if not refuses(spec, dem, ["x=matching"] if spec.startswith("css") else ["matching"]):
        assert predict(spec, dem, [[0, 0, 0], [1, 1, 1]]).tolist() == [[0], [1]]


def test_a_qubit_in_17_checks(spec):
    star = np.hstack([np.ones((17, 1), int), np.eye(17, dtype=int)])
    circuit = qc.circuit(qc.CSSCode(np.zeros((0, 18), int), star), "bit_flip", 0.03, "Z")
    dem, detectors, observables = sample(circuit, 300, decompose=False)
    if not refuses(spec, dem, ["x=matching"] if spec.startswith("css") else ["matching"]):
        assert detectors.sum(axis=1).max() > 12
        assert not failed(spec, dem, detectors, observables).any()


@pytest.mark.parametrize(
    ("task", "rounds"),
    [
        ("repetition_code:memory", 6),
        ("surface_code:rotated_memory_x", 2),
        ("surface_code:rotated_memory_z", 2),
    ],
)
def test_halves_the_failures_of_stims_own_circuits(spec, task, rounds):
    dem, detectors, observables = sample(memory(task, rounds=rounds), 5000)
    if not refuses(spec, dem, ["tensor_network"] * task.startswith("surface")):
        assert failed(spec, dem, detectors, observables).sum() < observables.sum() / 2


def test_works_through_sinters_file_interface(spec):
    answers = sinter.predict_observables(
        dem=stim.DetectorErrorModel(LINE),
        dets=all_syndromes(2).astype(bool),
        decoder="ours",
        custom_decoders={"ours": qc.decoder(spec)},
    )
    assert answers.tolist() == LINE_ANSWERS


def test_refuses_shots_of_the_wrong_form(spec):
    decode = compile_for(spec, LINE)
    for shape, dtype in [
        ((3, 2), np.uint8),
        ((3, 0), np.uint8),
        (1, np.uint8),
        ((3, 1), bool),
        ((3, 1), int),
    ]:
        with pytest.raises(qc.InputError, match="bit_packed=True"):
            decode(np.zeros(shape, dtype))
    with pytest.raises(qc.InputError, match="separate_observables=True"):
        decode(np.array([[4]], np.uint8))


@pytest.mark.parametrize("name", qc.sinter_decoders())
def test_refuses_an_unknown_option(name):
    with pytest.raises(qc.InputError, match="colour"):
        qc.decoder(f"{name}(colour=1)")
