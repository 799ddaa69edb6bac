"""Noise on the operations of a memory experiment."""

from dataclasses import dataclass

import numpy as np

from qsim_codes.circuits._gates import instruction
from qsim_codes.circuits.schedules._schedule import Step
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import Noise, noise_models

_RESET_ERRORS = {"R": "X_ERROR", "RX": "Z_ERROR"}
MEASUREMENTS = ("M", "MX")


@dataclass(frozen=True, repr=False, kw_only=True)
class CircuitNoise(Noise):
    """The strength of each kind of fault, as a multiple of p."""

    gate: float = 0
    reset: float = 0
    ancilla_measurement: float = 0
    data_measurement: float = 0
    idle: float = 0
    waiting: float = 0  # On top of idle, in a step that measures or resets.
    each_round: float = 0

    _experiment = "memory"

    def _require_fit(self, code: StabilizerCode) -> None:
        require_checks(code)
        if code.symbol_width > 1 or code.q > 2:
            remedy = "Use the channel experiment" + ", or unfold(code)" * (code.q % 2 == 0)
            raise InputError(
                f"{self.name} acts on single qubits, but {code.name} has symbols of {code.symbol_size} "
                f"over {code.field}. {remedy}."
            )
        if code.ebits:
            raise InputError(f"{code.name} needs noiseless ebits, so it runs in the channel experiment only.")

    def _require_range(self, p: float) -> None:
        flips = max(self.reset, self.ancilla_measurement, self.data_measurement, self.each_round)
        # stim cannot analyse depolarizing past the point where it mixes a qubit fully.
        limit = 1 / max(flips, self.gate * 16 / 15, self.idle * 4 / 3, self.waiting * 4 / 3)
        if p > limit:
            raise InputError(f"p must be at most {limit:g} under {self.name}, not {p:g}.")

    def _before_round(self, p: float, data: int) -> str:
        return "".join(_fault(name, self.each_round * p, np.arange(data)) for name in ("X_ERROR", "Z_ERROR"))

    def _step(self, step: Step, p: float, data: int, inverted: np.ndarray) -> str:
        """A step with its faults. The first ``data`` qubits are data; ``inverted`` masks every qubit."""
        text, is_idle, is_slow = "", np.ones(len(inverted), np.bool_), False
        for name, qubits in step:
            if not len(qubits):
                continue
            is_idle[qubits] = False
            is_slow |= name in MEASUREMENTS or name in _RESET_ERRORS
            if name in MEASUREMENTS:
                flip = p * (self.data_measurement if qubits[0] < data else self.ancilla_measurement)
                targets = "".join(f" {'!' * bool(inverted[qubit])}{qubit}" for qubit in qubits.tolist())
                text += f"{name}({flip:.12g}){targets}\n" if flip else f"{name}{targets}\n"
            elif name in _RESET_ERRORS:
                text += instruction(name, qubits) + _fault(_RESET_ERRORS[name], self.reset * p, qubits)
            else:
                text += instruction(name, qubits) + _fault("DEPOLARIZE2", self.gate * p, qubits)
        for strength in (self.idle, self.waiting * is_slow):
            text += _fault("DEPOLARIZE1", strength * p, np.flatnonzero(is_idle))
        return text + "TICK\n"


def _fault(name: str, probability: float, qubits: np.ndarray) -> str:
    return instruction(f"{name}({probability:.12g})", qubits) if probability else ""


@noise_models.register
def phenomenological() -> Noise:
    """For memory: each round, X and Z flips on the data and wrong check results, each with probability p."""
    return CircuitNoise(each_round=1, ancilla_measurement=1)


@noise_models.register
def uniform() -> Noise:
    """For memory: every gate, reset, measurement and idle step fails with probability p."""
    return CircuitNoise(gate=1, reset=1, ancilla_measurement=1, data_measurement=1, idle=1)


@noise_models.register
def si1000() -> Noise:
    """For memory: superconducting-inspired noise, with gates at p, resets at 2p and measurements at 5p."""
    return CircuitNoise(gate=1, reset=2, ancilla_measurement=5, data_measurement=5, idle=0.1, waiting=2)
