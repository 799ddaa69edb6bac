"""Two dask workers against two local ones, and what a batch costs the scheduler and the client."""

import argparse
import contextlib
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import qsim_codes as qc
from benchmarks._loopback import Cluster, loopback_cluster
from qsim_codes.sampling._batch_scheduler import BATCH_SECONDS
from qsim_codes.sampling._collect import collect
from qsim_codes.sampling.workers._dispatcher import Dispatcher
from qsim_codes.studies._plan import plan

WARM_UP_SECONDS = 3


def throughput(planned, scheduler: str | None, seconds: float) -> float:
    """Shots per second by the clock, after a warm-up.

    Reports come seconds apart, so the rate is the slope of a line through all of them.
    """
    times, shots = [], []
    with contextlib.closing(collect(planned, {}, Dispatcher(None if scheduler else 2, scheduler))) as source:
        for stats in (row for update in source for row in update.rows):
            times.append(time.monotonic())
            shots.append(stats.shots)
            if times[-1] - times[0] > WARM_UP_SECONDS + seconds:
                break
    steady = np.array(times) > times[0] + WARM_UP_SECONDS
    return np.polyfit(np.array(times)[steady] - times[0], np.cumsum(shots)[steady], 1)[0]


def batch_costs(cluster: Cluster, seconds: float) -> list[float]:
    """Processor seconds a batch, of the scheduler and of the client, with batches as small as they go."""
    planned = plan(qc.Study(codes="steane", p=0.1, decoders="lookup", max_shots=10**12))
    own, others = psutil.Process(), {process.pid for process in cluster.processes}

    def used() -> list[float]:
        client = [own, *(child for child in own.children() if child.pid not in others)]
        parts = [psutil.Process(cluster.processes[0].pid)], client
        return [sum(sum(process.cpu_times()[:2]) for process in part) for part in parts]

    with contextlib.closing(
        collect(planned, {}, Dispatcher(scheduler=cluster.address), batch_seconds=0)
    ) as source:
        batches = (update for update in source if update.rows)
        for _ in range(20):
            next(batches)
        start, before, shots = time.monotonic(), used(), 0
        while time.monotonic() - start < seconds:
            shots += next(batches).rows[0].shots
        count = shots / planned.sampler.least_batch(planned.tasks[0])
        return [(after - earlier) / count for after, earlier in zip(used(), before, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=16, help="measured on each side")
    seconds = parser.parse_args().seconds
    study = qc.Study(
        codes="surface(d=7)", experiment="memory", p=0.003, decoders="matching", max_shots=10**12
    )
    planned = plan(study)
    local = throughput(planned, None, seconds)
    print(f"two local workers: {local:,.0f} shots per second", flush=True)
    with tempfile.TemporaryDirectory() as folder, loopback_cluster(Path(folder)) as cluster:
        cluster.add_workers(2)
        scheduler, client = batch_costs(cluster, seconds / 5)
        remote = throughput(planned, cluster.address, seconds)
    print(f"two dask workers: {remote:,.0f} shots per second, {remote / local:.0%} of local (target 85%)")
    print(f"a batch costs the scheduler {1000 * scheduler:.1f} ms, and the client {1000 * client:.1f} ms")
    threads = BATCH_SECONDS / max(scheduler, client)
    print(f"with batches of {BATCH_SECONDS:g} s, the busier is fully used by {threads:,.0f} worker threads")


if __name__ == "__main__":
    main()
