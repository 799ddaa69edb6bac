"""Worker processes on this machine: our own, and sinter's."""

import contextlib
import functools
import multiprocessing
import os
import queue
import threading
import time
from collections.abc import Iterator
from concurrent import futures
from typing import Any

from qsim_codes.errors import QsimCodesError, RunError
from qsim_codes.sampling.workers._dispatch import Slot
from qsim_codes.sampling.workers._jobs import Outcome, PackedJob, perform

_GRACE_SECONDS = 2
_WATCH_SECONDS = 0.25


class LocalPool:
    """An executor for each worker, so that a piece can go to one that has prepared its job."""

    def __init__(self, workers: int) -> None:
        self._size = workers
        self._workers: dict[Slot, tuple[futures.Executor, Any]] = {}
        self._running: dict[futures.Future[Outcome], Slot] = {}

    def slots(self) -> list[Slot]:
        while len(self._workers) < self._size:
            others = set(multiprocessing.active_children())
            executor = futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
            executor.submit(end_with_parent)
            started = set(multiprocessing.active_children()) - others
            self._workers[Slot(len(self._workers), 0)] = executor, next(iter(started), None)
        return list(self._workers)

    def submit(self, slot: Slot, job: PackedJob, piece: bytes) -> None:
        try:
            self._running[self._workers[slot][0].submit(perform, *job, piece)] = slot
        except futures.BrokenExecutor:
            raise self._death(slot) from None

    def finished(self, timeout: float) -> list[tuple[Slot, Outcome]]:
        done, _ = futures.wait(self._running, timeout, futures.FIRST_COMPLETED)
        return [self._outcome(self._running.pop(future), future) for future in done]

    def _outcome(self, slot: Slot, future: futures.Future[Outcome]) -> tuple[Slot, Outcome]:
        if isinstance(error := future.exception(), futures.BrokenExecutor):
            return slot, Outcome(error=self._death(slot))
        return slot, Outcome(error=RunError(f"A worker raised {error!r}.")) if error else future.result()

    def _death(self, slot: Slot) -> RunError:
        executor, process = self._workers[slot]
        executor.shutdown()  # The exit code is known once the executor has joined its process.
        return _died(process and process.exitcode)


def on_sinter(**options: Any) -> Iterator[Any]:
    """The new rows of ``sinter.iter_collect``, which by itself would wait for ever on a killed worker."""
    import sinter

    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def collect() -> None:
        try:
            for progress in sinter.iter_collect(**options):
                for stats in progress.new_stats:
                    inbox.put(stats)
        except Exception as error:
            # sinter gives a worker's exception as the cause, and its traceback as the message.
            is_ours = isinstance(error.__cause__, QsimCodesError)
            text = str(error.__cause__ if is_ours else error).removeprefix("Worker failed: traceback=")
            inbox.put(RunError(text.strip() or repr(error)))
        inbox.put(None)

    others, workers, first_death = set(multiprocessing.active_children()), set(), None
    threading.Thread(target=collect, daemon=True).start()
    while True:
        with contextlib.suppress(queue.Empty):
            if (item := inbox.get(timeout=_WATCH_SECONDS)) is None:
                return
            if isinstance(item, RunError):
                raise item
            yield item
        workers |= set(multiprocessing.active_children()) - others
        if codes := [worker.exitcode for worker in workers if worker.exitcode is not None]:
            # sinter kills its workers when it is done, so a death must last a while.
            first_death = first_death or time.monotonic()
            if time.monotonic() - first_death > _GRACE_SECONDS and inbox.empty():
                raise _died(codes[0])


def _died(code: int | None) -> RunError:
    cause = "" if code is None else f" with signal {-code}" if code < 0 else f" with exit code {code}"
    return RunError(f"A worker died{cause}: it crashed, or ran out of memory.")


@functools.cache
def end_with_parent() -> None:
    """In a worker process, leave when the process that started it is gone."""
    if parent := multiprocessing.parent_process():

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()
