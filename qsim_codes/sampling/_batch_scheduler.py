"""One job's batches: how large the next is, when to stop, and when a finished one may be written."""

import collections
import functools
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import sinter

from qsim_codes.errors import InputError
from qsim_codes.results._failures import Failure
from qsim_codes.results._in_flight import Note, Unfinished, fresh_seed
from qsim_codes.results._ledger import Unsampled, range_counts
from qsim_codes.sampling._batch_job import Batch, BatchJob, BatchResult
from qsim_codes.sampling.workers._jobs import pack

BATCH_SECONDS = 2.0
# A batch, this wait and the store's own must add up to less than the ten seconds that a kill may lose.
_HOLD_SECONDS = 3.0
_OVERTAKE_SECONDS = 2.0


class Update(NamedTuple):
    """Rows that must reach the file together, and failing shots by the id of their task."""

    rows: list[sinter.TaskStats]
    failures: dict[str, list[Failure]]


class BatchScheduler:
    def __init__(
        self,
        job: BatchJob,
        limits: sinter.CollectionOptions,
        existing: Mapping[str, sinter.TaskStats],
        failures_wanted: Mapping[str, int],
        batch_seconds: float = BATCH_SECONDS,
        unfinished: Iterable[Unfinished] = (),
    ) -> None:
        self.job, self._limits, self._batch_seconds = pack(job), limits, batch_seconds
        self._labels = [(task.decoder, task.json_metadata) for task in job.tasks]
        self._is_seeded = job.seed is not None
        self._notes = None if self._is_seeded else job.sampler.notes
        self._ids = [task.strong_id() for task in job.tasks]
        known = [existing.get(key) for key in self._ids]
        if len({stats.shots if stats else 0 for stats in known}) > 1:
            raise InputError(
                f"the paired rows of tasks {', '.join(key[:12] for key in self._ids)} no longer hold the "
                "same shots: some were removed, or a decoder now picks another method. Choose another --out."
            )
        self._unsampled = Unsampled(known[0])
        self._shots = known[0].shots if known[0] else 0
        self._errors = [stats.errors if stats else 0 for stats in known]
        self._wanted = [failures_wanted.get(key, 0) for key in self._ids]
        self._size = self._least = max(map(job.sampler.least_batch, job.tasks))
        self._running = 0
        # Batches that are not yet written, ascending, with their result and its time once they have one.
        self._open: dict[range, tuple[BatchResult, float] | None] = {}
        self._overtaken_at = -math.inf
        self._unfinished = [batch for batch in unfinished if batch.tasks == self._ids]
        self._remove_note: dict[range, Callable[[], None]] = {}

    def has_piece(self) -> bool:
        return self._shots_wanted() > 0

    def _shots_wanted(self) -> int:
        """Those to hand out now. Running batches are expected to fail at the rate seen so far."""
        if self._unfinished:
            return self._unfinished[-1].shots
        wanted = self._limits.max_shots - self._shots
        if (limit := self._limits.max_errors) is not None:
            errors = min(self._errors)  # Paired decoders go on until each has its errors.
            if errors >= limit:
                return 0
            if errors:
                wanted = min(wanted, max(self._least, -((errors - limit) * self._shots // errors)))
        return max(0, wanted - self._running)

    def next_piece(self) -> Batch:
        if self._unfinished:
            path, _, seed, shots = self._unfinished.pop()
            indices = self._unsampled.take(shots)
            self._remove_note[indices] = path.unlink
        else:
            seed, indices = fresh_seed(), self._unsampled.take(min(self._size, self._shots_wanted()))
            note = Note(self._notes, self._ids)
            note.hold(seed, len(indices))
            note.close()
            self._remove_note[indices] = note.remove
        self._running += len(indices)
        self._open[indices] = None
        return Batch(indices, tuple(self._wanted), seed)

    def finish(self, batch: Batch, result: BatchResult, now: float) -> None:
        shots = len(batch.indices)
        self._open[batch.indices] = result, now
        self._remove_note.pop(batch.indices)()
        self._running -= shots
        self._shots += shots
        self._errors = [
            sum(pair) for pair in zip(self._errors, (s.errors for s in result.stats), strict=True)
        ]
        fitting = shots * self._batch_seconds / max(sum(stats.seconds for stats in result.stats), 1e-9)
        size = min(fitting, max(self._size, 8 * shots))
        self._size = max(1, int(size / self._least)) * self._least

    def release(self, now: float) -> Update | None:
        """What may be written now. With a seed, a batch waits a little for those before it."""
        finished = {indices: entry for indices, entry in self._open.items() if entry}
        ready, overtaking = list(finished), []
        if self._is_seeded:
            straggler = next((indices.start for indices in self._open if indices not in finished), math.inf)
            ready = [indices for indices in finished if indices.start < straggler]
            overdue = [indices.start for indices, (_, at) in finished.items() if now - at > _HOLD_SECONDS]
            if overdue and now - self._overtaken_at > _OVERTAKE_SECONDS:  # Seldom, so that ranges merge.
                overtaking = [indices for indices in finished if straggler < indices.start <= overdue[-1]]
                self._overtaken_at = now
        results = [finished[indices][0] for indices in ready + overtaking]
        for indices in ready + overtaking:
            del self._open[indices]
        return self._update(results, range_counts(overtaking)) if results else None

    def _update(self, results: list[BatchResult], named: collections.Counter[str]) -> Update:
        update = Update([], {})
        for index, (key, (decoder, metadata)) in enumerate(zip(self._ids, self._labels, strict=True)):
            total = functools.reduce(operator.add, (result.stats[index] for result in results))
            update.rows.append(
                sinter.TaskStats(
                    strong_id=key,
                    decoder=decoder,
                    json_metadata=metadata,
                    shots=total.shots,
                    errors=total.errors,
                    discards=total.discards,
                    seconds=total.seconds,
                    custom_counts=total.custom_counts + named,
                )
            )
            failures = [shot for result in results for shot in result.failures[index]]
            if failures := failures[: self._wanted[index]]:
                update.failures[key] = failures
                self._wanted[index] -= len(failures)
        return update
