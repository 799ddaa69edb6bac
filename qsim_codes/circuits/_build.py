"""From a code and a noise model to a stim circuit, and from a circuit to its error model."""

import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._channel import Basis, ChannelExperiment, GateNoise
from qsim_codes.circuits._noise import DrawnNoise, Noise, noise_models
from qsim_codes.codes._registry import families
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Probability, checked


def circuit(
    code: StabilizerCode | str,
    noise: Noise | str = "depolarizing",
    p: float | None = None,
    basis: str = "Z",
    *,
    gate_noise: float = 0.0,
) -> stim.Circuit:
    """The circuit that prepares, encodes, applies the noise, unencodes and measures.

    ``basis`` is X, Z or XZ. ``gate_noise`` is the depolarizing probability after each gate of the
    encoder and the unencoder.

    >>> steane = circuit("steane", noise="bit_flip", p=0.1, basis="XZ")
    >>> steane.num_detectors, steane.num_observables
    (6, 2)
    """
    code, noise = families.build(code), noise_models.build(noise)
    if isinstance(noise, DrawnNoise):
        raise InputError(f"stim cannot draw {noise.name}, so no circuit holds it. Use it in a study (run).")
    if p is None:
        raise missing_p(noise)
    p = checked(p, Probability, "p")
    noise._require_fit(code)
    experiment = ChannelExperiment(
        code, checked(basis, Basis, "basis"), checked(gate_noise, GateNoise, "gate_noise")
    )
    return experiment.circuit(noise, p)


def missing_p(noise: Noise) -> InputError:
    return InputError(f"{noise.name} needs p, the probability of an error on a qubit, such as --p 0.01.")


def error_model(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    """The error model that sinter would give a decoder: decomposed for matching where stim can."""
    try:
        return circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    except ValueError:
        return circuit.detector_error_model(approximate_disjoint_errors=True)


def outline(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    """A model with no errors: only the circuit's sizes, and its first detector's tag."""
    sizes = {"detector D": circuit.num_detectors, "logical_observable L": circuit.num_observables}
    lines = [f"{head}{size - 1}" for head, size in sizes.items() if size]
    first = next((line for line in circuit if line.name in ("DETECTOR", "REPEAT")), None)
    if first is not None and first.name == "DETECTOR":
        lines.insert(0, f"detector{tags.bracketed(first.tag)} D0")
    return stim.DetectorErrorModel("\n".join(lines))
