import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from tests.decoders.plugins import Answering, Constant
from tests.decoders.support import clearly_better, compile_for, failed, memory, predict, sample


def untagged(shots):
    dem, *rest = shots
    return dem.without_tags(), *rest


@pytest.mark.parametrize(("noise", "good", "bad"), [("bit_flip", "x", "z"), ("phase_flip", "z", "x")])
def test_x_decodes_bit_flips_and_z_phase_flips(noise, good, bad):
    shots = sample(qc.circuit("steane", noise, 0.1, "XZ"), 500)
    right = failed(qc.css(**{good: "lookup", bad: Constant()}), *shots)
    wrong = failed(qc.css(**{bad: "lookup", good: Constant()}), *shots)
    assert np.array_equal(right, failed("lookup", *shots))
    assert np.array_equal(wrong, shots[2].any(axis=1))
    assert not np.array_equal(right, wrong)


def test_each_decoder_gets_its_own_checks_and_marginal_probabilities():
    x, z = Answering(None), Answering(None)
    compile_for(qc.css(x, z), sample(qc.circuit("shor", "depolarizing", 0.15, "XZ"), 1)[0])
    assert [(side.models[0].num_detectors, side.models[0].num_observables) for side in (x, z)] == [
        (6, 1),
        (2, 1),
    ]
    assert [e.args_copy()[0] for e in x.models[0] if e.type == "error"] == pytest.approx([0.1] * 9)
    in_block = (1 - 0.8**3) / 2
    assert [e.args_copy()[0] for e in z.models[0] if e.type == "error"] == pytest.approx([in_block] * 3)


@pytest.mark.parametrize("basis", ["X", "XZ"])
@pytest.mark.parametrize("inner", ["bp_osd", "matching"])
def test_sharpening_helps_under_depolarizing_noise(inner, basis):
    shots = sample(qc.circuit("toric(d=6)", "depolarizing", 0.11, basis), 3000)
    assert clearly_better(failed(qc.css(inner, inner, True), *shots), failed(qc.css(inner, inner), *shots))


def test_sharpening_keeps_the_bit_flip_prediction():
    dem, detectors, _ = sample(qc.circuit("steane", "depolarizing", 0.1, "XZ"), 500)
    plain, sharp = (predict(qc.css("lookup", "lookup", sharpen), dem, detectors) for sharpen in (False, True))
    assert plain[:, 1].any()
    assert np.array_equal(plain[:, 1], sharp[:, 1])


@pytest.mark.parametrize("decompose", [False, True])
def test_finds_the_sectors_of_a_model_without_tags(decompose):
    shots = sample(qc.circuit("surface(d=3)", "depolarizing", 0.1, "XZ"), 500, decompose)
    decoder = "css(x=lookup, z=lookup)"
    assert np.array_equal(failed(decoder, *untagged(shots)), failed(decoder, *shots))


@pytest.mark.parametrize("decompose", [False, True])
@pytest.mark.parametrize("basis", ["x", "z"])
def test_a_foreign_circuit_gives_x_the_sector_of_observable_0(basis, decompose):
    x = Answering(None)
    compile_for(qc.css(x=x), sample(memory(f"surface_code:rotated_memory_{basis}"), 1, decompose)[0])
    assert x.models[0].num_detectors == 16  # Four checks, in three rounds and the readout.


@pytest.mark.parametrize("decompose", [False, True])
@pytest.mark.parametrize("rounds", [1, 2, 3, 5])
def test_matching_in_each_sector_is_as_good_as_matching_on_a_foreign_circuit(rounds, decompose):
    circuit = memory(distance=5, rounds=rounds, p=0.008)
    ours = failed("css(x=matching, z=matching)", *sample(circuit, 3000, decompose))
    assert not clearly_better(failed("matching", *sample(circuit, 3000)), ours)


def test_a_foreign_model_that_does_not_split_goes_whole_to_x():
    shots = untagged(sample(qc.circuit("five_qubit", "depolarizing", 0.1, "XZ"), 300, decompose=False))
    whole = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(0.1) D1 D2 L1\nerror(0.1) D2")
    assert predict(qc.css("lookup", Constant()), whole, [[1, 1, 0], [0, 1, 1]]).tolist() == [[1, 0], [0, 1]]
    assert np.array_equal(failed("css(x=lookup, z=lookup)", *shots), failed("lookup", *shots))


def test_refuses_a_code_that_is_not_css():
    with pytest.raises(qc.InputError, match=r"mixes X and Z.*bp_osd"):
        compile_for("css", sample(qc.circuit("five_qubit", p=0.1), 1, decompose=False)[0])


def test_refuses_to_sharpen_erasures():
    with pytest.raises(qc.InputError, match="sharpen off"):
        compile_for("css(sharpen=True)", sample(qc.circuit("steane", "erasure", 0.1, "XZ"), 1, False)[0])


@pytest.mark.parametrize("answer", [[[0]], np.zeros((1, 1), bool), np.zeros(1, "u1"), np.zeros((2, 1), "u1")])
def test_names_an_inner_decoder_that_answers_in_the_wrong_form(answer):
    with pytest.raises(qc.InputError, match=r"Answering must return a uint8 array of shape \(1, 1\)"):
        predict(qc.css(x=Answering(lambda _: answer)), "error(0.1) D0 L0", [[1]])


def test_does_not_pass_off_a_discarded_shot_as_a_prediction():
    decoder = qc.css(x=Answering(lambda shots: np.hstack([np.ones_like(shots), shots])))
    assert predict(decoder, "error(0.1) D0 L0", [[0]]).tolist() == [[1]]
    with pytest.raises(qc.InputError, match="discard"):
        predict(decoder, "error(0.1) D0 L0", [[1]])


def test_names_an_inner_decoder_that_cannot_be_compiled():
    class FilesOnly(sinter.Decoder):
        pass

    with pytest.raises(qc.InputError, match="FilesOnly must implement compile_decoder_for_dem"):
        compile_for(qc.css(x=FilesOnly()), "error(0.1) D0 L0")
