"""Drawing, decoding and scoring a batch of shots, for one task or for the decoders of a paired study."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sinter

from qsim_codes.results import _schema as schema
from qsim_codes.results._failures import Failure, failure
from qsim_codes.sampling._sampler import StudySampler
from qsim_codes.sampling._scorer import verdicts
from qsim_codes.sampling._shot_sources import Chunks

Draw = Callable[[range], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class BatchJob:
    """Tasks that get the same shots: one, or the decoders of a paired study."""

    tasks: list[sinter.Task]
    sampler: StudySampler
    seed: int | None

    def prepare(self) -> Callable[["Batch"], "BatchResult"]:
        return _Prepared(self).run


class Batch(NamedTuple):
    indices: range
    failures_wanted: tuple[int, ...]
    seed: int
    """Fixes the shots of a job that has no seed, so that a batch which runs again has the same ones."""


class BatchResult(NamedTuple):
    """``stats`` and ``failures`` have an entry for each task."""

    stats: list[sinter.AnonTaskStats]
    failures: list[list[Failure]]


class _Prepared:
    def __init__(self, job: BatchJob) -> None:
        self._ids = [task.strong_id() for task in job.tasks]
        self._samplers = job.sampler.task_samplers(job.tasks)
        self._source, self._circuit = self._samplers[0].source, self._samplers[0].circuit
        self._chunks = None if job.seed is None else Chunks(self._source, self._circuit, job.seed)

    def run(self, batch: Batch) -> BatchResult:
        result = BatchResult([sinter.AnonTaskStats() for _ in self._ids], [[] for _ in self._ids])
        step = max(sampler.batch.most for sampler in self._samplers)
        draw = self._chunks.draw if self._chunks else self._unseeded(batch.seed)
        for offset in range(0, len(batch.indices), step):
            self._add(result, draw, batch.indices[offset : offset + step], batch.failures_wanted)
        return result

    def _unseeded(self, seed: int) -> Draw:
        source = self._source.shots(self._circuit, seed)
        return lambda indices: source(len(indices))

    def _add(self, result: BatchResult, draw: Draw, indices: range, wanted: tuple[int, ...]) -> None:
        start = time.monotonic()
        detectors, flips = draw(indices)
        kept, dropped = self._samplers[0].postselector.split(detectors)
        detectors, flips, places = detectors[kept], flips[kept], np.arange(len(indices))[kept]
        drawing_seconds = (time.monotonic() - start) / len(self._samplers)
        lost = []
        for index, sampler in enumerate(self._samplers):
            own, start = detectors.copy(), time.monotonic()  # A decoder may write to its input.
            answers = sampler.answers(own)
            seconds = time.monotonic() - start
            stats = sampler.scorer.score(answers, flips, start - drawing_seconds) + dropped
            failed, discarded = verdicts(answers, flips)
            lost.append(failed | discarded)
            if len(self._ids) > 1:
                stats.custom_counts[schema.DECODE_MICROSECONDS] = max(1, round(1e6 * seconds))
                stats.custom_counts[schema.paired_group_key(self._ids)] = len(indices)
            result.stats[index] += stats
            result.failures[index] += [
                failure(
                    indices[places[shot]] if self._chunks else None,
                    detectors[shot],
                    flips[shot],
                    answers.predictions[shot],
                )
                for shot in np.flatnonzero(failed)[: wanted[index] - len(result.failures[index])]
            ]
        for one, other in itertools.permutations(range(len(lost)), 2):
            if count := int(np.count_nonzero(lost[one] & ~lost[other])):
                result.stats[one].custom_counts[schema.failed_alone_key(self._ids[other])] += count
