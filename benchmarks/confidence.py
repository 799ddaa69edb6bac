"""What matching's confidence costs, and how well it predicts failures. Arguments are further .stim files."""

import sys
import time

import numpy as np
import stim

import qsim_codes as qc
from benchmarks._tables import row, table

SHOTS = 10_000


def measure(name: str, circuit: stim.Circuit, spec: str) -> None:
    sampler = circuit.compile_detector_sampler(seed=0)
    shots, flips = sampler.sample(SHOTS, bit_packed=True, separate_observables=True)
    compiled = qc.decoder(spec).compile_decoder_for_dem(
        dem=circuit.detector_error_model(decompose_errors=True)
    )
    compiled.decode_with_confidence(bit_packed_detection_event_data=shots[:1])  # This compiles it.
    compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots[:1])
    start = time.process_time()
    compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    middle = time.process_time()
    predictions, gaps = compiled.decode_with_confidence(bit_packed_detection_event_data=shots)
    ratio = (time.process_time() - middle) / (middle - start)
    failures, expected = (predictions != flips).any(axis=1).sum(), (1 / (1 + np.exp(gaps))).sum()
    row(name, spec, f"{ratio:.0f}", failures, f"{expected:.0f}")


def main() -> None:
    circuits = {f"surface(d={d})": qc.circuit(qc.surface(d), p=0.005, experiment="memory") for d in (5, 7)}
    circuits |= {path: stim.Circuit.from_file(path) for path in sys.argv[1:]}
    table("circuit", "decoder", "time with a confidence over time without", "failures", "predicted failures")
    for name, circuit in circuits.items():
        for spec in ("matching", "matching(correlated=True)"):
            measure(name, circuit, spec)


if __name__ == "__main__":
    main()
