"""Circuit-level noise, as a pass over a noiseless circuit."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import MEASUREMENTS, instruction
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import Noise, noise_models

_GATES = ("CX", "CY", "CZ")
_RESET_ERRORS = {"R": "X_ERROR", "RX": "Z_ERROR"}
_OPERATIONS = (*_GATES, *_RESET_ERRORS, *MEASUREMENTS)
_ANNOTATIONS = ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "REPEAT", "}")
# A name, a tag in brackets, and the rest. Reading stim's text is far quicker than reading its objects.
_LINE = re.compile(r"^ *(\w+|})(\[.*?\])?(.*)", re.MULTILINE)
_ROUND, _NOISELESS = tags.bracketed(tags.ROUND), tags.bracketed(tags.NOISELESS)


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

    @property
    def is_phenomenological(self) -> bool:
        """Whether the data suffers between rounds alone, so that the order of the gates changes no rate."""
        return bool(self.each_round) and not (self.gate or self.idle or self.waiting)

    def require_fit(self, code: StabilizerCode) -> None:
        require_checks(code)
        if code.symbol_width > 1 or code.q > 2:
            remedy = "Use the channel experiment" + ", or unfold(code)" * (code.q % 2 == 0)
            raise InputError(
                f"{self.name} acts on single qubits, but {code.name} has symbols of {code.symbol_size} "
                f"over {code.field}. {remedy}."
            )
        if code.ebits:
            raise InputError(f"{code.name} needs noiseless ebits, so it runs in the channel experiment only.")

    def apply(self, circuit: stim.Circuit, p: float) -> stim.Circuit:
        """The circuit with its faults. A TICK ends each step, and ``_tags`` has the marks that are read."""
        flips = max(self.reset, self.ancilla_measurement, self.data_measurement, self.each_round)
        # stim cannot analyse depolarizing past the point where it mixes a qubit fully.
        limit = 1 / max(flips, self.gate * 16 / 15, self.idle * 4 / 3, self.waiting * 4 / 3)
        if p > limit:
            raise InputError(f"p must be at most {limit:g} under {self.name}, not {p:g}.")
        return stim.Circuit("".join(self._noisy(_LINE.findall(str(circuit)), p)))

    def _noisy(self, lines: list[tuple[str, str, str]], p: float) -> Iterator[str]:
        data = set(_qubits("".join({rest for _, tag, rest in lines if tag == _ROUND})))
        if self.each_round and not data:
            raise InputError(f"{self.name} acts before each round, but the circuit has no I{_ROUND}.")
        used = {rest for name, tag, rest in lines if name in _OPERATIONS and tag != _NOISELESS}
        every = sorted(data.union(_qubits("".join(used))), key=lambda qubit: (len(qubit), qubit))
        busy, is_slow = list[str](), False
        for name, tag, rest in lines:
            if busy and name in ("REPEAT", "}"):
                break
            if tag == _NOISELESS or name in _ANNOTATIONS:
                yield f"{name}{tag * (tag != _NOISELESS)}{rest}\n"
            elif tag == _ROUND:
                yield from (_fault(f"{pauli}_ERROR", self.each_round * p, rest.split()) for pauli in "XZ")
            elif name == "TICK":
                if len(taken := set(busy)) < len(busy):
                    raise InputError("a qubit has two operations in one step. Put a TICK between them.")
                idle = [qubit for qubit in every if qubit not in taken]
                for strength in (self.idle, self.waiting * is_slow):
                    yield _fault("DEPOLARIZE1", strength * p, idle)
                yield f"TICK{tag}\n"
                busy, is_slow = [], False
            elif name in _OPERATIONS and re.fullmatch(r"[ !0-9]*", rest):  # Neither noisy nor fed back.
                busy, is_slow = busy + _qubits(rest), is_slow or name not in _GATES
                yield from self._faulty(name, tag, rest.split(), data, p)
            else:
                raise InputError(f"{self.name} has no rule for the instruction {name + tag + rest:.60}.")
        if busy:
            raise InputError("idle noise needs a TICK at the circuit's end, and at both ends of a REPEAT.")

    def _faulty(self, name: str, tag: str, targets: list[str], data: set[str], p: float) -> Iterator[str]:
        if name in _GATES:
            yield instruction(name + tag, targets) + _fault("DEPOLARIZE2", self.gate * p, targets)
            return
        # stim joins the data's instruction to the ancillas', but each has its own faults.
        for is_data, run in itertools.groupby(targets, lambda target: target.lstrip("!") in data):
            qubits = list(run)
            if name in _RESET_ERRORS:
                yield instruction(name + tag, qubits) + _fault(_RESET_ERRORS[name], self.reset * p, qubits)
            else:
                flip = p * (self.data_measurement if is_data else self.ancilla_measurement)
                yield _fault(name + tag, flip, qubits) or instruction(name + tag, qubits)


def _qubits(targets: str) -> list[str]:
    return targets.replace("!", "").split()


def _fault(name: str, probability: float, qubits: list[str]) -> str:
    return instruction(f"{name}({probability:.12g})", qubits) if probability else ""


@noise_models.register
def uniform() -> CircuitNoise:
    """Circuit-level noise: every gate, reset, measurement and idle step fails with probability p."""
    return CircuitNoise(gate=1, reset=1, ancilla_measurement=1, data_measurement=1, idle=1)


@noise_models.register
def si1000() -> CircuitNoise:
    """Circuit-level noise, superconducting-inspired: gates at p, resets at 2p and measurements at 5p."""
    return CircuitNoise(gate=1, reset=2, ancilla_measurement=5, data_measurement=5, idle=0.1, waiting=2)


@noise_models.register
def phenomenological() -> CircuitNoise:
    """In each round, X and Z flips on the data and wrong check results, each with probability p."""
    return CircuitNoise(each_round=1, ancilla_measurement=1)
