"""Worker processes on this machine. The supervisor reports their deaths, and stops them."""

import contextlib
import multiprocessing
from multiprocessing.connection import wait
from typing import Any

from qsim_codes.sampling._jobs import Batch, Outcome, work
from qsim_codes.sampling.workers._dispatch import Slot
from qsim_codes.sampling.workers._interpreter import end_with_parent


class LocalPool:
    def __init__(self, workers: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipes: dict[Slot, Any] = {}
        for index in range(workers):
            self._pipes[Slot(index, 0)], theirs = context.Pipe()
            context.Process(target=_serve, args=(theirs,), daemon=True).start()
            theirs.close()

    def slots(self) -> list[Slot]:
        return list(self._pipes)

    def submit(self, slot: Slot, pickled_job: bytes, batch: Batch) -> None:
        with contextlib.suppress(OSError):
            self._pipes[slot].send((pickled_job, batch))

    def finished(self, timeout: float) -> list[tuple[Slot, Outcome | str]]:
        ready, found = wait(list(self._pipes.values()), timeout), []
        for slot in [slot for slot, pipe in self._pipes.items() if pipe in ready]:
            try:
                found.append((slot, self._pipes[slot].recv()))
            except (EOFError, OSError):
                del self._pipes[slot]
        return found


def _serve(pipe: Any) -> None:
    end_with_parent()
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            pipe.send(work(*pipe.recv()))
