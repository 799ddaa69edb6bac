"""What a worker does with a batch of numbered shots, on this machine or on a cluster."""

import itertools
import pickle
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sinter

from qsim_codes.errors import InputError, RunError
from qsim_codes.results._failures import Failure, failure
from qsim_codes.results._pairing import DECODE_MICROSECONDS, alone_key, group_key
from qsim_codes.results._versions import deciding_versions
from qsim_codes.sampling._sampler import StudySampler, verdicts

Draw = Callable[[range], tuple[np.ndarray, np.ndarray]]

_KEPT_JOBS = 2
_thread = threading.local()  # A compiled decoder holds buffers, so a worker's threads cannot share one.


@dataclass(frozen=True)
class Job:
    """Tasks that get the same shots: one, or the decoders of a paired study."""

    tasks: list[sinter.Task]
    sampler: StudySampler
    seed: int | None
    versions: dict[str, str]


class Batch(NamedTuple):
    job: str
    numbers: range
    failures_wanted: tuple[int, ...]
    seed: int
    """Fixes the shots of a job that has no seed, so that a batch which runs again has the same ones."""


class Outcome(NamedTuple):
    """``stats`` and ``failures`` have an entry for each task."""

    stats: list[sinter.AnonTaskStats]
    failures: list[list[Failure]]


def work(pickled_job: bytes, batch: Batch) -> Outcome | str:
    """The batch's outcome, or what went wrong: an exception might not survive pickling."""
    try:
        kept = vars(_thread).setdefault("jobs", {})
        if batch.job not in kept:
            if len(kept) == _KEPT_JOBS:
                del kept[next(iter(kept))]
            kept[batch.job] = _CompiledJob(pickle.loads(pickled_job))
        kept[batch.job] = kept.pop(batch.job)
        return kept[batch.job].run(batch)
    except (InputError, RunError) as error:
        return str(error)
    except Exception:
        return traceback.format_exc().strip()


class _CompiledJob:
    def __init__(self, job: Job) -> None:
        for package, own in deciding_versions().items():
            if own != job.versions[package]:
                raise RunError(
                    f"A worker has {package} {own}, but this machine has {job.versions[package]}. "
                    "Install the same version on both."
                )
        self._ids = [task.strong_id() for task in job.tasks]
        self._judges = job.sampler.judges(job.tasks)
        self._chunks = None if job.seed is None else job.sampler.chunks(job.tasks[0], job.seed)

    def run(self, batch: Batch) -> Outcome:
        outcome = Outcome([sinter.AnonTaskStats() for _ in self._ids], [[] for _ in self._ids])
        step = max(judge.batch.most for judge in self._judges)
        draw = self._chunks.draw if self._chunks else self._unnumbered(batch.seed)
        for offset in range(0, len(batch.numbers), step):
            self._add(outcome, draw, batch.numbers[offset : offset + step], batch.failures_wanted)
        return outcome

    def _unnumbered(self, seed: int) -> Draw:
        source = self._judges[0].source(seed)
        return lambda numbers: source(len(numbers))

    def _add(self, outcome: Outcome, draw: Draw, numbers: range, wanted: tuple[int, ...]) -> None:
        start = time.monotonic()
        detectors, flips = draw(numbers)
        share_of_drawing = (time.monotonic() - start) / len(self._judges)
        lost = []
        for index, judge in enumerate(self._judges):
            own, start = detectors.copy(), time.monotonic()  # A decoder may write to its input.
            answers = judge.decode(own)
            seconds = time.monotonic() - start
            stats = judge.score(answers, flips, start - share_of_drawing)
            failed, discarded = verdicts(answers, flips)
            lost.append(failed | discarded)
            if len(self._ids) > 1:
                stats.custom_counts[DECODE_MICROSECONDS] = max(1, round(1e6 * seconds))
                stats.custom_counts[group_key(self._ids)] = len(numbers)
            outcome.stats[index] += stats
            outcome.failures[index] += [
                failure(
                    numbers[shot] if self._chunks else None,
                    detectors[shot],
                    flips[shot],
                    answers.predictions[shot],
                )
                for shot in np.flatnonzero(failed)[: wanted[index] - len(outcome.failures[index])]
            ]
        for one, other in itertools.permutations(range(len(lost)), 2):
            if count := int(np.count_nonzero(lost[one] & ~lost[other])):
                outcome.stats[one].custom_counts[alone_key(self._ids[other])] += count
