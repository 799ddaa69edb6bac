"""Circuit-level noise on a user's own circuit."""

import os
from pathlib import Path

import stim

from qsim_codes.errors import InputError
from qsim_codes.formats._stim import read_circuit
from qsim_codes.noise_models._base import Noise, noise_models
from qsim_codes.noise_models._circuit_level import CircuitNoise

DEFAULT_NOISE = "uniform"
_DEFAULT_P = 0.001


def add_noise(
    circuit: stim.Circuit | str | os.PathLike[str], noise: Noise | str = DEFAULT_NOISE, p: float | None = None
) -> stim.Circuit:
    """A noiseless circuit with circuit-level noise added.

    Args:
        circuit: A stim circuit, or the path of one. Idle noise needs a TICK after each layer of operations.
            An instruction or a REPEAT block with the tag ``noiseless`` gets no faults.
        noise: "uniform", "si1000", "phenomenological" or a ``device``, as a spec or an object.
        p: The physical error rate. By default it is 0.001, and a device has its rates as they are written.

    Returns:
        A new circuit, whose detectors and observables read the same measurements as before. Each erasure
        adds a result to the measurement record, and a detector with the tag ``herald``.

    >>> print(add_noise(stim.Circuit("H 0\\nTICK\\nM 0 1"), "si1000", p=0.01))
    H 0
    DEPOLARIZE1(0.001) 0 1
    TICK
    M(0.05) 0 1
    """
    model = circuit_noise(noise)
    if isinstance(circuit, os.PathLike) or (isinstance(circuit, str) and "\n" not in circuit):
        circuit = read_circuit(Path(circuit))
    if not isinstance(circuit, stim.Circuit):
        raise InputError(f"add_noise takes a stim.Circuit or the path of a .stim file, not {circuit!r:.60}.")
    return model.apply(circuit, model.settled_p(p, _DEFAULT_P))


def circuit_noise(given: Noise | str) -> CircuitNoise:
    """The noise that is given, which must be of the kind that acts on a circuit."""
    noise = noise_models.build(given)
    if not isinstance(noise, CircuitNoise):
        raise InputError(
            f"{noise.name} acts once on a code's data, so it cannot be added to a circuit. "
            f"Use one of: {', '.join(sorted(noise_models.built_ins(CircuitNoise)))}."
        )
    return noise
