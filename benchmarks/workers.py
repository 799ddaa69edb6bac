"""Throughput with one and two workers, and a worker's start-up and memory, on a 144-qubit memory."""

import argparse
import os
import time
from pathlib import Path

import qsim_codes as qc
from benchmarks.overheads import peak_kilobytes
from qsim_codes.sampling._collect import collect
from qsim_codes.sampling.workers._dispatcher import Dispatcher
from qsim_codes.studies._plan import plan

WARM_UP_SECONDS = 10


def measure(planned, workers: int, seconds: float) -> float:
    """Shots per second after the warm-up, by the wall time of each batch."""
    start, reports, peak = time.monotonic(), [], 0
    updates = collect(planned, {}, Dispatcher(workers))
    for update in updates:
        now = time.monotonic() - start
        peak = max(
            peak, *(size for pid, size in peak_kilobytes(str(os.getpid())).items() if int(pid) != os.getpid())
        )
        reports += [(now, stats) for stats in update.rows]
        if now > WARM_UP_SECONDS + seconds:
            break
    updates.close()
    steady = [stats for when, stats in reports if when > WARM_UP_SECONDS]
    rate = workers * sum(stats.shots for stats in steady) / sum(stats.seconds for stats in steady)
    busy, began = (
        sum(stats.seconds for stats in steady) / seconds / workers,
        reports[0][0] - reports[0][1].seconds,
    )
    print(f"{workers} worker(s): {rate:.0f} shots per second, busy {busy:.0%}; ", end="")
    print(f"decoding began after {began:.1f} s; largest process {peak / 1024:.0f} MiB", flush=True)
    return rate


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", nargs="?", type=Path, help="a .stim file in place of our own circuit")
    parser.add_argument("--decoder", default="auto")
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    code = qc.bivariate_bicycle(12, 6, "x^3+y+y^2", "y^3+x+x^2")
    subject = (
        {"circuits": options.path}
        if options.path
        else {"codes": code, "experiment": "memory", "rounds": 12, "p": 0.003}
    )
    planned = plan(qc.Study(**subject, decoders=options.decoder, max_shots=10**9))
    one, two = (measure(planned, workers, options.seconds) for workers in (1, 2))
    print(f"two workers over one: {two / one:.2f}")


if __name__ == "__main__":
    main()
