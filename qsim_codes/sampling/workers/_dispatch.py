"""Handing the pieces of jobs to a pool of workers."""

import collections
import pickle
import time
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from qsim_codes.sampling.workers._jobs import Outcome, PackedJob


class Slot(NamedTuple):
    """Room for one piece on a worker."""

    worker: Hashable
    place: int


class Pool(Protocol):
    def slots(self) -> list[Slot]:
        """Those of the workers that there are now."""

    def submit(self, slot: Slot, job: PackedJob, piece: bytes) -> None: ...

    def finished(self, timeout: float) -> list[tuple[Slot, Outcome]]:
        """Each piece that was submitted comes back exactly once."""


class Backlog(Protocol):
    """What is left of one job."""

    job: PackedJob

    def has_piece(self) -> bool: ...

    def next_piece(self) -> Any: ...

    def finish(self, piece: Any, result: Any, now: float) -> None: ...

    def release(self, now: float) -> Any:
        """What may be reported now, or None. Once no piece is running, that is all there is."""


def dispatch(backlogs: Sequence[Backlog], pool: Pool) -> Iterator[Any]:
    """Pieces that are running when a limit is reached still count, or slow shots would be under-counted."""
    busy: dict[Slot, tuple[Backlog, Any]] = {}
    homes: dict[Hashable, Backlog] = {}
    holding: dict[Backlog, None] = {}
    while busy or any(backlog.has_piece() for backlog in backlogs):
        for slot in [slot for slot in pool.slots() if slot not in busy]:
            backlog = homes.get(slot.worker)  # A worker stays with the job that it has prepared.
            if backlog is None or not backlog.has_piece():
                load = collections.Counter(running for running, _ in busy.values())
                waiting = (each for each in backlogs if each.has_piece())
                if (backlog := min(waiting, key=load.__getitem__, default=None)) is None:
                    break
                homes[slot.worker] = backlog
            busy[slot] = backlog, backlog.next_piece()
            pool.submit(slot, backlog.job, pickle.dumps(busy[slot][1]))
        errors = []
        for slot, outcome in pool.finished(0.25):
            backlog, piece = busy.pop(slot)
            if outcome.error:
                errors.append(outcome.error)
            else:
                backlog.finish(piece, outcome.result, time.monotonic())
                holding[backlog] = None
        yield from filter(None, [backlog.release(time.monotonic()) for backlog in holding])
        holding = {backlog: None for backlog, _ in busy.values() if backlog in holding}
        if errors:
            raise errors[0]
