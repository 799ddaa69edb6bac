"""Noise as Kraus operators."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact._checks import kraus_operators
from qsim_codes.noise_models._base import PauliNoise, noise_models
from qsim_codes.noise_models._erasure import Erasure
from qsim_codes.spec._provenance import short_name
from qsim_codes.spec._registry import Registry

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@dataclass(frozen=True, eq=False)
class DenseNoise:
    """``operators(p)`` gives the Kraus operators of one subsystem, or of the whole block."""

    operators: Callable[[float], np.ndarray]
    takes_p: bool = True
    pauli_name: str | None = None

    @property
    def name(self) -> str:
        return self.pauli_name or short_name(self)


dense_noises = Registry("dense noise model", DenseNoise, package=__package__, group="qsim_codes.dense_noise")


def dense_noise(value: Any) -> DenseNoise:
    """Dense noise, or the Kraus form of Pauli noise or erasure."""
    built = dense_noises.build_or(value, noise_models)
    if isinstance(built, DenseNoise):
        return built
    if isinstance(built, PauliNoise):
        x, y, z = built.fractions
        return DenseNoise(lambda p: _mixture([1 - p, p * x, p * y, p * z], PAULIS), True, built.name)
    if isinstance(built, Erasure):  # A third level marks the erasure.
        operators = np.array([np.eye(3, 2), np.outer([0, 0, 1], [1, 0]), np.outer([0, 0, 1], [0, 1])])
        return DenseNoise(lambda p: _mixture([1 - p, p, p], operators), True, built.name)
    raise InputError(
        f"{built.name} has no Kraus form. Use Pauli noise, erasure, {', '.join(dense_noises.names())}."
    )


def _mixture(weights: list[float], operators: np.ndarray) -> np.ndarray:
    return (np.sqrt(weights)[:, None, None] * operators)[np.array(weights) > 0]


@dense_noises.register
def amplitude_damping() -> DenseNoise:
    """Each qubit decays from |1> to |0> with probability p."""
    return DenseNoise(lambda p: np.array([[[1, 0], [0, np.sqrt(1 - p)]], [[0, np.sqrt(p)], [0, 0]]]))


@dense_noises.register
def coherent_rotation(axis: Literal["X", "Y", "Z"] = "Z") -> DenseNoise:
    """Each qubit turns about the axis by the angle t with sin(t / 2)^2 = p, whose twirl is a flip with p."""
    return DenseNoise(
        lambda p: (np.sqrt(1 - p) * PAULIS[0] - 1j * np.sqrt(p) * PAULIS["IXYZ".index(axis)])[None]
    )


@dense_noises.register
def kraus(operators: Any) -> DenseNoise:
    """The channel with these Kraus operators, on every subsystem of their size. It takes no p."""
    checked = kraus_operators(operators)
    return DenseNoise(lambda p: checked, takes_p=False)
