"""Shots of noise that stim cannot draw."""

import abc
from dataclasses import dataclass

import numpy as np
import stim

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._field import field
from qsim_codes.experiments._base import NoiseSlot
from qsim_codes.experiments._readout import Readout
from qsim_codes.noise_models._symbols import Draw
from qsim_codes.sampling._chunks import Shots


@dataclass(frozen=True)
class DrawnErrors(abc.ABC):
    noise_name: str
    draw: Draw

    @abc.abstractmethod
    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots: ...


@dataclass(frozen=True)
class ThroughStim(DrawnErrors):
    """The errors take the place of the instructions that stand in for them in the circuit."""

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
class ByAlgebra(DrawnErrors):
    """The symplectic form gives what the circuit would measure."""

    readout: Readout

    def shots(self, circuit: stim.Circuit, seed: int | None = None) -> Shots:
        random = np.random.default_rng(seed)
        return lambda shots: self.readout.shots(self.draw(shots, random), random)
