"""Timing decoders against each other on the same shots, on one core."""

import os
import time
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from qsim_codes.results._rates import interval


@dataclass
class Result:
    seconds: float
    failed: np.ndarray


def pin_to_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def race(
    circuit: stim.Circuit, decoders: dict[str, sinter.Decoder], shots: int, batch: int, seed: int = 1
) -> dict[str, Result]:
    """Decoders take turns batch by batch, so that a drift in the machine's speed hits them alike."""
    model = circuit.detector_error_model(approximate_disjoint_errors=True)
    sampler = circuit.compile_detector_sampler(seed=seed)
    compiled = {name: decoder.compile_decoder_for_dem(dem=model) for name, decoder in decoders.items()}
    results = {name: Result(0.0, np.zeros(0, np.bool_)) for name in decoders}
    for done in range(0, shots, batch):
        detectors, flips = sampler.sample(
            min(batch, shots - done), bit_packed=True, separate_observables=True
        )
        for name, decoder in compiled.items():
            start = time.process_time()
            predictions = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=detectors)
            results[name].seconds += time.process_time() - start
            results[name].failed = np.append(results[name].failed, (predictions != flips).any(axis=1))
    return results


def report(results: dict[str, Result], peer: str) -> None:
    print(
        f"| decoder | shots per second | speed over {peer} | failures | 95% interval |\n" + "| --- " * 5 + "|"
    )
    for name, result in results.items():
        shots, failures = len(result.failed), int(result.failed.sum())
        low, high = interval(failures, shots)
        print(
            f"| {name} | {shots / result.seconds:,.{1 if shots < 100 * result.seconds else 0}f} "
            f"| {results[peer].seconds / result.seconds:.1f} | {failures:,} / {shots:,} "
            f"| {low:.2g} to {high:.2g} |",
            flush=True,
        )
