"""What a row's rate is a rate of: where its noise acts, and which errors its basis counts or misses."""

import functools
from collections.abc import Iterable
from typing import Any

import sinter

from qsim_codes.errors import InputError
from qsim_codes.experiments._base import experiments
from qsim_codes.noise_models._base import CodeCapacityNoise, Noise, PauliNoise, noise_models
from qsim_codes.noise_models._circuit_level import CircuitNoise
from qsim_codes.noise_models._device import OVERRIDES
from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import TaskMetadata, metadata_of
from qsim_codes.spec._syntax import specs_within

_OTHER = {"X": "Z", "Z": "X"}


def noise_placement(stats: Iterable[sinter.TaskStats]) -> str:
    """Where the rows' noise acts, or nothing for rows that do not say."""
    return ", ".join(sorted({_placement(metadata_of(task)) for task in stats} - {""}))


def _placement(metadata: TaskMetadata) -> str:
    if metadata.is_circuit and not metadata.has_added_noise:
        return f"the {'model' if metadata.is_error_model else 'circuit'}'s own noise"
    name = schema.MEMORY if metadata.is_circuit else str(metadata.get(schema.EXPERIMENT))
    kind = experiments.build(name).noise_kind if experiments.is_built_in(name) else Noise
    if name == schema.EXACT or issubclass(kind, CodeCapacityNoise):
        return "code-capacity noise" + " and gate noise" * bool(metadata.get(schema.GATE_NOISE))
    if not issubclass(kind, CircuitNoise):
        return ""
    noise = _built_in_noise(str(metadata.get(schema.NOISE)))
    is_phenomenological = isinstance(noise, CircuitNoise) and noise.is_phenomenological
    return "phenomenological noise" if is_phenomenological else "circuit noise"


def counted_errors(metadata: dict[str, Any]) -> str:
    """What fails a shot. Only the rows of this package's experiments say what their observables are."""
    basis = str(metadata[schema.BASIS]) if TaskMetadata(metadata).is_ours else None
    if basis in _OTHER:
        return f"logical {_OTHER[basis]} errors only"
    return "all logical errors" if basis == "XZ" else "flips of the circuit's observables"


def counted_by(stats: Iterable[sinter.TaskStats]) -> str | None:
    """What all of the rows count, or None if that differs."""
    kinds = {counted_errors(metadata_of(task)) for task in stats}
    return kinds.pop() if len(kinds) == 1 else None


def scope(stats: Iterable[sinter.TaskStats], per_qubit: bool = False) -> str:
    """For a title: what the rates are of. "The whole block" is said only where every error counts."""
    counted = counted_by(stats)
    if counted == "all logical errors":
        return "for each logical qubit" if per_qubit else "for the whole block"
    return "for each logical qubit, " * per_qubit + f"counting {counted or 'the errors that each row names'}"


def rate_name(
    stats: Iterable[sinter.TaskStats], per_qubit: bool = False, per_round: bool = False, kept: bool = False
) -> str:
    """For an axis. ``kept`` says that discarded shots are left out."""
    unit = (
        "round" + " of a kept shot" * kept if per_round else "kept " * kept + "shot"
    ) + " and logical qubit" * per_qubit
    return f"logical error rate per {unit}\n({counted_by(stats) or 'the errors that each basis counts'})"


def misses_errors(metadata: TaskMetadata) -> bool:
    """Whether some of a row's noise may be of the kind that only the other basis sees."""
    if not metadata.is_ours or (basis := str(metadata[schema.BASIS])) not in _OTHER:
        return False
    fractions = _pauli_fractions(str(metadata[schema.NOISE]))
    return fractions is None or fractions["XYZ".index(basis)] > 0


def other_basis_caveat(metadata: dict[str, Any]) -> str | None:
    """A sentence if at least half of a row's errors are of the kind that only the other basis sees."""
    metadata = TaskMetadata(metadata)
    basis, noise = str(metadata.get(schema.BASIS)), str(metadata.get(schema.NOISE))
    # A keyed code mixes X and Z, so every basis sees both.
    if basis not in _OTHER or metadata.is_circuit or schema.KEY_BITS in metadata or metadata.is_noiseless:
        return None
    if (fractions := _pauli_fractions(noise)) is None:
        return None
    x, y, z = fractions
    mixed = y * max(1, (metadata.number(schema.Q) or 2) - 1)  # A qudit has more mixed errors.
    unseen, seen = (z, x) if basis == "Z" else (x, z)
    if unseen <= seen or unseen < (seen + mixed) * (1 - 1e-9):
        return None
    return (
        f"basis {basis} counts only logical {_OTHER[basis]} errors, but half or more of {noise} "
        f"is {basis} errors, which basis {_OTHER[basis]} sees. Use basis XZ to count every logical error."
    )


def _pauli_fractions(spec: str) -> tuple[float, float, float] | None:
    """The fractions of X, Y and Z, for Pauli noise and for a fixed number of its errors."""
    noise = _built_in_noise(spec)
    each = getattr(noise, "each", noise)
    return each.fractions if isinstance(each, PauliNoise) else None


@functools.lru_cache(maxsize=256)
def _built_in_noise(spec: str) -> Noise | None:
    named = {each.name for each in specs_within(spec)}.intersection(noise_models.names())
    if not named or not all(map(noise_models.is_built_in, named)):  # A stored name loads no plug-in.
        return None
    if any(OVERRIDES in each.kwargs for each in specs_within(spec)):  # Nor does it open a file.
        return None
    try:
        return noise_models.build(spec)
    except InputError:  # Other people's noise, or a user's function, whose bias no row records.
        return None
