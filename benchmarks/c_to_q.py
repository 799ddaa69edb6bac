"""The surrogate's cost over that of its two classical decoders, and the cost of a Haar black hole."""

import resource
import time

import numpy as np

import qsim_codes as qc
from benchmarks._race import pin_to_one_core

SHOTS, BATCHES = 10_000, 10
CASES = [
    ('bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")', "bp_osd", 0.06),
    ("toric(d=12)", "matching", 0.1),
    ("color(d=7)", "lookup", 0.1),
]


def surrogate_over_classical(spec: str, decoder: str, p: float) -> float:
    """Each classical decoder gets its own checks' bits ready packed, and the same shots."""
    code = qc.code(spec)
    circuit = qc.circuit(code, "depolarizing", p, "XZ", experiment="teleport")
    whole = qc.c_to_q(decoder, decoder).compile_decoder_for_dem(dem=circuit.detector_error_model())
    halves = [
        qc.decoder(decoder).compile_decoder_for_dem(
            dem=qc.circuit(own, "bit_flip", 2 * p / 3).detector_error_model()
        )
        for own in (qc.CSSCode(code.hz, code.hx), qc.CSSCode(code.hx, code.hz))
    ]
    seconds, sampler, split = (
        np.zeros((BATCHES + 1, 3)),
        circuit.compile_detector_sampler(seed=1),
        code.hx.shape[0],
    )
    for batch in seconds:
        bits = sampler.sample(SHOTS)
        x_checks, z_checks = bits[:, :split], bits[:, split:]
        inputs = [bits, np.hstack([0 * z_checks, x_checks]), np.hstack([0 * x_checks, z_checks])]
        for index, (compiled, own) in enumerate(zip([whole, *halves], inputs, strict=True)):
            packed = np.packbits(own, axis=1, bitorder="little")
            start = time.process_time()
            compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
            batch[index] = time.process_time() - start
    return seconds[1:, 0].sum() / seconds[1:, 1:].sum()  # The first batch builds the tables.


def main():
    pin_to_one_core()
    start = time.perf_counter()
    qc.hayden_preskill(10, 2, range(13), samples=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"one Haar sample, N = 10, k = 2, all 13 amounts: {time.perf_counter() - start:.1f} s, {peak:.0f} MiB"
    )
    start = time.perf_counter()
    qc.hayden_preskill(500, 2, 255, samples=20, dynamics="clifford")
    print(f"one Clifford sample, N = 500: {(time.perf_counter() - start) / 20:.2f} s")
    for spec, decoder, p in CASES:
        print(f"c_to_q over two {decoder} on {spec}: {surrogate_over_classical(spec, decoder, p):.2f}")


if __name__ == "__main__":
    main()
