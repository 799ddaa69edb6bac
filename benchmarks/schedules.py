"""The schedules that are found from shuffled matrices, beside the published ones and the release's."""

import argparse
import math
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import stim
from scipy import stats

import qsim_codes as qc
from benchmarks._tables import row, table

BICYCLES = {
    "[[72, 12, 6]]": 'bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")',
    "[[90, 8, 10]]": 'bivariate_bicycle(15, 3, "x^9+y+y^2", "1+x^2+x^7")',
    "[[144, 12, 12]]": 'bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")',
}
BB_108 = 'bivariate_bicycle(9, 6, "x^3+y+y^2", "y^3+x+x^2")'
HALVES = "css(x=relay, z=relay)"


def shuffled(code: qc.StabilizerCode | str, seed: int = 0) -> qc.StabilizerCode:
    """The same code, with nothing left of how it was built."""
    code, rng = qc.code(code), np.random.default_rng(seed)
    order = rng.permutation(code.n)
    if isinstance(code, qc.CSSCode):
        return qc.CSSCode(*(rng.permutation(checks.toarray())[:, order] for checks in (code.hx, code.hz)))
    return qc.StabilizerCode(rng.permutation(code.stabilizers.toarray())[:, np.append(order, code.n + order)])


def sampled(options: argparse.Namespace, **keys):
    with tempfile.TemporaryDirectory() as folder:
        limits = {"max_errors": options.failures, "max_shots": options.shots}
        return qc.run(qc.Study(**limits | keys), out=folder)


def count(task) -> str:
    return f"{task.errors:,} / {task.shots:,}"


def ratio(ours, theirs) -> str:
    """With the exact 95% interval of a ratio of Poisson rates."""
    if not ours.errors + theirs.errors:
        return "no failures"
    share = stats.binomtest(ours.errors, ours.errors + theirs.errors)
    shares = share.statistic, *share.proportion_ci()
    odds = [each / (1 - each) * theirs.shots / ours.shots if each < 1 else math.inf for each in shares]
    return "{:.2g} ({:.2g} to {:.2g})".format(*odds)


def searched(code: qc.StabilizerCode, spec: str = "auto") -> tuple[int, float]:
    start = time.process_time()
    return qc.schedule(spec).steps_per_round(code), time.process_time() - start


def distances(code, schedule=None, rounds: int = 3, seconds: float = 30) -> str:
    circuits = (
        qc.circuit(code, p=0.001, basis=basis, experiment="memory", rounds=rounds, schedule=schedule)
        for basis in "XZ"
    )
    return " and ".join(str(qc.circuit_distance(circuit, seconds)) for circuit in circuits)


def against_published(cases: dict[str, tuple[str, int]], decoder: str, options: argparse.Namespace) -> None:
    table("code", "seconds to search", "steps per round", "published", "circuit distance", "published")
    for name, (spec, _) in cases.items():
        steps, seconds = searched(code := shuffled(spec))
        row(name, f"{seconds:.1f}", steps, searched(qc.code(spec))[0], distances(code), distances(spec))
    table("code", "p", "basis", "failures from matrices", "published schedule", "ratio")
    for name, (spec, rounds) in cases.items():
        keys = {"experiment": "memory", "rounds": rounds, "decoders": decoder}
        keys |= {"p": options.p, "basis": ["X", "Z"]}
        for ours, theirs in zip(
            *(sampled(options, codes=c, **keys) for c in (shuffled(spec), spec)), strict=True
        ):
            metadata = ours.json_metadata
            row(name, metadata["p"], metadata["basis"], count(ours), count(theirs), ratio(ours, theirs))


def bicycles(options: argparse.Namespace) -> None:
    against_published({name: (spec, 6) for name, spec in BICYCLES.items()}, HALVES, options)


def surfaces(options: argparse.Namespace) -> None:
    against_published({f"surface({d})": (f"surface({d})", d) for d in range(3, 12, 2)}, "matching", options)


def effort(options: argparse.Namespace) -> None:
    table("code", "schedule", "seconds to search", "steps per round", "circuit distance over 3 rounds")
    for name, spec in {"[[108, 8, 10]]": BB_108, "[[144, 12, 12]]": BICYCLES["[[144, 12, 12]]"]}.items():
        row(name, "published", "", searched(qc.code(spec))[0], distances(spec))
        for schedule in ("auto", f"auto(effort={options.effort})"):
            steps, seconds = searched(code := shuffled(spec), schedule)
            row(name, f"`{schedule}`", f"{seconds:.1f}", steps, distances(code, schedule))


def growth(options: argparse.Namespace) -> None:
    table("code", "qubits", "seconds to search", "steps per round")
    for spec in ("toric(32)", "toric(64)", "toric(128)"):
        steps, seconds = searched(code := shuffled(spec))
        row(f"`{spec}`", code.n, f"{seconds:.1f}", steps)


def others(options: argparse.Namespace) -> None:
    """``edge_coloring`` gives the release's circuits, as tests/compatibility holds."""
    table("code", "seconds to search", "steps", "release's", "basis", "failures", "release's", "ratio")
    for folder in options.codes:
        code = shuffled(qc.file(*sorted(folder.iterdir())))
        (steps, seconds), (before, _) = searched(code), searched(code, "edge_coloring")
        keys = {"codes": code, "experiment": "memory", "rounds": 3, "p": options.p[-1]}
        keys |= (
            {"decoders": HALVES, "basis": ["X", "Z"]} if code.is_css else {"decoders": "relay", "basis": "XZ"}
        )
        sides = (sampled(options, schedule=schedule, **keys) for schedule in ("auto", "edge_coloring"))
        for ours, theirs in zip(*sides, strict=True):
            counts = count(ours), count(theirs), ratio(ours, theirs)
            row(folder.name, f"{seconds:.1f}", steps, before, ours.json_metadata["basis"], *counts)


def with_free_hadamards(circuit: stim.Circuit) -> stim.Circuit:
    """No noise in a step of Hadamards alone, since our circuits have no such steps."""
    result, is_free = stim.Circuit(), False
    for line in circuit.flattened():
        is_free = line.name == "H" or (is_free and line.name != "TICK")
        if not (is_free and line.name == "DEPOLARIZE1"):
            result.append(line)
    return result


def colour(options: argparse.Namespace) -> None:
    table("public circuit", "failures of ours", "public", "ratio", "public with free Hadamards", "ratio")
    for path in options.circuits:
        public = stim.Circuit.from_file(path)
        p = next(line.gate_args_copy()[0] for line in public.flattened() if line.name == "DEPOLARIZE2")
        d = round(math.sqrt((2 * public.num_qubits + 1) / 3))
        data = qc.code(f"color({d})").n
        rounds = (public.num_measurements - data) // (data - 1)
        circuit = qc.circuit(f"color({d})", "si1000", p, experiment="memory", rounds=rounds)
        ours, *theirs = (
            sampled(options, circuits=each, decoders=options.decoder)[0]
            for each in (circuit, public, with_free_hadamards(public))
        )
        row(path.name, count(ours), *(cell for each in theirs for cell in (count(each), ratio(ours, each))))


def main():
    cases = {case.__name__: case for case in (surfaces, bicycles, effort, growth, others, colour)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=cases)
    parser.add_argument("--p", nargs="+", type=float, default=[0.002, 0.003, 0.004])
    parser.add_argument("--failures", type=int, default=200, help="stop a task at this many")
    parser.add_argument("--shots", type=int, default=2_000_000, help="or at this many")
    parser.add_argument("--effort", type=int, default=10)
    parser.add_argument(
        "--codes", nargs="*", type=Path, default=[], help="for others: a folder for each code"
    )
    parser.add_argument("--circuits", nargs="*", type=Path, default=[], help="for colour: superdense, SI1000")
    parser.add_argument("--decoder", default="bp_osd(order=7)", help="for colour")
    options = parser.parse_args()
    warnings.simplefilter("ignore", qc.StudyWarning)
    searched(shuffled("toric(3)"))  # It loads the kernels.
    for name in options.cases:
        cases[name](options)


if __name__ == "__main__":
    main()
