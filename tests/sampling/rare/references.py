"""Failure rates found without the estimator, and ways to hold it to one of its methods."""

import numpy as np

import qsim_codes as qc
from qsim_codes.experiments._build import error_model
from qsim_codes.sampling.rare._allocation import Allocation, Limits
from qsim_codes.sampling.workers._dispatcher import Dispatcher
from qsim_codes.studies._plan import settled
from qsim_codes.studies._rare import job_of
from qsim_codes.studies._settings import settings

SAMPLING = Limits(listed_at_once=500, listed=500, before_splitting=10**18)
SPLITTING = Limits(listed_at_once=500, listed=500, before_splitting=0, sampled=0)


def searches(study, limits, seeds, workers=1, seconds=None):
    """The parts of the study's one rate, for each seed."""
    [setting], [decoder] = settings(study), study.decoders
    job = job_of(setting, settled(qc.decoder(decoder), "", setting))
    with Dispatcher(workers) as pool:
        return [Allocation(job, seed, limits).run(pool, seconds).parts() for seed in seeds]


def predictions(circuit, decoder, detectors):
    compiled = qc.decoder(decoder).compile_decoder_for_dem(dem=error_model(circuit))
    return compiled.decode_shots_bit_packed(bit_packed_detection_event_data=detectors)


def exact_rate(circuit, decoder):
    """From the whole distribution of syndromes, for independent errors and one observable."""
    errors = [line for line in circuit.detector_error_model().flattened() if line.type == "error"]
    used = sorted({t.val for line in errors for t in line.targets_copy() if t.is_relative_detector_id()})
    states = np.arange(2 << len(used))
    chances = (states == 0).astype(float)
    for line in errors:
        [p] = line.args_copy()
        mask = sum(2 << used.index(t.val) if t.is_relative_detector_id() else 1 for t in line.targets_copy())
        chances = (1 - p) * chances + p * chances[states ^ mask]
    detectors = np.zeros((len(states) // 2, circuit.num_detectors), np.uint8)
    detectors[:, used] = states[::2, None] >> 1 + np.arange(len(used)) & 1
    guesses = predictions(circuit, decoder, np.packbits(detectors, axis=1, bitorder="little"))[:, 0]
    return chances[states[::2] + 1 - guesses].sum()


def sampled_rate(circuit, decoder, shots):
    """stim's own sampling: the rate and its standard error."""
    sampler = circuit.compile_detector_sampler(seed=1)
    detectors, flips = sampler.sample(shots, bit_packed=True, separate_observables=True)
    rate = (predictions(circuit, decoder, detectors) != flips).any(axis=1).mean()
    return rate, np.sqrt(rate * (1 - rate) / shots)
