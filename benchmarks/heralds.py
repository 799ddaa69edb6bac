"""Failures of a memory under erasure, with and without its heralds: python -m benchmarks.heralds [SHOTS]"""

import sys
import time

import stim

import qsim_codes as qc
from qsim_codes.experiments._build import error_model

NOISE = "device(erasure=0.015, two_qubit=0.001, measurement=0.001)"


def failures(circuit, decoder, shots):
    """Their number, and the seconds of decoding."""
    sampler = circuit.compile_detector_sampler(seed=0)
    events, flips = sampler.sample(shots, separate_observables=True, bit_packed=True)
    compiled = qc.decoder(decoder).compile_decoder_for_dem(dem=error_model(circuit))
    start = time.process_time()
    predictions = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
    return (predictions != flips).any(axis=1).sum(), time.process_time() - start


def main(shots=5000):
    heralded = qc.circuit("surface(d=5)", NOISE, experiment="memory")
    blind = stim.Circuit("\n".join(line for line in str(heralded).split("\n") if "[herald]" not in line))
    print("decoder, failures with heralds, failures without, seconds with, seconds without")
    for decoder in ("matching", "auto", "css", "window(matching)"):
        (ours, seconds), (theirs, other) = (failures(each, decoder, shots) for each in (heralded, blind))
        print(f"{decoder}, {ours}, {theirs}, {seconds:.2f}, {other:.2f}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
