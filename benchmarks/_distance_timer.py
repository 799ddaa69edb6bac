"""Solves the problems in its argument with the qsim_codes on the path, and prints a line for each."""

import json
import os
import resource
import sys
import time
from pathlib import Path

import numpy as np
import stim

import qsim_codes as qc
from benchmarks.distance import load_kernels, read


def matrices_of(problem: dict) -> list[np.ndarray]:
    if "folder" in problem:
        return read(Path(problem["folder"]))
    if "leaderboard" in problem:
        code = json.loads(Path(problem["leaderboard"]).read_text().splitlines()[problem["line"]])
        rows = ([np.bincount(row, minlength=code["n"]) for row in code["checks"][pauli]] for pauli in "XZ")
        return [np.array(each) for each in rows]
    code, rng = qc.code(problem["spec"]), np.random.default_rng(problem.get("seed", 0))
    order = rng.permutation(code.n)
    return [rng.permutation(checks.toarray())[:, order] for checks in (code.hx, code.hz)]


def solver(problem: dict):
    """What is timed starts from the matrices or the circuit, and ends with the bounds."""
    options = {"workers": problem.get("workers", 1), "seconds": problem.get("seconds")}
    if "memory" in problem:
        circuit = qc.circuit(problem["memory"], experiment="memory", p=0.001)
    elif "circuit" in problem:
        circuit = stim.Circuit.from_file(problem["circuit"])
    else:
        matrices = matrices_of(problem)
        build = qc.CSSCode if len(matrices) == 2 else qc.StabilizerCode
        if "at_least" in problem:
            return lambda: qc.distance_at_least(build(*matrices), problem["at_least"], **options)
        return lambda: build(*matrices).distance(**options)
    return lambda: qc.circuit_distance(circuit, seed=problem["seed"], **options)


def main():
    request = json.loads(sys.argv[1])
    if request["core"] is not None and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[request["core"]]})
    load_kernels()
    for spec in ("color(13)", "random_css(80, 2)", "toric(12)"):
        solver({"spec": spec, "seconds": 0.5})()
    if hasattr(qc, "circuit_distance"):
        solver({"memory": "color(5)", "seed": 0})()
    for problem in request["problems"]:
        solve = solver(problem)
        start, wall = time.process_time(), time.perf_counter()
        found = solve()
        result = {"seconds": time.process_time() - start, "wall": time.perf_counter() - wall}
        result["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        print(json.dumps(result | {key: getattr(found, key, None) for key in ("lower", "upper")}))


if __name__ == "__main__":
    main()
