"""How the costs of AEL codes and of their decoders grow with size. Each size runs in a fresh process."""

import argparse
import functools
import multiprocessing
import time

import qsim_codes as qc
from benchmarks.linear_time import peak_mebibytes
from qsim_codes.studies._plan import plan

INNER = "css([[1, 1, 1, 1]], [[1, 1, 1, 1]])"
# The outer code, its decoder, p, and the sizes: one that loads the kernels, a small one and a large one.
CASES = {
    "spielman": ("spielman({})", 'error_reduction(method="bp")', 0.015, (128, 640, 6400)),
    "toric": ("toric({})", "bp", 0.005, (4, 36, 114)),
}
NOT_COSTS = ("qubits", "failures")


def timed(function, repeats=1):
    """Its result, and its least time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = function()
        times.append(time.process_time() - start)
    return result, min(times)


def costs(name: str, case: str, size: int, shots: int) -> dict[str, float]:
    outer, decoder, p, _ = CASES[case]

    def compile_task():
        planned = plan(qc.Study(codes=code, p=p, basis="XZ", decoders=f"{name}({decoder})"))
        return planned.sampler.compiled_sampler_for_task(planned.tasks[0])

    code, building = timed(lambda: qc.code(f"ael(fold({outer.format(size)}, 2), {INNER})"))
    sampler, compiling = timed(compile_task)
    detectors, flips = sampler.source.shots(sampler.circuit, seed=0)(shots)
    answers, batch = timed(functools.partial(sampler.decode, detectors), 2)
    lone = [timed(functools.partial(sampler.decode, shot[None]))[1] for shot in detectors[:16]]
    return {
        "qubits": code.n * code.symbol_size,
        "build, s": building,
        "compile, s": compiling,
        "a shot in a batch, ms": 1000 * batch / shots,
        "a lone shot, ms": 1000 * sum(lone) / len(lone),
        "peak, MiB": peak_mebibytes(),
        "failures": (answers.predictions != flips).any(axis=1).sum(),
    }


def measure(name: str, case: str, size: int, shots: int) -> dict[str, float]:
    costs(name, case, CASES[case][3][0], 1)  # Fixed costs would flatter the growth.
    at_rest = peak_mebibytes()
    found = costs(name, case, size, shots)
    return found | {"peak above rest, MiB": found["peak, MiB"] - at_rest}


def best_of(runs: int, *arguments) -> dict[str, float]:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        found = [pool.apply(measure, arguments) for _ in range(runs)]
    return {key: min(each[key] for each in found) for key in found[0]}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=256)
    parser.add_argument("--runs", type=int, default=2)
    parser.add_argument("--decoder", choices=["ael", "bad_symbols"], default="ael")
    parser.add_argument("--outer", choices=list(CASES), action="append")
    options = parser.parse_args()
    for case in options.outer or CASES:
        small, large = (
            best_of(options.runs, options.decoder, case, size, options.shots) for size in CASES[case][3][1:]
        )
        scale = large["qubits"] / small["qubits"]
        print(f"{case + ' outer code':24}{'small':>10}{'large':>10}  growth over that of n")
        for key in small:
            growth = "" if key in NOT_COSTS else f"{large[key] / small[key] / scale:.2f}"
            print(f"  {key:22}{small[key]:10.5g}{large[key]:10.5g}  {growth}", flush=True)


if __name__ == "__main__":
    main()
