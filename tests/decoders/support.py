"""Shots as plain bits, and brute force on error models."""

import collections
import importlib.util
import itertools
import math

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.decoders._contract import capabilities_of

PEER_MODULES = {
    "ldpc_bp_osd": "ldpc",
    "ldpc_bp_lsd": "ldpc",
    "relay_bp": "relay_bp",
    "tesseract": "tesseract_decoder",
}


def if_installed(spec):
    """An adapter's spec as a parameter, which is skipped where its package is missing."""
    module = PEER_MODULES[spec.partition("(")[0]]
    missing = importlib.util.find_spec(module) is None
    return pytest.param(spec, marks=pytest.mark.skipif(missing, reason=f"{module} is not installed"))


def for_any_model():
    """The registered decoders, less those that work from one family's structure and refuse the rest."""
    return [name for name, decoder in qc.sinter_decoders().items() if capabilities_of(decoder).needs_errors]


def packed(bits):
    return np.packbits(np.asarray(bits, np.uint8), axis=1, bitorder="little")


def all_syndromes(width):
    return np.array(list(itertools.product((0, 1), repeat=width)), np.uint8)


def compile_for(decoder, dem):
    dem = stim.DetectorErrorModel(dem) if isinstance(dem, str) else dem
    inner = qc.decoder(decoder).compile_decoder_for_dem(dem=dem)
    return lambda shots: inner.decode_shots_bit_packed(bit_packed_detection_event_data=shots)


def predict(decoder, dem, syndromes):
    """The predicted flips as bits, a row a shot."""
    dem = stim.DetectorErrorModel(dem) if isinstance(dem, str) else dem
    answer = compile_for(decoder, dem)(packed(syndromes))
    assert answer.dtype == np.uint8
    assert answer.shape == (len(syndromes), (dem.num_observables + 7) // 8)
    bits = np.unpackbits(answer, axis=1, bitorder="little")
    assert not bits[:, dem.num_observables :].any()
    return bits[:, : dem.num_observables]


def sample(circuit, shots, decompose=True):
    """A circuit's error model, with seeded detectors and observables."""
    dem = circuit.detector_error_model(decompose_errors=decompose, approximate_disjoint_errors=True)
    return dem, *circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)


def failed(decoder, dem, detectors, observables):
    return (predict(decoder, dem, detectors) != observables).any(axis=1)


def clearly_better(first, second):
    """Whether the first failures are fewer by five sigma, on the same shots."""
    wins, losses = (second & ~first).sum(), (first & ~second).sum()
    return wins - losses > 5 * math.sqrt(wins + losses)


def memory(task="surface_code:rotated_memory_z", distance=3, rounds=3, p=0.004):
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        before_measure_flip_probability=p,
        before_round_data_depolarization=p,
    )


def distribution(dice):
    """The chance of each sum of bit masks. A die is a list of exclusive (probability, mask) faces."""
    chances = collections.defaultdict(float)
    for faces in itertools.product(*([*die, (1 - sum(p for p, _ in die), 0)] for die in dice)):
        total = 0
        for _, mask in faces:
            total ^= mask
        chances[total] += math.prod(p for p, _ in faces)
    return chances
