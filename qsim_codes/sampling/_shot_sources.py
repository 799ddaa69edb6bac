"""Where shots come from, and how a seed fixes shot i, whoever draws it and in whatever batch."""

import functools
import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import stim

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._field import field
from qsim_codes.experiments._base import NoiseSlot
from qsim_codes.experiments._readout import Readout
from qsim_codes.noise_models._symbols import Draw

Shots = Callable[[int], tuple[np.ndarray, np.ndarray]]
"""Draws shots: bit-packed detectors, and bit-packed observable flips."""


class ShotSource(Protocol):
    @property
    def name(self) -> str:
        """What tells its shots from others of the same circuit. It goes into their seeds."""

    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots: ...


class FromStim:
    name = ""

    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots:
        sampler = circuit.compile_detector_sampler(seed=seed)
        return functools.partial(sampler.sample, bit_packed=True, separate_observables=True)


@dataclass(frozen=True)
class FromModel:
    """Each error of a detector error model happens independently. The circuit only holds its place."""

    model: stim.DetectorErrorModel

    @property
    def name(self) -> str:
        return hashlib.sha256(str(self.model).encode()).hexdigest()

    def placeholder(self) -> stim.Circuit:
        """sinter needs a circuit of the model's sizes. One with its errors would keep only six digits."""
        detectors = stim.Circuit("DETECTOR") * self.model.num_detectors
        return detectors + stim.Circuit(f"OBSERVABLE_INCLUDE({self.model.num_observables - 1})")

    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots:
        sampler = self.model.compile_sampler(seed=seed)
        return lambda shots: sampler.sample(shots, bit_packed=True)[:2]


@dataclass(frozen=True)
class ThroughStim:
    """Drawn errors take the place of the instructions that stand in for them in the circuit."""

    name: str
    draw: Draw
    q: int
    slot: NoiseSlot

    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots:
        random = np.random.default_rng(seed)
        before, after = circuit[: self.slot.start], circuit[self.slot.stop :]

        def draw(shots: int) -> tuple[np.ndarray, np.ndarray]:
            errors = self.draw(shots, random)
            x, z = np.split(
                np.ascontiguousarray(qudit_paulis.digits(field(self.q), errors.rows).T, np.bool_), 2
            )
            if errors.erased is not None:
                x = np.vstack([np.pad(x, ((0, self.slot.first_herald - len(x)), (0, 0))), errors.erased.T])
            simulator = stim.FlipSimulator(
                batch_size=shots, disable_stabilizer_randomization=True, seed=int(random.integers(1 << 63))
            )
            simulator.do(before)
            simulator.broadcast_pauli_errors(pauli="X", mask=x)
            simulator.broadcast_pauli_errors(pauli="Z", mask=z)
            simulator.do(after)
            return simulator.to_numpy(
                transpose=True, bit_packed=True, output_detector_flips=True, output_observable_flips=True
            )[3:]

        return draw


@dataclass(frozen=True)
class ByAlgebra:
    """The symplectic form gives what the circuit would measure of drawn errors."""

    name: str
    draw: Draw
    readout: Readout

    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots:
        random = np.random.default_rng(seed)
        return lambda shots: self.readout.shots(self.draw(shots, random), random)


def width_of(circuit: stim.Circuit) -> int:
    return max(circuit.num_detectors, circuit.num_qubits)


class Chunks:
    """Shots come in chunks that each have their own seed, and are always drawn whole.

    stim's shots depend on how many are asked for at once, so the size may depend only on the circuit.
    Changing it, or the seeds, changes the shots of every seeded study.
    """

    def __init__(self, source: ShotSource, circuit: stim.Circuit, seed: int) -> None:
        self._source = functools.partial(source.shots, circuit)
        self._identity = hashlib.sha256(f"{seed}\n{source.name}\n{circuit}".encode()).digest()
        self._size = min(16_384, max(64, (1 << 22) >> width_of(circuit).bit_length()))
        self._last: tuple[int, tuple[np.ndarray, np.ndarray]] | None = None

    def draw(self, indices: range) -> tuple[np.ndarray, np.ndarray]:
        parts = []
        for chunk in range(indices.start // self._size, (indices.stop - 1) // self._size + 1):
            first = chunk * self._size
            wanted = slice(max(0, indices.start - first), indices.stop - first)
            parts.append([array[wanted] for array in self._chunk(chunk)])
        detectors, flips = map(np.concatenate, zip(*parts, strict=True))
        return detectors, flips

    def _chunk(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        if self._last is None or self._last[0] != number:
            digest = hashlib.sha256(self._identity + str(number).encode()).digest()
            self._last = number, self._source(int.from_bytes(digest[:8], "little"))(self._size)
        return self._last[1]
