import numpy as np
import pytest
import sinter
import stim

import qsim_codes as qc
from qsim_codes.experiments._build import outline
from tests.decoders.support import clearly_better, compile_for, packed, predict

METHODS = ["sequential", "parallel", "bp"]
HEAVY = {"d1": 5, "d2": 9}


def mistakes(method, circuit, shots):
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    return predict(qc.error_reduction_decoder(method), outline(circuit), detectors) != flips


def failed(method, code, p, shots, noise="depolarizing", basis="XZ"):
    return mistakes(method, qc.circuit(code, noise, p, basis), shots).any(axis=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
@pytest.mark.parametrize("size", [{"k": 32}, {"k": 64}, {"k": 512}, {"k": 768, "rate": 0.5}])
def test_every_single_error_is_corrected_with_the_degrees_meant_for_the_method(method, basis, size):
    code = qc.spielman(**size, **({} if method == "bp" else HEAVY))
    logicals = np.vstack([{"X": code.logical_x, "Z": code.logical_z}[kind].toarray() for kind in basis])
    # Column j of a matrix of operators says which of them the j-th single X or Z error flips.
    found = predict(
        qc.error_reduction_decoder(method),
        outline(qc.circuit(code, p=0.001, basis=basis)),
        code.stabilizers.toarray().T,
    )
    assert np.array_equal(found, logicals.T)


def test_bp_fails_less_as_the_code_grows_and_seldom_at_4096():
    small, large = (
        failed("bp", qc.spielman(k), 0.012, shots).mean() for k, shots in [(128, 3000), (4096, 600)]
    )
    assert large < small
    assert large <= 0.01


@pytest.mark.parametrize("method", ["sequential", "parallel"])
def test_flipping_seldom_fails_at_4096(method):
    assert failed(method, qc.spielman(4096, **HEAVY), 0.0015, 600).mean() <= 0.01


@pytest.mark.parametrize("method", METHODS)
def test_one_stage_leaves_fewer_errors_than_it_was_given(method):
    wrong = mistakes(method, qc.circuit(qc.error_reduction(2048, 1024), "bit_flip", 0.003, "Z"), 200)
    assert wrong.mean() < 0.003 / 4


def test_bp_is_near_maximum_likelihood_on_a_small_code():
    circuit = qc.circuit(qc.error_reduction(2, 8, 3, 2), "depolarizing", 0.03, "XZ")
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(20_000, separate_observables=True)
    best, ours = (
        (predict(spec, circuit.detector_error_model(), detectors) != flips).any(axis=1).sum()
        for spec in ("lookup", "error_reduction(bp)")
    )
    assert 100 < best <= ours < 2 * best


def test_bp_uses_the_link_between_x_and_z():
    circuit = qc.circuit(qc.spielman(512), "depolarizing", 0.048, "XZ")
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(200, separate_observables=True)
    rate = 0.032  # The same bit flips and phase flips, were they independent.
    independent = str(outline(circuit)).replace(
        "0.016,0.016,0.016", f"{rate - rate**2},{rate**2},{rate - rate**2}"
    )
    linked, apart = (
        (predict("error_reduction(bp)", dem, detectors) != flips).any(axis=1)
        for dem in (outline(circuit), independent)
    )
    assert clearly_better(linked, apart)


def test_bp_uses_heralds():
    assert failed("bp", qc.spielman(1024), 0.12, 200, "erasure").mean() < 0.1  # Unheralded, this is p = 0.09.


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise", ["depolarizing", "erasure"])
def test_no_noise_means_no_failures(method, noise):
    assert not failed(method, "spielman(128)", 0, 40, noise).any()


@pytest.mark.parametrize("method", METHODS)
def test_any_syndrome_gets_an_answer_that_does_not_depend_on_its_batch(method):
    decode = compile_for(
        qc.error_reduction_decoder(method, 5), outline(qc.circuit("spielman(128)", p=0.01, basis="XZ"))
    )
    random = np.random.default_rng(0)
    shots = packed(random.random((90, 384)) < random.random((90, 1)) ** 3)
    whole = decode(shots)
    assert whole.any()
    assert np.array_equal(np.vstack([decode(part) for part in np.split(shots, [0, 1, 40])]), whole)


def test_stock_sinter_needs_only_the_circuit_file(tmp_path):
    qc.circuit(qc.spielman(128, **HEAVY), p=0.001, basis="XZ").to_file(tmp_path / "code.stim")
    [stats] = sinter.collect(
        num_workers=1,
        tasks=[sinter.Task(circuit_path=tmp_path / "code.stim", decoder="error_reduction")],
        custom_decoders=qc.sinter_decoders(),
        max_shots=1000,
    )
    assert stats.errors < 150  # Without a decoder, four shots in ten would fail.


@pytest.mark.parametrize(
    ("old", "new"),
    [("k=32", "k=3200000"), ("basis=Z", "basis=Y"), ("D95", "D96"), ("pauli=0.01", "pauli=one")],
)
def test_a_tag_that_does_not_match_its_circuit_is_refused(old, new):
    text = str(outline(qc.circuit("spielman(32)", "bit_flip", 0.01)))
    assert old in text
    with pytest.raises(qc.InputError, match="Write the circuit again"):
        compile_for("error_reduction(bp)", text.replace(old, new))


@pytest.mark.parametrize(
    "dem", [qc.circuit("steane", p=0.1).detector_error_model(), stim.DetectorErrorModel()]
)
def test_other_circuits_are_refused(dem):
    with pytest.raises(qc.InputError, match="Use bp_osd"):
        compile_for("error_reduction", dem)


def halves_sample(noise="depolarizing", p=0.04, basis="XZ", **degrees):
    circuit = qc.circuit(qc.spielman(66, **degrees), noise, p, basis)
    return circuit, circuit.compile_detector_sampler(seed=1).sample(40)


@pytest.mark.parametrize("basis", ["X", "Z", "XZ"])
def test_c_to_q_of_flipping_is_flipping(basis):
    circuit, shots = halves_sample(p=0.01, basis=basis, **HEAVY)
    whole = predict("error_reduction", outline(circuit), shots)
    assert whole.any()
    assert np.array_equal(predict("c_to_q(error_reduction, error_reduction)", outline(circuit), shots), whole)


@pytest.mark.parametrize("noise", ["depolarizing", "erasure"])
def test_neither_half_of_c_to_q_sees_the_other_syndrome(noise):
    circuit, shots = halves_sample(noise)
    spec, checks = "c_to_q(error_reduction(bp), error_reduction(bp))", np.arange(198).reshape(2, 99)
    both = predict(spec, outline(circuit), shots)
    for kept, other in [(slice(66), checks[1]), (slice(66, None), checks[0])]:
        scrambled = shots.copy()
        scrambled[:, other] = shots[::-1, other]
        found = predict(spec, outline(circuit), scrambled)
        assert np.array_equal(found[:, kept], both[:, kept])
        assert not np.array_equal(found, both)


@pytest.mark.parametrize("p", [0.02, 0.9])
def test_c_to_q_mixes_it_with_a_decoder_of_error_models(p):
    circuit, shots = halves_sample(p=p, noise="pauli(x=99, y=0, z=1)" if p > 0.5 else "depolarizing")
    dem = circuit.detector_error_model(approximate_disjoint_errors=True)
    ours, theirs = "error_reduction(bp, 5)", "bp(iterations=5)"
    found = {(x, z): predict(f"c_to_q({x}, {z})", dem, shots) for x in (ours, theirs) for z in (ours, theirs)}
    for (x, z), mixed in found.items():  # Logical X comes first, and phase flips change it.
        assert np.array_equal(mixed, np.hstack([found[z, z][:, :66], found[x, x][:, 66:]]))


@pytest.mark.slow
def test_c_to_q_needs_no_error_model_of_a_large_code(no_workers):
    spec = "c_to_q(error_reduction(bp), error_reduction(bp))"
    code = qc.spielman(1100, tuned_for="distance")
    [stats] = qc.run(qc.Study(codes=code, p=0.02, basis="XZ", decoders=spec, max_shots=64, seed=1))
    assert (stats.shots, stats.errors) == (64, 0)


def test_css_does_not_sharpen_it():
    with pytest.raises(qc.InputError, match="Leave sharpen off"):
        qc.decoder("css(z=error_reduction, sharpen=True)")
