"""Rare failure rates: the time to a tight interval, checks by other means, and the intervals' coverage."""

import argparse
import math
import tempfile
import time

from scipy.stats import binom

import qsim_codes as qc
from qsim_codes.sampling.rare._parts import total
from tests.sampling.rare.references import SAMPLING, SPLITTING, exact_rate, searches


def report(label, parts, start):
    rate, low, high = total(parts)
    share = sum(part.rate for part in parts if part.method == "splitting") / (rate or 1)
    print(f"{label}: {rate:.3g} [{low:.3g}, {high:.3g}] in {time.monotonic() - start:.0f} s, ", end="")
    print(f"{share:.0%} of it by splitting", flush=True)
    return rate, low, high


def target(label, study, options):
    start = time.monotonic()
    [result] = qc.rare(study, seconds=options.seconds, seed=0, workers=options.workers)
    rate, low, high = report(label, result.parts, start)
    print(f"  without splitting, at most {result.ceiling:.3g}; ", end="")
    print("within a factor of two" if rate / 2 <= low <= high <= 2 * rate else "MISSED a factor of two")


def by_splitting(label, study, options):
    start = time.monotonic()
    report(label, searches(study, SPLITTING, [0], options.workers, options.seconds)[0], start)


def directly(options, **fields):
    """A rate from ``run``, which shares no sampling with ``rare``, and its standard error."""
    study = qc.Study(**fields, max_errors=options.errors)
    with tempfile.TemporaryDirectory() as folder:
        [stats] = qc.run(study, out=folder, workers=options.workers)
    return stats.errors / stats.shots, math.sqrt(stats.errors) / stats.shots


def bit_flips(options):
    p, subject = 4.5e-4, {"codes": "surface(d=9)", "decoders": "matching"}
    study = qc.Study(**subject, noise="bit_flip", p=p)
    target(f"surface(d=9), bit flips, p = {p}", study, options)
    by_splitting("  splitting wherever it can", study, options)
    rate, variance = 0.0, 0.0
    for w in (5, 6):  # Matching corrects four flips, and seven or more add under 1%.
        fraction, error = directly(options, **subject, noise=qc.weight(w, qc.bit_flip(), prior=p))
        rate, variance = rate + binom.pmf(w, 81, p) * fraction, variance + (binom.pmf(w, 81, p) * error) ** 2
    print(f"  from direct samples of 5 and 6 flips: {rate:.3g} +- {1.96 * math.sqrt(variance):.2g}")


def memory(options):
    subject = {"codes": "surface(d=7)", "experiment": "memory", "noise": "uniform", "decoders": "matching"}
    target("surface(d=7), memory, p = 1e-4", qc.Study(**subject, p=1e-4), options)
    by_splitting("  p = 1e-3, splitting wherever it can", qc.Study(**subject, p=1e-3), options)
    rate, error = directly(options, **subject, p=1e-3)
    print(f"  p = 1e-3, direct sampling: {rate:.3g} +- {1.96 * error:.2g}")


def coverage(options):
    circuit = qc.circuit("repetition(5)", "uniform", 1e-3, experiment="memory", rounds=2)
    study, exact = qc.Study(circuits=circuit, decoders="lookup"), exact_rate(circuit, "lookup")
    for method, limits in {"sampling": SAMPLING, "splitting": SPLITTING}.items():
        start, runs = time.monotonic(), searches(study, limits, range(options.repeats))
        held = sum(low <= exact <= high for _, low, high in map(total, runs))
        share = (
            sum(part.rate for parts in runs for part in parts if part.method == method) / exact / len(runs)
        )
        print(f"{method} ({share:.0%} of the rate): {held} of {len(runs)} intervals hold ", end="")
        print(f"{exact:.4g}, in {time.monotonic() - start:.0f} s", flush=True)


def main():
    cases = {case.__name__: case for case in (bit_flips, memory, coverage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=cases)
    parser.add_argument("--seconds", type=float, help="for each estimate; by default, until it is tight")
    parser.add_argument("--errors", type=int, default=300, help="failures for each direct check")
    parser.add_argument("--repeats", type=int, default=100)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    for name in [options.only] if options.only else cases:
        cases[name](options)


if __name__ == "__main__":
    main()
