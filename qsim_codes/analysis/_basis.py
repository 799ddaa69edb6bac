"""Which logical errors a row's basis counts, and whether the noise is mostly of the other kind."""

import functools
from collections.abc import Iterable
from typing import Any

import sinter

from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import PauliNoise, noise_models
from qsim_codes.results._rates import KEY_BITS, SOURCE, first_number, is_ours, metadata_of

_OTHER = {"X": "Z", "Z": "X"}


def counted_errors(metadata: dict[str, Any]) -> str:
    """What fails a shot. Only the rows of this package's experiments say what their observables are."""
    basis = str(metadata.get("basis")) if is_ours(metadata) else None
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


def rate_name(stats: Iterable[sinter.TaskStats], per_qubit: bool = False, per_round: bool = False) -> str:
    """For an axis."""
    unit = ("round" if per_round else "shot") + " and logical qubit" * per_qubit
    return f"logical error rate per {unit}\n({counted_by(stats) or 'the errors that each basis counts'})"


def misses_errors(metadata: dict[str, Any]) -> bool:
    """Whether some of a row's noise may be of the kind that only the other basis sees."""
    if not is_ours(metadata) or str(metadata["basis"]) not in _OTHER:
        return False
    shares = _shares(str(metadata["noise"]))
    return shares is None or shares["XYZ".index(metadata["basis"])] > 0


def other_basis_caveat(metadata: dict[str, Any]) -> str | None:
    """A sentence if at least half of a row's errors are of the kind that only the other basis sees."""
    basis = str(metadata.get("basis"))
    # A keyed code mixes X and Z, so every basis sees both.
    if basis not in _OTHER or SOURCE in metadata or KEY_BITS in metadata or metadata.get("p") == 0:
        return None
    if (shares := _shares(str(metadata.get("noise")))) is None:
        return None
    x, y, z = shares
    mixed = y * max(1, (first_number(metadata, ["q"]) or 2) - 1)  # A qudit has more mixed errors.
    unseen, seen = (z, x) if basis == "Z" else (x, z)
    if unseen <= seen or unseen < (seen + mixed) * (1 - 1e-9):
        return None
    return (
        f"basis {basis} counts only logical {_OTHER[basis]} errors, but half or more of {metadata['noise']} "
        f"is {basis} errors, which basis {_OTHER[basis]} sees. Use basis XZ to count every logical error."
    )


@functools.lru_cache(maxsize=256)
def _shares(spec: str) -> tuple[float, float, float] | None:
    """The shares of X, Y and Z, for Pauli noise and for a fixed number of its errors."""
    try:
        noise = noise_models.build(spec)
    except InputError:  # Other people's noise, or a user's function, whose bias no row records.
        return None
    each = getattr(noise, "each", noise)
    return each.shares if isinstance(each, PauliNoise) else None
