"""The process that runs the workers: sinter's, this package's, or a cluster's.

Python's workers re-import ``__main__``, get the terminal's Ctrl-C, and outlive a parent that is killed.
This process has no script to re-import, so a user's needs no guard. It has a session of its own, and it
stops the workers when its parent closes the pipe or dies.
"""

import contextlib
import enum
import multiprocessing
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any, BinaryIO

from qsim_codes.errors import QsimCodesError, RunError
from qsim_codes.sampling.workers._cluster import ClusterPool
from qsim_codes.sampling.workers._dispatch import Pool
from qsim_codes.sampling.workers._local import LocalPool

_BEAT_SECONDS = 0.25
_START_SECONDS = 30

Message = enum.Enum("Message", "ITEM WARNING ERROR DONE")


def start() -> subprocess.Popen[bytes]:
    path = [*map(str, sys.path), str(Path(__file__).parents[3])]
    code = f"import sys; sys.path[:] = {path!r}; import {__name__} as own; own.{main.__name__}()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C reaches the parent alone, which then stops the rest in order.
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # The same, on Windows.
        env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"} | dict(os.environ),
    )


class _Supervisor:
    def __init__(self, output: BinaryIO, workers: int, scheduler: str | None) -> None:
        self.orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._output, self._workers, self._scheduler = output, workers, scheduler
        self._lock, self._working = threading.Lock(), threading.Lock()
        self._pool: Pool | None = None
        self._seen: set[Any] = set()

    def send(self, kind: Message, body: Any = None) -> None:
        with self._lock, contextlib.suppress(BrokenPipeError):
            self._output.write(pickle.dumps((kind, body)))
            self._output.flush()

    def serve(self) -> None:
        while order := self.orders.get():
            with self._working:
                try:
                    self._pool = self._pool or self._open_pool()
                    for item in pickle.loads(order)(self._pool):
                        self.send(Message.ITEM, item)
                except QsimCodesError as error:
                    self.send(Message.ERROR, error)
                except Exception:
                    self.send(Message.ERROR, RunError(traceback.format_exc().strip()))
                else:
                    self.send(Message.DONE)

    def _open_pool(self) -> Pool:
        if self._scheduler is None:
            return LocalPool(self._workers)
        return ClusterPool(self._scheduler, lambda text: self.send(Message.WARNING, text))

    def beat(self) -> None:
        while True:
            time.sleep(_BEAT_SECONDS)
            self.send(Message.ITEM)

    def stop(self) -> None:
        """Kill the workers, and those that are yet to start: Python would wait for them at exit."""
        if self._scheduler:
            os._exit(0)  # dask would wait for a scheduler that may be gone. A live one drops our work.
        deadline = time.monotonic() + _START_SECONDS
        while True:
            is_idle = self._working.acquire(timeout=0.02)
            self._seen.update(multiprocessing.active_children())
            for worker in self._seen:
                worker.kill()
            if is_idle or len(self._seen) >= self._workers or time.monotonic() > deadline:
                return


def main() -> None:
    # On Windows a child cannot start while a read of its stdin is pending (python/cpython#78961). And what
    # a decoder prints must not land among the messages. So the pipes leave the standard streams.
    pipe, output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    try:
        workers, scheduler = pickle.load(pipe)
    except EOFError:
        return
    supervisor = _Supervisor(output, workers, scheduler)
    for target in supervisor.serve, supervisor.beat:
        threading.Thread(target=target, daemon=True).start()
    with contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            supervisor.orders.put(pickle.load(pipe))
    supervisor.stop()
