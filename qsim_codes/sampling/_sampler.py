"""The sinter sampler that draws shots, decodes them and scores the result."""

import functools
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import cloudpickle
import sinter
import stim

from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders._result import Decode
from qsim_codes.results._in_flight import Note, fresh_seed
from qsim_codes.sampling._batches import BatchSize
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling._chunks import Chunks, Shots
from qsim_codes.sampling._drawn import DrawnErrors
from qsim_codes.sampling._scorer import Scorer
from qsim_codes.sampling._setting import Setting, decoding_problem
from qsim_codes.sampling.workers._local import end_with_parent


@dataclass(frozen=True)
class _Needs:
    """The decoder and the code go by value, so that those of a script or a notebook reach the workers."""

    decoding: bytes
    code: bytes
    least_batch: int
    drawn: DrawnErrors | None


@dataclass
class StudySampler(sinter.Sampler):
    """Serves every task of a study. What a task needs is found by its id."""

    notes: Path | None = None
    _needs: dict[str, _Needs] = field(default_factory=dict)

    def add(self, task: sinter.Task, decoding: Decoding, setting: Setting) -> None:
        least_batch = capabilities_of(decoding.decoder, setting.problem).least_batch
        self._needs[task.strong_id()] = _Needs(
            cloudpickle.dumps(decoding), setting.pickled_code, least_batch, setting.drawn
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
        circuit = tasks[0].circuit
        problem = decoding_problem(circuit, cloudpickle.loads(self._needs[tasks[0].strong_id()].code))
        return [
            TaskSampler(
                functools.partial(self._shots, task),
                self.decoding(task).compile(problem),
                Scorer(task),
                Note(self.notes, [task.strong_id()]),
                BatchSize(self.least_batch(task), _width(circuit)),
            )
            for task in tasks
        ]

    def chunks(self, task: sinter.Task, seed: int) -> Chunks:
        """The task's shots by index, which do not depend on its decoder."""
        drawn = self._needs[task.strong_id()].drawn  # Every weight has the same circuit.
        identity = f"{seed}\n{drawn.noise_name if drawn else ''}\n{task.circuit}"
        return Chunks(functools.partial(self._shots, task), identity, _width(task.circuit))

    def _shots(self, task: sinter.Task, seed: int) -> Shots:
        if drawn := self._needs[task.strong_id()].drawn:
            return drawn.shots(task.circuit, seed)
        sampler = task.circuit.compile_detector_sampler(seed=seed)
        return functools.partial(sampler.sample, bit_packed=True, separate_observables=True)


def _width(circuit: stim.Circuit) -> int:
    return max(circuit.num_detectors, circuit.num_qubits)


@dataclass
class TaskSampler(sinter.CompiledSampler):
    """One task's shots, its decoder and its scorer. The decoder gets the detectors alone."""

    source: Callable[[int], Shots]
    decode: Decode
    scorer: Scorer
    note: Note
    batch: BatchSize

    def handles_throttling(self) -> bool:
        return True

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start = time.monotonic()
        seed, shots = fresh_seed(), min(suggested_shots, self.batch.shots)
        self.note.hold(seed, shots)
        detectors, flips = self.source(seed)(shots)
        stats = self.scorer.score(self.decode(detectors), flips, start)
        self.note.clear()
        self.batch.took(stats.shots, stats.seconds)
        return stats
