"""The sinter sampler that draws shots, decodes them and judges the result."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import cloudpickle
import numpy as np
import sinter
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits._build import error_model
from qsim_codes.circuits._noise import DrawnNoise
from qsim_codes.decoders._base import compiled

MAX_BATCH_SHOTS = 16_384
_MAX_BATCH_CELLS = 1 << 25  # Shots times detectors or qubits, which bounds a worker's memory.

Shots = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""Draws shots: bit-packed detectors, and bit-packed observable flips."""


@dataclass(frozen=True)
class DrawnErrors:
    """Noise that stim cannot draw, and the operators that the circuit would measure after it."""

    noise: DrawnNoise
    symbol_size: int
    checks: Matrix
    logicals: Matrix

    def added_to(self, other_noise: Shots) -> Shots:
        """Pauli errors pass through a Clifford circuit linearly, so their effects add to the others'."""
        random = np.random.default_rng()
        symbols = self.checks.shape[1] // 2 // self.symbol_size
        effects = [gf2.mod2(symplectic.swapped(operators).T) for operators in (self.checks, self.logicals)]

        def draw(shots: int) -> tuple[np.ndarray, np.ndarray]:
            errors = self.noise._draw(symbols, self.symbol_size, shots, random)
            detectors, flips = (gf2.pack_bytes((errors @ effect).toarray() & 1) for effect in effects)
            other_detectors, other_flips = other_noise(shots)
            return detectors ^ other_detectors, flips ^ other_flips

        return draw


@dataclass
class StudySampler(sinter.Sampler):
    """Serves every task of a study. What a task needs is found by its metadata and its id."""

    # By value, so that a decoder defined in a script or a notebook reaches the workers.
    _pickled_decoders: dict[str, bytes] = field(default_factory=dict)
    _drawn: dict[str, tuple[DrawnErrors, stim.Circuit]] = field(default_factory=dict)

    def add_decoder(self, spec: str, decoder: sinter.Decoder) -> None:
        self._pickled_decoders[spec] = cloudpickle.dumps(decoder)

    def add_drawn_errors(self, task: sinter.Task, errors: DrawnErrors, without_them: stim.Circuit) -> None:
        self._drawn[task.strong_id()] = (errors, without_them)

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        decoder = cloudpickle.loads(self._pickled_decoders[task.json_metadata["decoder"]])
        errors, circuit = self._drawn.get(task.strong_id(), (None, task.circuit))
        sampler = circuit.compile_detector_sampler()

        def draw(shots: int) -> tuple[np.ndarray, np.ndarray]:
            return sampler.sample(shots, bit_packed=True, separate_observables=True)

        batch = _MAX_BATCH_CELLS // max(circuit.num_detectors, circuit.num_qubits, 1)
        return _Judge(
            errors.added_to(draw) if errors else draw, compiled(decoder, error_model(task.circuit)), batch
        )


class _Judge(sinter.CompiledSampler):
    """The only place where predictions meet the truth. The decoder gets the detectors alone."""

    def __init__(self, draw: Shots, decode: Callable[[np.ndarray], np.ndarray], batch: int) -> None:
        self._draw, self._decode, self._batch = draw, decode, max(batch, 64)

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start = time.monotonic()
        detectors, flips = self._draw(min(suggested_shots, self._batch))
        predictions, discarded = np.split(self._decode(detectors), [flips.shape[1]], axis=1)
        kept = ~discarded.any(axis=1)
        return sinter.AnonTaskStats(
            shots=len(flips),
            errors=int(np.count_nonzero((predictions != flips).any(axis=1) & kept)),
            discards=int(np.count_nonzero(~kept)),
            seconds=time.monotonic() - start,
        )
