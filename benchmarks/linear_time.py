"""How the Spielman-type code's costs grow with its size. Each size runs in a fresh process.

With --gate-noise, it gives instead the share of wrong logical qubits as the gates get noisier.
"""

import argparse
import multiprocessing
import resource
import time

import numpy as np

import qsim_codes as qc
from qsim_codes.decoders._contract import compile_decoder
from qsim_codes.sampling._setting import decoding_problem
from qsim_codes.studies._plan import plan

CASES = {
    "distance": ("bp", {"tuned_for": "distance"}, 0.012),
    "bp": ("bp", {}, 0.012),
    "sequential": ("sequential", {"d1": 5, "d2": 9}, 0.0015),
    "parallel": ("parallel", {"d1": 5, "d2": 9}, 0.0015),
}


def peak_mebibytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def costs(k: int, case: str, shots: int) -> dict[str, float]:
    method, degrees, p = CASES[case]
    start = time.process_time()
    code = qc.spielman(k, **degrees)
    built = time.process_time()
    planned = plan(qc.Study(codes=code, p=p, basis="XZ", decoders=qc.error_reduction_decoder(method)))
    planned.tasks[0].strong_id()
    judge = planned.sampler.compiled_sampler_for_task(planned.tasks[0])
    compiled = time.process_time()
    detectors, flips = judge.source.shots(judge.circuit)(shots)
    drawn = time.process_time()
    failures = (judge.decode(detectors).predictions != flips).any(axis=1).sum()
    decoded = time.process_time()
    judge.decode(detectors[:1])
    return {
        "build, s": built - start,
        "compile, s": compiled - built,
        "a shot in a batch, ms": 1000 * (decoded - drawn) / shots,
        "a lone shot, ms": 1000 * (time.process_time() - decoded),
        "peak, MiB": peak_mebibytes(),
        "failures": failures,
    }


def measure(k: int, case: str, shots: int) -> dict[str, float]:
    costs(128, case, 1)  # Loads the kernels, whose fixed cost would flatter the growth.
    at_rest = peak_mebibytes()
    found = costs(k, case, shots)
    return found | {"peak above rest, MiB": found["peak, MiB"] - at_rest}


def with_gate_noise(shots: int, k: int = 4096, p: float = 0.02) -> None:
    for tuned_for, strengths in [("distance", [1e-5, 1e-4, 3e-4, 1e-3]), ("threshold", [1e-4])]:
        code = qc.spielman(k, tuned_for=tuned_for)
        for strength in strengths:
            circuit = qc.circuit(code, p=p, basis="XZ", gate_noise=strength)
            sampler, problem = circuit.compile_detector_sampler(seed=0), decoding_problem(circuit, code)
            detectors, flips = sampler.sample(shots, separate_observables=True, bit_packed=True)
            for assumed in (0, strength):
                decoder = compile_decoder(qc.error_reduction_decoder("bp", gate_noise=assumed), problem)
                start = time.process_time()
                wrong = np.unpackbits(decoder.decode(detectors).predictions ^ flips, axis=1)
                shares = wrong.reshape(shots, 2, k).any(axis=1).mean(axis=1)
                print(
                    f"{tuned_for}, gate noise {strength}, assumed {assumed}: "
                    f"wrong qubits {shares.mean():.2g} ± {shares.std(ddof=1) / shots**0.5:.1g}, "
                    f"failed shots {np.count_nonzero(shares)}, "
                    f"{1000 * (time.process_time() - start) / shots:.0f} ms a shot",
                    flush=True,
                )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=128)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--gate-noise", action="store_true")
    options = parser.parse_args()
    if options.gate_noise:
        return with_gate_noise(options.shots)
    for case in options.cases:
        rows = {}
        for k in [4096, 65_536]:
            runs = []
            for _ in range(2):
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    runs.append(pool.apply(measure, (k, case, options.shots)))
            rows[k] = {key: min(run[key] for run in runs) for key in runs[0]} | {
                "failures": sum(run["failures"] for run in runs)
            }
            print(
                f"{case}, k = {k:,}: " + "; ".join(f"{key} {value:.4g}" for key, value in rows[k].items()),
                flush=True,
            )
        growth = (
            f"{key} {rows[65_536][key] / value / 16:.2f}"
            for key, value in rows[4096].items()
            if key != "failures"
        )
        print(f"{case}, growth over that of n: " + "; ".join(growth), flush=True)


if __name__ == "__main__":
    main()
