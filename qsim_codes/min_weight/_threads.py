"""Threads that run the kernels, while the calling thread minds the clock and shows the progress."""

import math
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np

from qsim_codes.kernels._compile import running_time
from qsim_codes.kernels.search._control import CONTROL_SIZE, STOP

T = TypeVar("T")
TICK = 0.1
WORTH_SHARING = 0.003
"""A job that should take fewer seconds than this stays on one thread."""
MAX_BYTES = 256 << 20
"""The most that one method spends on its tables."""


class TimeLimit(Exception):
    """The job was cut short, so it has proved nothing."""


class ThreadPool:
    def __init__(self, workers: int) -> None:
        self.workers = workers
        self.deadline = math.inf
        self.on_tick: Callable[[], None] = lambda: None
        self.control = np.zeros(CONTROL_SIZE, np.int64)
        self._executor = ThreadPoolExecutor(workers)

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(self, *_: Any) -> None:
        self.control[STOP] = 1
        self._executor.shutdown()

    @property
    def seconds_left(self) -> float:
        return self.deadline - running_time()

    def threads_for(self, cost: float, bytes_each: int = 0) -> int:
        return 1 if cost < WORTH_SHARING else max(1, min(self.workers, MAX_BYTES // (bytes_each + 1)))

    def run(self, job: Callable[[int], T], threads: int = 1, is_brief: bool = False) -> list[T]:
        """The results of ``job(0)`` to ``job(threads - 1)``, whose kernels must watch ``control``.

        A job that is sure to be brief runs in the calling thread, since handing it over would take longer.
        """
        self.control[:] = 0
        if is_brief and threads == 1:
            return [job(0)]
        futures: list[Future[T]] = []
        try:
            futures.extend(self._executor.submit(job, index) for index in range(threads))
            while wait(futures, max(0, min(TICK, self.seconds_left))).not_done:
                if self.seconds_left <= 0:
                    raise TimeLimit
                self.on_tick()
        finally:
            self.control[STOP] = 1
            wait(futures)
        return [future.result() for future in futures]


QUIET_SECONDS = 1.0


class Progress:
    """One line that is redrawn in a terminal, and elsewhere a line for each change. Quick runs show none."""

    def __init__(self, shown: bool) -> None:
        self._shown, self._start, self._last = shown, time.monotonic(), ""

    def update(self, bounds: str, method: str) -> None:
        elapsed = time.monotonic() - self._start
        if not self._shown or elapsed < QUIET_SECONDS:
            return
        if sys.stderr.isatty():
            if (line := f"{elapsed:.0f} s  {bounds}  ({method})") != self._last:
                print(f"\r{line.ljust(len(self._last))}", end="", file=sys.stderr, flush=True)
                self._last = line
        elif bounds != self._last:
            print(f"{elapsed:.0f} s  {bounds}", file=sys.stderr, flush=True)
            self._last = bounds

    def close(self) -> None:
        if self._last and sys.stderr.isatty():
            print(f"\r{' ' * len(self._last)}\r", end="", file=sys.stderr, flush=True)
