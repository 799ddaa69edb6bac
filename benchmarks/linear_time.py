"""How the Spielman-type code's costs grow with its size. Each size runs in a fresh process."""

import argparse
import multiprocessing
import resource
import time

import qsim_codes as qc
from qsim_codes.studies._plan import plan

CASES = {
    "bp": ({}, 0.012),
    "sequential": ({"d1": 5, "d2": 9}, 0.0015),
    "parallel": ({"d1": 5, "d2": 9}, 0.0015),
}


def peak_mebibytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def costs(k: int, method: str, shots: int) -> dict[str, float]:
    degrees, p = CASES[method]
    start = time.process_time()
    code = qc.spielman(k, **degrees)
    built = time.process_time()
    planned = plan(qc.Study(codes=code, p=p, basis="XZ", decoders=qc.error_reduction_decoder(method)))
    planned.tasks[0].strong_id()
    judge = planned.sampler.compiled_sampler_for_task(planned.tasks[0])
    compiled = time.process_time()
    detectors, flips = judge.draw(shots)
    drawn = time.process_time()
    failures = (judge.decode(detectors) != flips).any(axis=1).sum()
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


def measure(k: int, method: str, shots: int) -> dict[str, float]:
    costs(128, method, 1)  # Loads the kernels, whose fixed cost would flatter the growth.
    at_rest = peak_mebibytes()
    found = costs(k, method, shots)
    return found | {"peak above rest, MiB": found["peak, MiB"] - at_rest}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=128)
    options = parser.parse_args()
    for method in CASES:
        rows = {}
        for k in [4096, 65_536]:
            runs = []
            for _ in range(2):
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    runs.append(pool.apply(measure, (k, method, options.shots)))
            rows[k] = {key: min(run[key] for run in runs) for key in runs[0]} | {
                "failures": sum(run["failures"] for run in runs)
            }
            print(
                f"{method}, k = {k:,}: " + "; ".join(f"{key} {value:.4g}" for key, value in rows[k].items()),
                flush=True,
            )
        growth = (
            f"{key} {rows[65_536][key] / value / 16:.2f}"
            for key, value in rows[4096].items()
            if key != "failures"
        )
        print(f"{method}, growth over that of n: " + "; ".join(growth), flush=True)


if __name__ == "__main__":
    main()
