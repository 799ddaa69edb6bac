"""Workers of a dask scheduler. dask runs a dead worker's pieces again, which gives the same results."""

import logging
import math
import time
import uuid
import warnings
from collections.abc import Callable
from typing import Any

from qsim_codes.errors import InputError, RunError
from qsim_codes.sampling.workers._dispatch import Slot
from qsim_codes.sampling.workers._jobs import Outcome, PackedJob, perform

_CONNECT_SECONDS = 4
_ANSWER_SECONDS = 30
_CENSUS_SECONDS = 1
_SLOTS_PER_THREAD = 2  # One piece runs while the next travels.
_ANY_WORKER = Slot(None, 0)


class ClusterPool:
    """Lives in the supervisor's process, where it may silence dask's logs."""

    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        import distributed

        logging.disable(logging.CRITICAL)
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"cannot reach a dask scheduler at {address}: {str(error).rstrip('.') or 'no answer'}. Start "
                "one with `dask scheduler`, and give the address that it prints, like tcp://10.0.0.5:8786."
            ) from None
        self._address, self._warn = address, warn
        self._completed = distributed.as_completed(
            loop=self._client.loop, with_results=True, raise_errors=False
        )
        self._jobs: dict[str, Any] = {}
        self._running: dict[Any, Slot] = {}
        self._slots: list[Slot] | None = None
        self._counted_at = -math.inf

    def slots(self) -> list[Slot]:
        if self._slots is None or time.monotonic() - self._counted_at > _CENSUS_SECONDS:
            try:
                threads = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
            except Exception:
                raise self._lost() from None
            if not threads and self._slots != []:
                self._warn(f"the scheduler at {self._address} has no workers; waiting for some to join.")
            slots = (
                Slot(name, i) for name, count in threads.items() for i in range(_SLOTS_PER_THREAD * count)
            )
            self._slots, self._counted_at = sorted(slots, key=lambda slot: slot.place), time.monotonic()
        # One piece waits for no worker in particular, since an adaptive cluster grows only when work waits.
        return self._slots or [_ANY_WORKER]

    def submit(self, slot: Slot, job: PackedJob, piece: bytes) -> None:
        try:
            if job.key not in self._jobs:  # A task, since scattered data would die with its worker.
                self._jobs[job.key] = self._client.submit(bytes, job.data, key=f"job-{job.key}")
            future = self._client.submit(
                perform,
                job.key,
                self._jobs[job.key],
                piece,
                key=f"batch-{uuid.uuid4().hex}",
                workers=None if slot == _ANY_WORKER else [slot.worker],
                allow_other_workers=slot != _ANY_WORKER,
            )
        except Exception:
            if self._client.status == "running":
                raise
            raise self._lost() from None
        self._running[future] = slot
        self._completed.add(future)

    def finished(self, timeout: float) -> list[tuple[Slot, Outcome]]:
        deadline = time.monotonic() + timeout
        while not self._completed.has_ready() and time.monotonic() < deadline:
            time.sleep(0.01)
        return [
            (
                self._running.pop(future),
                result if isinstance(result, Outcome) else Outcome(error=self._error(result)),
            )
            for future, result in self._completed.next_batch(block=False)
        ]

    def _error(self, result: Any) -> RunError:
        import distributed

        if not isinstance(result, tuple):  # Cancelled.
            return self._lost()
        if isinstance(result[1], distributed.KilledWorker):
            return RunError("Several workers died on the same batch: they crashed, or ran out of memory.")
        return RunError(
            f"The cluster could not run a batch: {result[0].__name__}: {result[1]}\n"
            "The scheduler and its workers need the same packages as this machine."
        )

    def _lost(self) -> RunError:
        return RunError(f"The scheduler at {self._address} stopped answering, or cancelled the work.")
