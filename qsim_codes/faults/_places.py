"""Where in a circuit a mechanism happens."""

from collections.abc import Iterator
from dataclasses import dataclass

import stim

from qsim_codes.faults._model import FaultModel

Symptom = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class Fault:
    """One fault of a witness. Only the first two attributes are known for a bare error model, or an MPAD.

    Attributes:
        detectors: The detectors that it flips.
        observables: The observables that it flips.
        pauli: The Pauli error, such as "X3*Z17", or "" if it only flips a measurement.
        measurement: The index of the measurement whose result it flips, if any.
        instruction: The noisy instruction, with only its own targets, such as "DEPOLARIZE2(0.001) 3 17".
        position: That instruction's index in the circuit, with each REPEAT block unrolled in place and every
            other instruction counted as one.
        tick: The number of TICKs before it.
    """

    detectors: tuple[int, ...]
    observables: tuple[int, ...]
    pauli: str | None = None
    measurement: int | None = None
    instruction: str | None = None
    position: int | None = None
    tick: int | None = None

    def __str__(self) -> str:
        flips = _targets(self.detectors, self.observables)
        if self.instruction is None:
            return flips
        what = [self.pauli, None if self.measurement is None else f"flip of measurement {self.measurement}"]
        place = f"instruction {self.position}, after {self.tick} ticks"
        return (
            f"{' and '.join(filter(None, what)) or 'a herald'} at {self.instruction} ({place}) flips {flips}"
        )


def _targets(detectors: tuple[int, ...], observables: tuple[int, ...]) -> str:
    return " ".join([*(f"D{each}" for each in detectors), *(f"L{each}" for each in observables)])


def located(model: FaultModel, mechanisms: list[int]) -> tuple[Fault, ...]:
    """The faults, in the circuit's order if there is a circuit."""
    symptoms = [model.flipped(mechanism) for mechanism in mechanisms]
    if model.circuit is None:
        return tuple(Fault(*symptom) for symptom in symptoms)
    faults = (_at(model.circuit, symptom, place) for symptom, place in _places(model.circuit, symptoms))
    return tuple(sorted(faults, key=lambda fault: fault.position or 0))


def _places(
    circuit: stim.Circuit, symptoms: list[Symptom]
) -> Iterator[tuple[Symptom, stim.CircuitErrorLocation | None]]:
    """stim also names channels of probability zero, and has no place for the flip of an MPAD."""
    wanted = stim.DetectorErrorModel("\n".join(f"error(1) {_targets(*symptom)}" for symptom in symptoms))
    places = {
        " ".join(str(term.dem_target) for term in each.dem_error_terms): each.circuit_error_locations
        for each in circuit.explain_detector_error_model_errors(dem_filter=wanted)
    }
    for symptom in symptoms:
        possible = [place for place in places[_targets(*symptom)] if any(place.instruction_targets.args)]
        yield symptom, min(possible, key=lambda place: len(place.flipped_pauli_product), default=None)


def _at(circuit: stim.Circuit, symptom: Symptom, place: stim.CircuitErrorLocation | None) -> Fault:
    if place is None:
        return Fault(*symptom)
    position, block = 0, circuit
    for frame in place.stack_frames:
        position += frame.iteration_index * _unrolled_length(block) if frame.iteration_index else 0
        position += _unrolled_length(block[: frame.instruction_offset])
        if isinstance(line := block[frame.instruction_offset], stim.CircuitRepeatBlock):
            block = line.body_copy()
    assert isinstance(line, stim.CircuitInstruction)
    span = slice(place.instruction_targets.target_range_start, place.instruction_targets.target_range_end)
    instruction = stim.CircuitInstruction(line.name, line.targets_copy()[span], line.gate_args_copy())
    paulis = (each.gate_target for each in place.flipped_pauli_product)
    flipped = place.flipped_measurement
    return Fault(
        *symptom,
        pauli="*".join(f"{each.pauli_type}{each.value}" for each in paulis),
        measurement=flipped.record_index if flipped else None,
        instruction=str(instruction),
        position=position,
        tick=place.tick_offset,
    )


def _unrolled_length(circuit: stim.Circuit) -> int:
    return sum(
        line.repeat_count * _unrolled_length(line.body_copy())
        if isinstance(line, stim.CircuitRepeatBlock)
        else 1
        for line in circuit
    )
