"""Our decoders against the peers on circuit-level noise: one core, the same shots, the full error model.

Each peer decodes for a fixed time, and ours then decode the shots that it finished. With no paths,
the circuits are our own memory experiments.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import stim

import qsim_codes as qc
from benchmarks._race import Result, pin_to_one_core, report

CONTESTS = {
    "relay_bp": ["relay", "relay(first_iterations=80, legs=60, leg_iterations=60, scaling=1)"],
    "ldpc_bp_osd": ["bp_osd", "bp_osd(scaling=0.625)"],
    "ldpc_bp_osd(order=7)": ["bp_osd(order=7)", "bp_osd(order=7, scaling=0.625)"],
}
MOST_SHOTS = 20_000


def own_circuits() -> dict[str, stim.Circuit]:
    memories = {
        "[[90, 8, 10]], si1000 0.002": (
            'bivariate_bicycle(15, 3, "x^9+y+y^2", "1+x^2+x^7")',
            "si1000",
            0.002,
            6,
            "auto",
        ),
        "color(d=5), uniform 0.001": ("color(d=5)", "uniform", 0.001, 5, "edge_coloring"),
    }
    return {
        name: qc.circuit(code, noise, p, experiment="memory", rounds=rounds, schedule=schedule)
        for name, (code, noise, p, rounds, schedule) in memories.items()
    }


def timed(decoder, detectors: np.ndarray, flips: np.ndarray) -> Result:
    start = time.process_time()
    predictions = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=detectors)
    return Result(time.process_time() - start, (predictions != flips).any(axis=1))


def for_a_while(decoder, detectors: np.ndarray, flips: np.ndarray, seconds: float) -> Result:
    total = Result(0.0, np.zeros(0, np.bool_))
    while total.seconds < seconds and (done := len(total.failed)) < len(flips):
        part = slice(done, done + 1 + done // 16)
        result = timed(decoder, detectors[part], flips[part])
        total = Result(total.seconds + result.seconds, np.append(total.failed, result.failed))
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help=".stim files")
    parser.add_argument("--seconds", type=float, default=30, help="for each peer on each circuit")
    parser.add_argument("--peer", action="append", choices=list(CONTESTS))
    options = parser.parse_args()
    pin_to_one_core()
    circuits = {path.name: stim.Circuit.from_file(path) for path in options.paths} or own_circuits()
    for name, circuit in circuits.items():
        model = circuit.detector_error_model(approximate_disjoint_errors=True)
        sampler = circuit.compile_detector_sampler(seed=1)
        detectors, flips = sampler.sample(MOST_SHOTS, bit_packed=True, separate_observables=True)
        for peer in options.peer or CONTESTS:
            print(f"\n{name}: {model.num_detectors:,} detectors, {model.num_errors:,} mechanisms")
            theirs = qc.decoder(peer).compile_decoder_for_dem(dem=model)
            results = {peer: for_a_while(theirs, detectors, flips, options.seconds)}
            shots = len(results[peer].failed)
            for spec in CONTESTS[peer]:
                results[spec] = timed(
                    qc.decoder(spec).compile_decoder_for_dem(dem=model), detectors[:shots], flips[:shots]
                )
            report(results, peer)


if __name__ == "__main__":
    main()
