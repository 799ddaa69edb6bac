"""The channel experiment: prepare, encode, noise, unencode, measure."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import Gates, instruction
from qsim_codes.circuits.encoders._encoder import encoder, unencoded_operators
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.families._named import remember
from qsim_codes.noise_models._base import Noise, OnWSymbols
from qsim_codes.noise_models._symbols import Symbols
from qsim_codes.spec._arguments import Range

Basis = Literal["X", "Z", "XZ"]
GateNoise = Annotated[float, Range(0, 0.75)]


def require_logical_qubits(code: StabilizerCode) -> None:
    if code.k == 0:
        raise InputError(
            f"{code.name} has k = 0: it holds no logical qubit, so there is nothing to lose "
            "and no error rate to measure. Remove a check, or choose another code."
        )


class NoiseSlot(NamedTuple):
    """The instructions of a circuit that are its noise, and the first qubit that heralds a symbol."""

    start: int
    stop: int
    first_herald: int


def description(code: StabilizerCode, basis: str, noise: Noise, p: float, *marks: str) -> str:
    """The tag of the first detector, after its type."""
    remember(code)
    return ";".join(
        [f"{tags.BASIS}={basis}", noise._tag(p, Symbols.of(code)), *marks, f"{tags.CODE}={code.name}"]
    )


class ChannelExperiment:
    """The parts of the circuit that every noise model and p share.

    Detector i is check i of the code, and heralds follow. The observables are the logical X
    operators, the logical Z operators, or in basis XZ both in that order. A code over GF(2^m) runs as
    its expansion.
    """

    def __init__(self, code: StabilizerCode, basis: Basis, gate_noise: float) -> None:
        require_logical_qubits(code)
        self._source, self._gate_noise = code, gate_noise
        self.code = code = code.expanded
        self._basis = basis
        self._encoder = encoder(code)
        message, zeros, pluses = self._encoder._message, self._encoder._zeros, self._encoder._pluses
        self._entangle = ""
        if basis == "XZ":  # Each message qubit is half of a Bell pair, whose other half has no noise.
            references = code.num_qudits + np.arange(len(message))
            self._entangle = instruction("CX", Gates("CX", message, references).qubits) + "TICK\n"
            self._in_x, self._in_z = np.concatenate([pluses, message]), np.concatenate([zeros, references])
        elif basis == "X":
            self._in_x, self._in_z = np.concatenate([pluses, message]), zeros
        else:
            self._in_x, self._in_z = pluses, np.concatenate([zeros, message])
        prepare = instruction("RX", self._in_x) + instruction("R", self._in_z) + "TICK\n" + self._entangle
        self._before = stim.Circuit(prepare + self._encoder._text(gate_noise))
        readout, self._measurements, parities = self._readout(gate_noise)
        self._after = stim.Circuit("TICK\n" + readout)
        records = [
            "".join(f" rec[{record - self._measurements}]" for record in parity) for parity in parities
        ]
        heads = [f"DETECTOR[{tags.CHECK}={kind}]" for kind in code.check_types.tolist()]
        kinds = np.repeat(list(basis), len(message)).tolist()
        heads += [f"OBSERVABLE_INCLUDE[{tags.LOGICAL}={kind}]({index})" for index, kind in enumerate(kinds)]
        # The first detector's tag names the noise, so it is written with the noise.
        described = min(1, len(code.check_types))
        self._first_records = records[:described]
        self._annotations = stim.Circuit("\n".join(map(str.__add__, heads[described:], records[described:])))

    def circuit(self, noise: Noise, p: float) -> stim.Circuit:
        """The circuit in which stim draws exactly this noise."""
        code = self.code
        if code.symbol_width == 1:
            return self._on_qubits(noise, p)[0]
        return self._around(
            noise._on_symbols(p, code.n, code.symbol_width, self._first_herald), noise, p, True
        )[0]

    def stand_in(self, noise: Noise, p: float) -> tuple[stim.Circuit, NoiseSlot]:
        """The circuit with a prior for decoders in the place where a sampler will put the errors."""
        code = self.code
        if isinstance(noise, OnWSymbols):
            noise, p = noise._prior(code)
        if code.symbol_width == 1:
            return self._on_qubits(noise, p)
        return self._around(
            noise._prior_on_symbols(p, code.n, code.symbol_width, self._first_herald), noise, p, True
        )

    @property
    def _first_herald(self) -> int:
        return max(self._before.num_qubits, self._after.num_qubits)

    def _on_qubits(self, noise: Noise, p: float) -> tuple[stim.Circuit, NoiseSlot]:
        return self._around(
            instruction(noise._channel(p), np.arange(self.code.n * self.code.symbol_width)), noise, p, False
        )

    def _around(self, text: str, noise: Noise, p: float, on_symbols: bool) -> tuple[stim.Circuit, NoiseSlot]:
        circuit = self._before + stim.Circuit(text)
        slot, heralds = NoiseSlot(len(self._before), len(circuit), self._first_herald), np.arange(self.code.n)
        if noise._is_heralded and on_symbols:
            circuit += stim.Circuit(instruction("M", slot.first_herald + heralds))
        circuit += self._after
        marks = [tags.SYMBOLS] * on_symbols + [tags.ALTERNANT] * bool(constituents(self._source))
        marks += [tags.GATES] * bool(marks and self._gate_noise)
        for first in self._first_records:
            tag = description(self._source, self._basis, noise, p, *marks)
            circuit += stim.Circuit(
                f"DETECTOR{tags.bracketed(f'{tags.CHECK}={self.code.check_types[0]};{tag}')}{first}"
            )
        circuit += self._annotations
        if noise._is_heralded:
            records = heralds - len(heralds) - self._measurements
            circuit += stim.Circuit("".join(f"DETECTOR[{tags.HERALD}] rec[{record}]\n" for record in records))
        return circuit, slot

    def _readout(self, gate_noise: float) -> tuple[str, int, list[list[int]]]:
        """What follows the noise, how many measurements it makes, and the parities to annotate."""
        measure = self._entangle + instruction("MX", self._in_x) + instruction("M", self._in_z)
        text = self._encoder._text(gate_noise, backwards=True) + measure
        return text, len(self._in_x) + len(self._in_z), gf2.supports(self._parities())

    def _parities(self) -> Matrix:
        """The measurements whose parity is each detector, and then each observable."""
        message, zeros, pluses = self._encoder._message, self._encoder._zeros, self._encoder._pluses
        unencoded = unencoded_operators(self.code, self._basis)
        x, z = symplectic.halves(unencoded)
        in_x = np.concatenate([pluses, message if "X" in self._basis else message[:0]])
        in_z = np.concatenate([zeros, message if "Z" in self._basis else message[:0]])
        return gf2.hstack([x[:, in_x], z[:, in_z]])
