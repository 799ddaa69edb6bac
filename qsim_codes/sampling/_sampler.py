"""The sinter sampler that draws shots, decodes them and judges the result."""

import collections
import functools
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import cloudpickle
import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders._result import Decode, DecodeResult
from qsim_codes.results._in_flight import Note, fresh_seed
from qsim_codes.results._lists import list_counts
from qsim_codes.results._rates import (
    KEY_BITS,
    LOGICAL_QUBITS,
    SOURCE,
    WRONG_QUBITS,
    WRONG_QUBITS_SQUARED,
    bits_per_digit,
    observables_per_qubit,
)
from qsim_codes.sampling._batches import BatchSize
from qsim_codes.sampling._choices import Decoding
from qsim_codes.sampling._chunks import Chunks, Shots
from qsim_codes.sampling._drawn import DrawnErrors
from qsim_codes.sampling._setting import Setting, decoding_problem
from qsim_codes.sampling.workers._local import end_with_parent

GAVE_UP = "gave_up"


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
        return self.judges([task])[0]

    def judges(self, tasks: Sequence[sinter.Task]) -> list["Judge"]:
        """One for each of some tasks that differ only in their decoder."""
        circuit = tasks[0].circuit
        problem = decoding_problem(circuit, cloudpickle.loads(self._needs[tasks[0].strong_id()].code))
        return [
            Judge(
                functools.partial(self._shots, task),
                self.decoding(task).compile(problem),
                Note(self.notes, [task.strong_id()]),
                batch=BatchSize(self.least_batch(task), _width(circuit)),
                observables=circuit.num_observables,
                per_qubit=observables_per_qubit(task.json_metadata),
                key_bits=0 if SOURCE in task.json_metadata else task.json_metadata.get(KEY_BITS, 0),
                digit_bits=bits_per_digit(task.json_metadata),
            )
            for task in tasks
        ]

    def chunks(self, task: sinter.Task, seed: int) -> Chunks:
        """The task's numbered shots, which do not depend on its decoder."""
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


def verdicts(answers: DecodeResult, flips: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which shots a decoder got wrong or gave up on, and which it discarded."""
    discarded = np.zeros(len(flips), np.bool_) if answers.discarded is None else answers.discarded
    failed = (answers.predictions != flips).any(axis=1) & ~discarded
    return failed if answers.gave_up is None else failed | answers.gave_up, discarded


@dataclass
class Judge(sinter.CompiledSampler):
    """Where predictions meet the truth. The decoder gets the detectors alone."""

    source: Callable[[int], Shots]
    decode: Decode
    note: Note
    batch: BatchSize
    observables: int
    per_qubit: int
    key_bits: int
    digit_bits: int

    def handles_throttling(self) -> bool:
        return True

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start = time.monotonic()
        seed, shots = fresh_seed(), min(suggested_shots, self.batch.shots)
        self.note.hold(seed, shots)
        detectors, flips = self.source(seed)(shots)
        stats = self.score(self.decode(detectors), flips, start)
        self.note.clear()
        self.batch.took(stats.shots, stats.seconds)
        return stats

    def score(self, answers: DecodeResult, flips: np.ndarray, start: float) -> sinter.AnonTaskStats:
        failed, discarded = verdicts(answers, flips)
        qubits = (self.observables - self.key_bits) // (self.per_qubit * self.digit_bits)
        differences = answers.predictions[failed] ^ flips[failed]
        message, key = np.split(
            gf2.unpack_bytes(differences, self.observables), [self.observables - self.key_bits], axis=1
        )
        wrong = message.reshape(-1, self.per_qubit, qubits, self.digit_bits).any(axis=(1, 3)).sum(axis=1)
        gave_up = np.zeros_like(failed) if answers.gave_up is None else answers.gave_up
        wrong[key.any(axis=1) | gave_up[failed]] = qubits
        counts = {
            LOGICAL_QUBITS: qubits * np.count_nonzero(~discarded),
            GAVE_UP: gave_up.sum(),
            WRONG_QUBITS: wrong.sum(),
            WRONG_QUBITS_SQUARED: wrong @ wrong,
        } | (list_counts(answers.lists, flips) if answers.lists else {})
        return sinter.AnonTaskStats(
            shots=len(flips),
            errors=len(wrong),
            discards=int(np.count_nonzero(discarded)),
            seconds=time.monotonic() - start,
            custom_counts=collections.Counter({key: int(count) for key, count in counts.items() if count}),
        )
