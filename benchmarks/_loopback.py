"""A real dask scheduler and workers, as processes that listen only on this machine's loopback."""

import contextlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# dask serves HTTP even without a dashboard, by default on every interface.
_PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@dataclass
class Cluster:
    folder: Path
    address: str = ""
    processes: list[subprocess.Popen] = field(default_factory=list)  # The scheduler comes first.

    def start(self, *arguments: str) -> subprocess.Popen:
        settings = {
            "PYTHONPATH": str(Path(__file__).parents[1]),
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
        }
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *_PRIVATE]
            self.processes.append(
                subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | settings)
            )
        return self.processes[-1]

    def add_workers(self, count: int) -> list[subprocess.Popen]:
        """Returns once they have joined."""
        first = len(self.processes)
        for _ in range(count):
            self.start("worker", self.address, "--nthreads", "1", "--no-nanny")
        for index in range(first, first + count):
            self.wait_for(self.folder / f"{index}.log", "Registered to")
        return self.processes[first:]

    def wait_for(self, path: Path, text: str) -> None:
        deadline = time.monotonic() + 60
        while not (path.exists() and text in path.read_text()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"dask did not start; see the logs in {self.folder}")
            time.sleep(0.05)


@contextlib.contextmanager
def loopback_cluster(folder: Path) -> Iterator[Cluster]:
    """A scheduler that has no workers yet."""
    cluster, file = Cluster(folder), folder / "scheduler.json"
    try:
        cluster.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        cluster.wait_for(file, "\n}")
        cluster.address = json.loads(file.read_text())["address"]
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
