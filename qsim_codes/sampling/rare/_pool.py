"""Running jobs here, or on worker processes once there is work enough to repay starting them.

The workers are fresh interpreters that never import ``__main__``, so a script needs no guard.
"""

import contextlib
import pickle
import queue
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

import cloudpickle

from qsim_codes.errors import RunError
from qsim_codes.sampling.rare._jobs import Job, Problem
from qsim_codes.sampling.workers._interpreter import start_main

_SECONDS_ALONE = 3.0


class _Worker:
    def __init__(self) -> None:
        process = start_main("qsim_codes.sampling.rare._worker")
        assert process.stdin is not None
        assert process.stdout is not None
        self._process, self._input, self._output = process, process.stdin, process.stdout
        self._input.write(pickle.dumps(sys.path))
        self._problem: Problem | None = None

    def do(self, problem: Problem, job: Job, deadline: float) -> Any:
        message = cloudpickle.dumps((None if problem is self._problem else problem, job, deadline))
        self._problem = problem
        try:
            self._input.write(pickle.dumps(message))
            self._input.flush()
            result = pickle.load(self._output)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            raise RunError("a worker died: it crashed, or ran out of memory. Try fewer workers.") from None
        if isinstance(result, Exception):
            raise result
        return result

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with contextlib.suppress(BrokenPipeError):
            self._input.close()
        self._output.close()
        self._process.wait()


class Pool:
    def __init__(self, workers: int) -> None:
        self._size = workers
        self._seconds_alone = 0.0
        self._workers: list[_Worker] = []
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        self._threads = ThreadPoolExecutor(workers)

    def run(self, problem: Problem, jobs: list[Job], deadline: float) -> list[Any]:
        """The jobs' results in order, with None for those that the deadline cut off."""
        results: list[Any] = []
        while len(results) < len(jobs) and (self._size == 1 or self._seconds_alone < _SECONDS_ALONE):
            start = time.time()
            results.append(problem.do(jobs[len(results)], deadline) if start < deadline else None)
            self._seconds_alone += time.time() - start
        rest = jobs[len(results) :]
        while len(self._workers) < min(self._size, len(rest)):
            self._workers.append(_Worker())
            self._idle.put(self._workers[-1])
        futures = [self._threads.submit(self._delegate, problem, job, deadline) for job in rest]
        for future in as_completed(futures):
            future.result()  # An error stops the run at once, whichever job it came from.
        return results + [future.result() for future in futures]

    def _delegate(self, problem: Problem, job: Job, deadline: float) -> Any:
        worker = self._idle.get()
        try:
            return worker.do(problem, job, deadline) if time.time() < deadline else None
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()
