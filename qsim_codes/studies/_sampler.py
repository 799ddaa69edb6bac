"""The sinter sampler that draws shots, decodes them and judges the result."""

import collections
import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import cloudpickle
import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits._build import error_model
from qsim_codes.circuits._noise import DrawnNoise
from qsim_codes.decoders._base import Decode, compiled, needs_errors
from qsim_codes.studies._batches import BatchSize
from qsim_codes.studies._rates import (
    LOGICAL_QUBITS,
    WRONG_QUBITS,
    WRONG_QUBITS_SQUARED,
    observables_per_qubit,
)

Shots = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""Draws shots: bit-packed detectors, and bit-packed observable flips."""


@dataclass(frozen=True)
class DrawnErrors:
    """Noise that stim cannot draw, and the instruction of the circuit that stands in for it."""

    noise: DrawnNoise
    symbols: int
    symbol_size: int
    position: int

    def shots(self, circuit: stim.Circuit) -> Shots:
        random, qubits = np.random.default_rng(), self.symbols * self.symbol_size
        before, after = circuit[: self.position], circuit[self.position + 1 :]

        def draw(shots: int) -> tuple[np.ndarray, np.ndarray]:
            errors = (
                self.noise._draw(self.symbols, self.symbol_size, shots, random).T.toarray().view(np.bool_)
            )
            simulator = stim.FlipSimulator(batch_size=shots, disable_stabilizer_randomization=True)
            simulator.do(before)
            simulator.broadcast_pauli_errors(pauli="X", mask=errors[:qubits])
            simulator.broadcast_pauli_errors(pauli="Z", mask=errors[qubits:])
            simulator.do(after)
            return simulator.to_numpy(
                transpose=True, bit_packed=True, output_detector_flips=True, output_observable_flips=True
            )[3:]

        return draw


@dataclass
class StudySampler(sinter.Sampler):
    """Serves every task of a study. What a task needs is found by its metadata and its id."""

    # By value, so that a decoder defined in a script or a notebook reaches the workers.
    _pickled_decoders: dict[str, bytes] = field(default_factory=dict)
    _drawn: dict[str, DrawnErrors] = field(default_factory=dict)

    def add_decoder(self, spec: str, decoder: sinter.Decoder) -> None:
        self._pickled_decoders[spec] = cloudpickle.dumps(decoder)

    def add_drawn_errors(self, task: sinter.Task, errors: DrawnErrors) -> None:
        self._drawn[task.strong_id()] = errors

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        decoder, circuit = (
            cloudpickle.loads(self._pickled_decoders[task.json_metadata["decoder"]]),
            task.circuit,
        )
        if drawn := self._drawn.get(task.strong_id()):
            draw = drawn.shots(circuit)
        else:
            draw = functools.partial(
                circuit.compile_detector_sampler().sample, bit_packed=True, separate_observables=True
            )
        outline = task.detector_error_model
        model = error_model(circuit) if needs_errors(decoder, outline) else outline
        return _Judge(
            draw,
            compiled(decoder, model),
            batch=BatchSize(
                getattr(decoder, "_least_batch", 1), max(circuit.num_detectors, circuit.num_qubits)
            ),
            observables=circuit.num_observables,
            per_qubit=observables_per_qubit(task.json_metadata),
        )


@dataclass
class _Judge(sinter.CompiledSampler):
    """The only place where predictions meet the truth. The decoder gets the detectors alone."""

    draw: Shots
    decode: Decode
    batch: BatchSize
    observables: int
    per_qubit: int

    def handles_throttling(self) -> bool:
        return True

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start = time.monotonic()
        detectors, flips = self.draw(min(suggested_shots, self.batch.shots))
        predictions, discarded = np.split(self.decode(detectors), [flips.shape[1]], axis=1)
        kept, mistakes = ~discarded.any(axis=1), predictions ^ flips
        failed = mistakes[mistakes.any(axis=1) & kept]
        qubits = self.observables // self.per_qubit
        wrong = (
            gf2.unpack_bytes(failed, self.observables)
            .reshape(-1, self.per_qubit, qubits)
            .any(axis=1)
            .sum(axis=1)
        )
        counts = {
            LOGICAL_QUBITS: qubits * kept.sum(),
            WRONG_QUBITS: wrong.sum(),
            WRONG_QUBITS_SQUARED: wrong @ wrong,
        }
        seconds = time.monotonic() - start
        self.batch.took(len(flips), seconds)
        return sinter.AnonTaskStats(
            shots=len(flips),
            errors=len(failed),
            discards=int(np.count_nonzero(~kept)),
            seconds=seconds,
            custom_counts=collections.Counter({key: int(count) for key, count in counts.items() if count}),
        )
