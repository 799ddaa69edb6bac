"""The channel experiment: prepare, encode, noise, unencode, measure."""

from typing import Annotated, Literal

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._encoder import encoder
from qsim_codes.circuits._gates import Gates, instruction
from qsim_codes.circuits._noise import Noise
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Range

Basis = Literal["X", "Z", "XZ"]
GateNoise = Annotated[float, Range(0, 0.75)]


class ChannelExperiment:
    """The parts of the circuit that every noise model and p share.

    Detector i is check i of the code, and heralds follow. The observables are the logical X
    operators, the logical Z operators, or in basis XZ both in that order.
    """

    def __init__(self, code: StabilizerCode, basis: Basis, gate_noise: float) -> None:
        if code.k == 0:
            raise InputError(
                f"{code.name} has k = 0: it holds no logical qubit, so there is nothing to lose "
                "and no error rate to measure. Remove a check, or choose another code."
            )
        self.code = code
        self._basis = basis
        self._encoder = encoder(code)
        message, zeros, pluses = self._encoder._message, self._encoder._zeros, self._encoder._pluses
        entangle = ""
        if basis == "XZ":  # Each message qubit is half of a Bell pair, whose other half has no noise.
            references = code._num_qubits + np.arange(len(message))
            entangle = instruction("CX", Gates("CX", message, references).qubits) + "TICK\n"
            in_x, in_z = np.concatenate([pluses, message]), np.concatenate([zeros, references])
        elif basis == "X":
            in_x, in_z = np.concatenate([pluses, message]), zeros
        else:
            in_x, in_z = pluses, np.concatenate([zeros, message])
        prepare = instruction("RX", in_x) + instruction("R", in_z) + "TICK\n" + entangle
        measure = entangle + instruction("MX", in_x) + instruction("M", in_z)
        self._before = stim.Circuit(prepare + self._encoder._text(gate_noise))
        self._measurements = len(in_x) + len(in_z)
        self._after = stim.Circuit(
            "TICK\n" + self._encoder._text(gate_noise, backwards=True) + measure + self._annotations()
        )

    def circuit(self, noise: Noise, p: float) -> stim.Circuit:
        qubits = np.arange(self.code._num_qubits)
        circuit = self._before + stim.Circuit(instruction(noise._channel(p), qubits)) + self._after
        if noise._is_heralded:
            records = qubits - len(qubits) - self._measurements
            circuit += stim.Circuit("".join(f"DETECTOR[{tags.HERALD}] rec[{record}]\n" for record in records))
        return circuit

    def measured_operators(self) -> tuple[Matrix, Matrix]:
        """The operators on the code that the detectors and the observables measure."""
        logicals = {"X": self.code.logical_x, "Z": self.code.logical_z}
        return self.code.stabilizers, gf2.vstack([logicals[kind] for kind in self._basis])

    def _annotations(self) -> str:
        """Detectors and observables, as parities of the measurements that follow unencoding."""
        checks, logicals = self.measured_operators()
        x, z = symplectic.halves(self._encoder._unencoded(gf2.vstack([checks, logicals])))
        message, zeros, pluses = self._encoder._message, self._encoder._zeros, self._encoder._pluses
        none = message[:0]
        in_x = np.concatenate([pluses, message if "X" in self._basis else none])
        in_z = np.concatenate([zeros, message if "Z" in self._basis else none])
        parities = gf2.supports(gf2.hstack([x[:, in_x], z[:, in_z]]))
        detector_tags = [f"{tags.CHECK}={kind}" for kind in self.code._check_types]
        if detector_tags:
            detector_tags[0] += f";{tags.CODE}={self.code.name}"
        heads = [f"DETECTOR{tags.bracketed(tag)}" for tag in detector_tags]
        kinds = np.repeat(list(self._basis), len(message))
        heads += [f"OBSERVABLE_INCLUDE[{tags.LOGICAL}={kind}]({index})" for index, kind in enumerate(kinds)]
        return "".join(
            head + "".join(f" rec[{record - self._measurements}]" for record in parity) + "\n"
            for head, parity in zip(heads, parities, strict=True)
        )
