"""The kernels with numba held to AVX2 and to a generic processor: their speed, and that they agree."""

import argparse
import hashlib
import os
import subprocess
import sys
import time

import qsim_codes as qc

TARGETS = {
    "this processor": {},
    "AVX2": {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""},
    "generic": {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
}
DECODERS = ["bp_osd", "bp_osd(order=7)", "relay"]
SHOTS = 2000


def measure() -> None:
    code = qc.bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")
    circuit = qc.circuit(code, "uniform", 0.003, experiment="memory", rounds=6)
    detectors = circuit.compile_detector_sampler(seed=1).sample(SHOTS, bit_packed=True)
    for spec in DECODERS:
        decoder = qc.decoder(spec).compile_decoder_for_dem(dem=circuit.detector_error_model())
        start = time.process_time()
        predictions = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=detectors)
        print(
            f"{SHOTS / (time.process_time() - start):.0f}", hashlib.sha256(predictions.tobytes()).hexdigest()
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", action="store_true", help="one target, as the environment sets it")
    if parser.parse_args().measure:
        return measure()
    print("| shots per second | " + " | ".join(DECODERS) + " |")
    answers = set()
    for name, variables in TARGETS.items():
        command = [sys.executable, "-m", "benchmarks.processors", "--measure"]
        words = subprocess.check_output(command, env=os.environ | variables, text=True).split()
        print(f"| {name} | " + " | ".join(words[::2]) + " |", flush=True)
        answers.add(tuple(words[1::2]))
    print("The predictions are the same." if len(answers) == 1 else "THE PREDICTIONS DIFFER.")
    sys.exit(len(answers) != 1)


if __name__ == "__main__":
    main()
