"""Independent Pauli noise on each symbol."""

import math
from typing import Annotated

from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import PauliNoise, noise_models
from qsim_codes.spec._arguments import Range, Unbounded

Ratio = Annotated[float, Range(0)]


@noise_models.register
def pauli(x: Ratio = 0, y: Ratio = 0, z: Ratio = 0) -> PauliNoise:
    """With probability p, one of X, Y and Z in the ratio x : y : z."""
    total = x + y + z
    if total == 0:
        raise InputError("pauli: x, y and z are all 0. They are ratios; for no noise, use p = 0.")
    return PauliNoise((x / total, y / total, z / total))


@noise_models.register
def depolarizing() -> PauliNoise:
    """X, Y or Z, each with probability p / 3."""
    return pauli(1, 1, 1)


@noise_models.register
def bit_flip() -> PauliNoise:
    """X with probability p."""
    return pauli(x=1)


@noise_models.register
def phase_flip() -> PauliNoise:
    """Z with probability p."""
    return pauli(z=1)


@noise_models.register
def biased(eta: Annotated[Ratio, Unbounded]) -> PauliNoise:
    """An error with probability p, which is Z eta times as often as X or Y. eta = 0.5 is depolarizing.

    Args:
        eta: The bias p_Z / (p_X + p_Y), with p_X = p_Y. ``inf`` is pure dephasing.

    Returns:
        The noise model.
    """
    return phase_flip() if eta == math.inf else pauli(0.5, 0.5, eta)
