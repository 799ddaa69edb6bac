"""The process that runs the workers: sinter's, this package's, or a cluster's.

sinter's workers re-import ``__main__``, and they outlive a parent that is killed; sinter itself
waits for ever on a worker that is killed. This process has no script to re-import, so a user's
needs no guard, and it watches both its parent and its workers. A pickled job comes in on stdin, and
pickled messages go out on stdout.
"""

import contextlib
import multiprocessing
import os
import pickle
import re
import sys
import threading
import time
from typing import Any, BinaryIO

from qsim_codes.sampling.workers._interpreter import private_pipes

_BEAT_SECONDS = 0.25
_START_SECONDS = 30


class _Supervisor:
    def __init__(self, output: BinaryIO) -> None:
        self._output = output
        self._lock = threading.Lock()
        self._workers: set[Any] = set()

    def send(self, kind: str, body: Any = None) -> None:
        with self._lock, contextlib.suppress(BrokenPipeError):
            self._output.write(pickle.dumps((kind, body)))
            self._output.flush()

    def collect(self, job: dict[str, Any]) -> None:
        from qsim_codes.errors import InputError

        try:
            if "streams" in job:
                self._dispatch(**job)
            else:
                self._run_sinter(job)
        except InputError as error:
            self.send("refused", str(error))
        except Exception as error:
            trace = str(error).removeprefix("Worker failed: traceback=").strip() or repr(error)
            # Our own errors explain themselves.
            self.send("failed", re.split(r"(?m)^qsim_codes\.errors\.(?:Input|Run)Error: ", trace)[-1])
        else:
            self.send("done")

    def _run_sinter(self, job: dict[str, Any]) -> None:
        import sinter

        for progress in sinter.iter_collect(**job):
            for stats in progress.new_stats:
                self.send("update", ([stats], {}))

    def _dispatch(self, streams: list[Any], num_workers: int, scheduler: str | None) -> None:
        from qsim_codes.sampling.workers._cluster import ClusterPool
        from qsim_codes.sampling.workers._dispatch import dispatch
        from qsim_codes.sampling.workers._pool import LocalPool

        cluster = ClusterPool(scheduler, lambda text: self.send("warning", text)) if scheduler else None
        for update in dispatch(streams, cluster or LocalPool(num_workers)):
            self.send("update", update)
        if cluster:
            cluster.close()

    def watch_workers(self) -> None:
        """Report a dead worker. sinter kills its workers when it is done, so a death must last a while."""
        beats_dead = 0
        while True:
            time.sleep(_BEAT_SECONDS)
            self.send("beat")
            codes = [worker.exitcode for worker in self._seen_workers() if worker.exitcode is not None]
            beats_dead += bool(codes)
            if beats_dead * _BEAT_SECONDS >= 2:
                cause = f"signal {-codes[0]}" if codes[0] < 0 else f"exit code {codes[0]}"
                self.send("failed", f"A worker died with {cause}: it crashed, or ran out of memory.")
                return

    def stop_workers(self, expected: int, collecting: threading.Thread) -> None:
        """Kill the workers, and those that sinter has yet to start: Python would wait for them at exit."""
        deadline = time.monotonic() + _START_SECONDS
        while True:
            finished = not collecting.is_alive() or time.monotonic() > deadline
            workers = self._seen_workers()
            for worker in workers:
                worker.kill()
            if finished or len(workers) >= expected:
                return
            time.sleep(0.02)

    def _seen_workers(self) -> list[Any]:
        self._workers.update(multiprocessing.active_children())
        return list(self._workers)


def main() -> None:
    orders, output = private_pipes()
    sys.path[:] = pickle.load(orders)
    job = pickle.load(orders)
    supervisor = _Supervisor(output)
    collecting = threading.Thread(target=supervisor.collect, args=(job,), daemon=True)
    collecting.start()
    threading.Thread(target=supervisor.watch_workers, daemon=True).start()
    orders.read()  # The parent closes the pipe to stop us, or by dying.
    supervisor.stop_workers(job["num_workers"], collecting)
    if job.get("scheduler"):
        os._exit(0)  # dask would wait for a scheduler that may be gone. A live one drops this client's work.
