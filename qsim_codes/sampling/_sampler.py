"""The sinter sampler that draws shots, decodes them and scores the result."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import cloudpickle
import numpy as np
import sinter
import stim

from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders._result import Decode, DecodeResult
from qsim_codes.results._in_flight import Note, fresh_seed
from qsim_codes.results._schema import metadata_of
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling._postselector import Postselector
from qsim_codes.sampling._scorer import Scorer
from qsim_codes.sampling._setting import Setting, decoding_problem
from qsim_codes.sampling._shot_sources import ShotSource, width_of
from qsim_codes.sampling.workers._local import end_with_parent

_LARGEST = 16_384
_MOST_CELLS = 1 << 25  # Shots times detectors or qubits, which bounds a worker's memory.


class BatchSize:
    """Aims at batches of a few seconds, but never goes below what keeps a decoder's lanes full.

    sinter's own throttle would shrink the batch to one shot whenever a single shot is slow, and a
    vector decoder takes as long for one shot as for 32.
    """

    def __init__(self, least: int, width: int) -> None:
        self._least = least
        self.most = max(least, min(_LARGEST, _MOST_CELLS // max(width, 1)))
        self.shots = least

    def took(self, shots: int, seconds: float) -> None:
        if seconds > 6:
            self.shots = max(self._least, shots // 2)
        elif seconds < 2:
            self.shots = min(self.most, max(self.shots, shots * (8 if seconds < 0.1 else 2)))


@dataclass(frozen=True)
class _Needs:
    """The decoder and the code go by value, so that those of a script or a notebook reach the workers."""

    decoding: bytes
    code: bytes
    least_batch: int
    source: ShotSource


@dataclass
class StudySampler(sinter.Sampler):
    """Serves every task of a study. What a task needs is found by its id."""

    notes: Path | None = None
    _needs: dict[str, _Needs] = field(default_factory=dict)

    def add(self, task: sinter.Task, decoding: Decoding, setting: Setting) -> None:
        least_batch = capabilities_of(decoding.decoder, setting.problem).least_batch
        self._needs[task.strong_id()] = _Needs(
            cloudpickle.dumps(decoding), setting.pickled_code, least_batch, setting.source
        )

    def serving(self, tasks: Sequence[sinter.Task]) -> "StudySampler":
        return StudySampler(self.notes, {task.strong_id(): self._needs[task.strong_id()] for task in tasks})

    def decoding(self, task: sinter.Task) -> Decoding:
        return cloudpickle.loads(self._needs[task.strong_id()].decoding)

    def least_batch(self, task: sinter.Task) -> int:
        return self._needs[task.strong_id()].least_batch

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        end_with_parent()
        return self.task_samplers([task])[0]

    def task_samplers(self, tasks: Sequence[sinter.Task]) -> list["TaskSampler"]:
        """One for each of some tasks that differ only in their decoder."""
        circuit, shared = tasks[0].circuit, self._needs[tasks[0].strong_id()]
        code, wants_confidence = cloudpickle.loads(shared.code), metadata_of(tasks[0]).has_confidence
        problem = decoding_problem(circuit, code, shared.source, wants_confidence)
        return [
            TaskSampler(
                circuit,
                shared.source,
                self.decoding(task).compile(problem),
                Postselector(task),
                Scorer(task),
                Note(self.notes, [task.strong_id()]),
                BatchSize(self.least_batch(task), width_of(circuit)),
            )
            for task in tasks
        ]


@dataclass
class TaskSampler(sinter.CompiledSampler):
    """One task's shots, its decoder and its scorer. The decoder gets the detectors alone."""

    circuit: stim.Circuit
    source: ShotSource
    decode: Decode
    postselector: Postselector
    scorer: Scorer
    note: Note
    batch: BatchSize

    def handles_throttling(self) -> bool:
        return True

    def answers(self, detectors: np.ndarray) -> DecodeResult:
        """Post-selection may leave no shot, and a decoder need not expect that."""
        if len(detectors):
            return self.decode(detectors)
        return DecodeResult(np.zeros((0, (self.circuit.num_observables + 7) // 8), np.uint8))

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start = time.monotonic()
        seed, shots = fresh_seed(), min(suggested_shots, self.batch.shots)
        self.note.hold(seed, shots)
        detectors, flips = self.source.shots(self.circuit, seed)(shots)
        kept, dropped = self.postselector.split(detectors)
        stats = self.scorer.score(self.answers(detectors[kept]), flips[kept], start) + dropped
        self.note.clear()
        self.batch.took(stats.shots, stats.seconds)
        return stats
