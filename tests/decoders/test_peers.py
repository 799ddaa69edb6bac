"""The adapters answer as their packages do when called directly."""

import subprocess
import sys

import numpy as np
import pytest
import stim
from scipy import sparse

import qsim_codes as qc
from tests.decoders.support import (
    PEER_MODULES,
    all_syndromes,
    clearly_better,
    compile_for,
    failed,
    if_installed,
    memory,
    packed,
    predict,
    sample,
)

PEERS = [if_installed(name) for name in PEER_MODULES]


@pytest.fixture(scope="module")
def shots():
    """A model in which stim has merged equal errors, its matrices, and syndromes that are not zero."""
    dem = memory(p=0.02).detector_error_model().flattened()
    errors = [line for line in dem if line.type == "error"]
    flips = np.zeros((dem.num_detectors + 1, len(errors)), np.uint8)
    for column, error in enumerate(errors):
        for target in error.targets_copy():
            flips[target.val if target.is_relative_detector_id() else -1, column] = 1
    syndromes = dem.compile_sampler(seed=1).sample(150)[0].astype(np.uint8)
    priors = np.array([error.args_copy()[0] for error in errors])
    return dem, sparse.csr_matrix(flips[:-1]), flips[-1:], priors, syndromes[syndromes.any(axis=1)]


@pytest.mark.parametrize("kind", ["osd", "lsd"])
@pytest.mark.parametrize(("order", "schedule"), [(0, "parallel"), (6, "serial")])
def test_ldpc_gets_the_options(shots, kind, order, schedule):
    ldpc = pytest.importorskip("ldpc")
    dem, checks, observables, priors, syndromes = shots
    direct = {"osd": ldpc.BpOsdDecoder, "lsd": ldpc.BpLsdDecoder}[kind](
        checks,
        error_channel=list(priors),
        max_iter=3,
        bp_method="minimum_sum",
        ms_scaling_factor=0.5,
        schedule=schedule,
        **{f"{kind}_method": f"{kind}_{'cs' if order else 0}", f"{kind}_order": order},
    )
    expected = [observables @ direct.decode(syndrome) % 2 for syndrome in syndromes]
    spec = f"ldpc_bp_{kind}(iterations=3, order={order}, scaling=0.5, schedule={schedule})"
    assert np.array_equal(predict(spec, dem, syndromes), expected)


def test_relay_bp_gets_the_options(shots):
    relay_bp = pytest.importorskip("relay_bp")
    dem, checks, observables, priors, syndromes = shots
    direct = relay_bp.RelayDecoderF32(
        checks,
        priors,
        gamma0=0.2,
        pre_iter=4,
        num_sets=7,
        set_max_iter=9,
        gamma_dist_interval=(-0.1, 0.5),
        stop_nconv=2,
    )
    spec = (
        "relay_bp(gamma0=0.2, first_iterations=4, legs=7, leg_iterations=9, gammas=[-0.1, 0.5], solutions=2)"
    )
    assert np.array_equal(predict(spec, dem, syndromes), direct.decode_batch(syndromes) @ observables.T % 2)


@pytest.mark.parametrize("beam", [0, 5])
def test_tesseract_gets_the_beam_and_its_own_defaults(shots, beam):
    package = pytest.importorskip("tesseract_decoder")
    dem, *_, syndromes = shots
    direct = package.tesseract.TesseractConfig(dem=dem, det_beam=beam).compile_decoder()
    expected = direct.decode_batch(syndromes.astype(bool))
    assert np.array_equal(predict(f"tesseract(beam={beam})", dem, syndromes), expected)


@pytest.mark.parametrize("preset", ["short", "long"])
def test_tesseract_presets_are_the_package_s_own(shots, preset):
    package = pytest.importorskip("tesseract_decoder")
    dem, syndromes = shots[0], shots[-1]
    direct = package.make_tesseract_sinter_decoders_dict()[f"tesseract-{preset}-beam"]
    expected = compile_for(direct, dem)(packed(syndromes))
    assert np.array_equal(packed(predict(f'tesseract(preset="{preset}")', dem, syndromes)), expected)
    with pytest.raises(qc.InputError, match="only one"):
        qc.decoder(f'tesseract(7, "{preset}")')


@pytest.mark.parametrize("spec", PEERS)
def test_heralds_are_used_as_detectors(spec):
    """A distance 3 code corrects two erasures, but not two errors at unknown places."""
    dem, detectors, observables = sample(qc.circuit("surface(d=3)", "erasure", 0.25, "Z"), 6000)
    two = detectors[:, 8:].sum(axis=1) == 2
    detectors, observables = detectors[two], observables[two]
    blind = sample(qc.circuit("surface(d=3)", "depolarizing", 0.19, "Z"), 1)[0]
    without = failed("lookup", blind, detectors[:, :8], observables)
    assert clearly_better(failed(spec, dem, detectors, observables), without)


@pytest.mark.parametrize(
    "spec", [*PEERS, if_installed("ldpc_bp_osd(order=100000)"), if_installed("ldpc_bp_lsd(order=100000)")]
)
def test_every_syndrome_of_random_models_returns_and_zero_means_no_flip(spec):
    rng = np.random.default_rng(0)
    for _ in range(25):
        flips = rng.random((rng.integers(1, 9), 6)) < 0.4
        names = np.array([*(f"D{index}" for index in range(5)), "L0"])
        lines = [f"error({rng.choice([0.01, 0.2, 0.4])}) {' '.join(names[row])}" for row in flips]
        dem = stim.DetectorErrorModel("\n".join([*lines, "detector D4", "logical_observable L0"]))
        assert not predict(spec, dem, all_syndromes(5))[0].any()


@pytest.mark.parametrize(("name", "module"), PEER_MODULES.items())
def test_a_missing_package_says_what_to_install(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(qc.InputError, match=rf"\.\[peers\].*pip install {module.replace('_', '-')}"):
        qc.run(qc.Study(codes="steane", p=0.1, decoders=name, max_shots=10))
    assert name not in qc.sinter_decoders()
    assert "bp_osd" in qc.sinter_decoders()


def test_listing_the_decoders_imports_no_peer():
    script = "import sys, qsim_codes; qsim_codes.sinter_decoders(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "qsim_codes.decoders.dem.external._tesseract" in modules
    assert not set(PEER_MODULES.values()) & set(modules)


def test_relay_bp_refuses_an_empty_interval():
    with pytest.raises(qc.InputError, match="low below high"):
        qc.decoder("relay_bp(gammas=[0.5, 0.5])")
