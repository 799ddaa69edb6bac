"""The faults of one operation, and of the qubits that wait during one step."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import instruction
from qsim_codes.errors import InputError
from qsim_codes.noise_models._operations import Operation, Program
from qsim_codes.noise_models._rates import Rates, Site, channel, decay_channel, pauli_channel


class Placement:
    """Writes faults as stim text. Every rate and every duration is multiplied by ``scale``."""

    def __init__(self, program: Program, rates: Rates, overrides: Mapping[Site, Rates], scale: float) -> None:
        self._rates, self._overrides, self._scale = rates, overrides, scale
        self._data, self._qubits = program.data, sorted(program.qubits, key=int)
        every = [rates, *overrides.values()]
        self.idles, self.erases = any(each.idles for each in every), any(each.erases for each in every)
        self._decays = any(each.decays for each in every)

    def before_round(self, qubits: list[str]) -> str:
        flip = self._rates.each_round * self._scale
        return "".join(_line(channel(f"{pauli}_ERROR", flip), qubits) for pauli in "XZ")

    def around(self, operation: Operation) -> tuple[str, int]:
        """The operation with its faults, and the number of heralds that follow its own results."""
        head, width = operation.name + operation.tag, operation.width
        if operation.is_noiseless:
            return instruction(head, operation.targets), 0
        if width == 1 and (operation.measures or operation.resets):
            return self._readout_or_reset(operation), 0
        text = (
            self._joint_measurement(operation) if operation.measures else instruction(head, operation.targets)
        )
        if width == 1:
            text += self._on(operation.qubits, 1, lambda at: self._pauli(1, at.one_qubit_gate, at.bias))
        elif width == 2:
            text += self._on(operation.qubits, 2, lambda at: self._pauli(2, at.gate, at.bias))
        else:
            text += self._on(operation.qubits, 1, lambda at: self._pauli(1, at.gate, at.bias))
        erasures, heralds = self._erasures(operation) if self.erases else ("", 0)
        return text + erasures, heralds

    def idling(self, step: Sequence[Operation]) -> str:
        """The faults of the qubits that wait while these operations run."""
        noisy = [operation for operation in step if not operation.is_noiseless]
        busy = require_one_step(noisy)
        exempt = {qubit for operation in step if operation.is_noiseless for qubit in operation.qubits}
        busy |= exempt
        idle = [qubit for qubit in self._qubits if qubit not in busy]
        text = self._on(idle, 1, lambda at: self._pauli(1, at.idle, at.bias))
        if any(operation.measures or operation.resets for operation in noisy):
            text += self._on(idle, 1, lambda at: self._pauli(1, at.waiting, at.bias))
        return text + self._decay(noisy, exempt) if self._decays else text

    def _pauli(self, width: int, rate: float, bias: float) -> str:
        return pauli_channel(width, rate * self._scale, bias)

    def _at(self, *qubits: str) -> Rates:
        return self._overrides.get(tuple(sorted(qubits)), self._rates)

    def _on(self, qubits: list[str], width: int, fault: Callable[[Rates], str]) -> str:
        if not self._overrides:
            return _line(fault(self._rates), qubits)
        sites = zip(*[iter(qubits)] * width, strict=True)
        return _lines((fault(self._at(*site)), site) for site in sites)

    def _readout_or_reset(self, operation: Operation) -> str:
        head, text = operation.name + operation.tag, []
        error = "Z_ERROR" if operation.name.endswith("X") else "X_ERROR"
        is_data = map(self._data.__contains__, operation.qubits)
        rates = map(self._at, operation.qubits) if self._overrides else itertools.repeat(self._rates)
        start = 0
        # stim joins the data's instruction to the ancillas', but each has its own faults.
        for (of_data, at), run in itertools.groupby(zip(is_data, rates, strict=False)):
            part = slice(start, start := start + len(list(run)))
            flip = operation.measures * (at.data_measurement if of_data else at.ancilla_measurement)
            text.append(instruction(channel(head, flip * self._scale) or head, operation.targets[part]))
            text.append(
                _line(channel(error, operation.resets * at.reset * self._scale), operation.qubits[part])
            )
        return "".join(text)

    def _joint_measurement(self, operation: Operation) -> str:
        """A product's result is as unreliable as that of its worst qubit."""
        head, words = operation.name + operation.tag, len(operation.targets) // operation.results
        text = []
        for index, site in enumerate(operation.sites):
            flip = max(self._at(qubit).ancilla_measurement for qubit in site) * self._scale
            targets = operation.targets[index * words : (index + 1) * words]
            text.append(instruction(channel(head, flip) or head, targets))
        return "".join(text)

    def _erasures(self, operation: Operation) -> tuple[str, int]:
        faults = []
        for site in operation.sites:
            pair = self._at(*site).pair_erasure
            for qubit in site:
                at = self._at(qubit)
                rate = at.erasure if pair is None else pair
                if len(site) == 1 and at.one_qubit_erasure is not None:
                    rate = at.one_qubit_erasure
                if fault := channel("HERALDED_ERASE", rate * self._scale):
                    faults.append((fault, (qubit,)))
        detectors = (f"DETECTOR[{tags.HERALD}] rec[-{back}]\n" for back in range(len(faults), 0, -1))
        return _lines(faults) + "".join(detectors), len(faults)

    def _decay(self, step: list[Operation], exempt: set[str]) -> str:
        """A step lasts as long as its slowest operation, and each qubit waits for the rest of it."""
        spent = dict.fromkeys(self._qubits, 0.0)
        for operation in step:
            for site in operation.sites:
                time = self._duration(operation, site)
                spent.update({qubit: spent[qubit] + time for qubit in site})
        longest = max(spent.values(), default=0)
        return _lines(
            (decay_channel((longest - time) * self._scale, self._at(qubit).t1, self._at(qubit).t2), (qubit,))
            for qubit, time in spent.items()
            if qubit not in exempt
        )

    def _duration(self, operation: Operation, site: tuple[str, ...]) -> float:
        keys = ["measurement_time"] * operation.measures + ["reset_time"] * operation.resets
        rates = [self._at(qubit) for qubit in site] if keys else [self._at(*site)]
        total = 0.0
        for key in keys or ["one_qubit_time" if len(site) == 1 else "two_qubit_time"]:
            times = [getattr(at, key) for at in rates]
            if None in times:
                raise InputError(
                    f"idling from t1 and t2 needs the duration of {operation.name} {' '.join(site):.40}. "
                    f"Give the device a {key}, which may be 0."
                )
            total += max(times)
        return total


def require_one_step(operations: Sequence[Operation]) -> set[str]:
    """The qubits of operations that can run at once. A reset may follow a measurement, as in MR."""
    busy = set[str]().union(*(operation.qubits for operation in operations))
    if len(busy) == sum(len(operation.qubits) for operation in operations):
        return busy
    last: dict[str, Operation] = {}
    for operation in operations:
        for qubit in operation.qubits:
            before, last[qubit] = last.get(qubit), operation
            if before and (
                before.resets or not before.measures or operation.measures or not operation.resets
            ):
                raise InputError(
                    f"qubit {qubit} has two operations in one step, {before.name} and then {operation.name}, "
                    "so it is unclear how long the other qubits idle. Put a TICK between them, or use a "
                    "device without idling."
                )
    return busy


def _line(fault: str, qubits: list[str]) -> str:
    return instruction(fault, qubits) if fault else ""


def _lines(faults: Iterable[tuple[str, Sequence[str]]]) -> str:
    """One line for all the sites that have the same fault."""
    alike: dict[str, list[str]] = {}
    for fault, site in faults:
        alike.setdefault(fault, []).extend(site)
    return "".join(itertools.starmap(_line, alike.items()))
