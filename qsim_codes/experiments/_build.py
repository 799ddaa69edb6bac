"""From a code and a noise model to a stim circuit, and from a circuit to its error model."""

from typing import Literal

import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._heralds import with_tagged_heralds
from qsim_codes.circuits.encoders._encoder import require_qubits
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.errors import InputError
from qsim_codes.experiments._code_capacity import Basis, ChannelExperiment, GateNoise
from qsim_codes.experiments._memory import MemoryExperiment, Rounds, count_rounds
from qsim_codes.experiments._teleport import TeleportExperiment
from qsim_codes.families._registry import families
from qsim_codes.noise_models._base import Noise, OnWSymbols, noise_models
from qsim_codes.noise_models._circuit_level import CircuitNoise
from qsim_codes.spec._arguments import Probability, checked

Experiment = Literal["channel", "memory", "teleport"]

_WIDEST_SYMBOL = 6

# The first of each is the default.
_NOISE_NAMES = {
    "channel": (
        "depolarizing",
        "bit_flip",
        "phase_flip",
        "biased",
        "pauli",
        "erasure",
        "weight",
        "burst",
        "adversary",
    ),
    "memory": ("uniform", "si1000", "phenomenological"),
}


def circuit(
    code: StabilizerCode | str,
    noise: Noise | str | None = None,
    p: float | None = None,
    basis: str = "Z",
    *,
    experiment: str = "channel",
    rounds: int | str | None = None,
    gate_noise: float = 0.0,
    output: StabilizerCode | str | None = None,
) -> stim.Circuit:
    """The circuit of an experiment on a code. ``basis`` is X, Z or XZ.

    ``channel`` prepares, encodes, applies the noise (by default depolarizing), unencodes and measures.
    ``gate_noise`` is the depolarizing probability after each gate of its encoder and unencoder.

    ``memory`` measures every check ``rounds`` times with faulty operations (by default uniform noise).
    ``rounds`` defaults to "d", the code's known distance, and may be a multiple such as "3d".

    ``teleport`` is ``channel`` with the C-to-Q circuit in place of the unencoder. It moves the message
    to bare qubits, or to a block of the CSS code ``output``.

    >>> steane = circuit("steane", noise="bit_flip", p=0.1, basis="XZ")
    >>> steane.num_detectors, steane.num_observables
    (6, 2)
    >>> circuit("surface(d=3)", p=0.001, experiment="memory", rounds=10).num_detectors
    80
    """
    experiment, gate_noise = (
        checked(experiment, Experiment, "experiment"),
        checked(gate_noise, GateNoise, "gate_noise"),
    )
    code, noise = families.build(code), noise_for(experiment, noise)
    require_checks(code)
    require_options(experiment, rounds is not None, gate_noise, output)
    if isinstance(noise, OnWSymbols):
        raise InputError(f"stim cannot draw {noise.name}, so no circuit holds it. Use it in a study (run).")
    if p is None:
        raise missing_p(noise)
    p = checked(p, Probability, "p")
    noise._require_fit(code)
    require_qubits(code)
    if code.symbol_width > _WIDEST_SYMBOL:
        raise InputError(
            f"stim draws noise on a symbol of w qubits as 4^w exclusive errors, which is written out up to "
            f"w = {_WIDEST_SYMBOL}, and {code.name} has w = {code.symbol_width}. Use it in a study (run), "
            "take its encoder alone, or put noise on single qubits with unfold(code)."
        )
    if isinstance(noise, CircuitNoise):
        count = count_rounds(code, "d" if rounds is None else checked(rounds, Rounds, "rounds"))
        return MemoryExperiment(code, checked(basis, Basis, "basis")).circuit(noise, p, count)
    return noisy_once(experiment, code, checked(basis, Basis, "basis"), gate_noise, output).circuit(noise, p)


def noisy_once(
    experiment: str,
    code: StabilizerCode,
    basis: Basis,
    gate_noise: float,
    output: StabilizerCode | str | None,
) -> ChannelExperiment:
    if experiment == "teleport":
        return TeleportExperiment(code, basis, None if output is None else families.build(output))
    return ChannelExperiment(code, basis, gate_noise)


def noise_for(experiment: str, given: Noise | str | None) -> Noise:
    """The noise that is given, which must fit the experiment, or else the experiment's default."""
    kind = "channel" if experiment == "teleport" else experiment
    names = _NOISE_NAMES[kind]
    noise = noise_models.build(names[0] if given is None else given)
    if noise._experiment != kind:
        raise InputError(
            f"{noise.name} is noise for --experiment {noise._experiment}. "
            f"The {experiment} experiment takes: {', '.join(names)}."
        )
    return noise


def require_options(experiment: str, has_rounds: bool, gate_noise: float, output: object) -> None:
    if experiment != "memory" and has_rounds:
        raise InputError(
            f"the {experiment} experiment has no rounds. Add --experiment memory, or leave rounds out."
        )
    if experiment != "teleport" and output is not None:
        raise InputError(
            "output is for the teleport experiment. Add --experiment teleport, or leave output out."
        )
    if experiment == "teleport" and gate_noise:
        raise InputError("the teleport experiment's gates are perfect, so leave gate_noise out.")
    if experiment == "memory" and gate_noise:
        raise InputError(
            "gate_noise is for the channel experiment's encoder. In a memory experiment the noise model "
            "covers the gates, so leave gate_noise out."
        )


def missing_p(noise: Noise) -> InputError:
    return InputError(f"{noise.name} needs p, the probability of an error on a qubit, such as --p 0.01.")


def error_model(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    """The error model that sinter would give a decoder, with its heralds tagged.

    It is decomposed for matching where stim can. Where it cannot, matching refuses the model.
    """
    if tags.ALGEBRA in tags.fields(_first_tag(circuit) or ""):
        raise InputError(
            "its shots come from linear algebra and not from stim, so it has no error model. Use a decoder "
            "that works from the code: auto, list or, for a code without a key, lookup, erasure or unique."
        )
    circuit = with_tagged_heralds(circuit)
    try:
        return circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    except ValueError:
        return circuit.detector_error_model(approximate_disjoint_errors=True)


def outline(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    """A model with no errors: only the circuit's sizes, and its first detector's tag."""
    sizes = {"detector D": circuit.num_detectors, "logical_observable L": circuit.num_observables}
    lines = [f"{head}{size - 1}" for head, size in sizes.items() if size]
    if (tag := _first_tag(circuit)) is not None:
        lines.insert(0, f"detector{tags.bracketed(tag)} D0")
    return stim.DetectorErrorModel("\n".join(lines))


def _first_tag(circuit: stim.Circuit) -> str | None:
    first = next((line for line in circuit if line.name in ("DETECTOR", "REPEAT")), None)
    return first.tag if first is not None and first.name == "DETECTOR" else None
