"""Handing batches to workers. sinter cannot seed, pair or keep shots, nor reach other machines."""

import collections
import time
from collections.abc import Hashable, Iterator
from typing import NamedTuple, Protocol

from qsim_codes.errors import RunError
from qsim_codes.sampling._jobs import Batch, Outcome
from qsim_codes.sampling._stream import Stream, Update


class Slot(NamedTuple):
    """Room for one batch on a worker."""

    worker: Hashable
    place: int


class Pool(Protocol):
    def slots(self) -> list[Slot]:
        """Those of the workers that there are now."""

    def submit(self, slot: Slot, pickled_job: bytes, batch: Batch) -> None: ...

    def finished(self, timeout: float) -> list[tuple[Slot, Outcome | str]]:
        """Each batch that was submitted comes back exactly once."""


def dispatch(streams: list[Stream], pool: Pool) -> Iterator[Update]:
    """Batches that are running when a limit is reached still count, or slow shots would be under-counted."""
    busy: dict[Slot, tuple[Stream, Batch]] = {}
    homes: dict[Hashable, Stream] = {}
    holding: dict[Stream, None] = {}
    while busy or any(stream.shots_wanted() for stream in streams):
        for slot in [slot for slot in pool.slots() if slot not in busy]:
            stream = homes.get(slot.worker)  # A worker stays with the job that it has compiled.
            if stream is None or not stream.shots_wanted():
                load = collections.Counter(running for running, _ in busy.values())
                stream = min(filter(Stream.shots_wanted, streams), key=load.__getitem__, default=None)
                if stream is None:
                    break
                homes[slot.worker] = stream
            busy[slot] = stream, stream.next_batch()
            pool.submit(slot, stream.pickled_job, busy[slot][1])
        problems = []
        for slot, outcome in pool.finished(0.25):
            stream, batch = busy.pop(slot)
            if isinstance(outcome, str):
                problems.append(outcome)
            else:
                stream.finish(batch, outcome, time.monotonic())
                holding[stream] = None
        yield from filter(None, [stream.release(time.monotonic()) for stream in holding])
        holding = {stream: None for stream, _ in busy.values() if stream in holding}
        if problems:
            raise RunError(problems[0])
