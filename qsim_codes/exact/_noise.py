"""Noise as Kraus operators."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact._checks import kraus_operators, require_memory
from qsim_codes.exact._qudits import Qudits, after_paulis
from qsim_codes.noise_models._base import PauliNoise, noise_models
from qsim_codes.noise_models._erasure import Erasure
from qsim_codes.noise_models._symbols import PauliFractions, Symbols
from qsim_codes.spec._arguments import converters
from qsim_codes.spec._provenance import provenance_of, short_name, stamped
from qsim_codes.spec._registry import Registry

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@dataclass(frozen=True, eq=False)
class DenseNoise:
    """``operators(p, site)`` gives the Kraus operators of one subsystem, or of the whole block.

    The site is one of the code's smallest qudits, or a symbol of them if the noise is ``on_symbols``.
    """

    operators: Callable[[float, Qudits], np.ndarray]
    takes_p: bool = True
    is_pauli: bool = False
    is_erasure: bool = False
    on_symbols: bool = False

    @property
    def name(self) -> str:
        return short_name(self)


dense_noises = Registry("dense noise model", DenseNoise, package=__package__, group="qsim_codes.dense_noise")


def dense_noise(value: Any) -> DenseNoise:
    """Dense noise, or the Kraus form of Pauli noise or erasure."""
    built = dense_noises.build_or(value, noise_models)
    if isinstance(built, DenseNoise):
        return built
    if isinstance(built, PauliNoise):
        noise = DenseNoise(functools.partial(_paulis, built.fractions), is_pauli=True)
    elif isinstance(built, Erasure):
        noise = DenseNoise(_erasure, is_erasure=True)
    else:
        raise InputError(
            f"{built.name} has no Kraus form. Use Pauli noise, erasure, {', '.join(dense_noises.names())}."
        )
    return stamped(noise, provenance_of(built))


converters[DenseNoise] = dense_noise  # So an argument that is dense noise may be Pauli noise or erasure too.


def _require_operators(count: int, site: Qudits) -> None:
    require_memory(3 * count * site.size**2, f"noise on qudits of {site.size} levels")


def _paulis(fractions: PauliFractions, p: float, site: Qudits) -> np.ndarray:
    _require_operators(site.size**2, site)
    (only_x, mixed, only_z), count = Symbols(1, site.count, site.levels).kinds(fractions), site.size - 1
    chances = np.full((site.size, site.size), p * mixed / count**2)
    chances[:, 0], chances[0], chances[0, 0] = p * only_x / count, p * only_z / count, 1 - p
    x, z = np.nonzero(chances)
    operators = after_paulis(np.eye(site.size), site.shifts()[x], site.phases()[z])
    return np.sqrt(chances[x, z])[:, None, None] * operators


def _erasure(p: float, site: Qudits) -> np.ndarray:
    """One more level marks the erasure."""
    _require_operators(site.size + 1, site)
    levels = np.arange(site.size)
    operators = np.zeros((site.size + 1, site.size + 1, site.size))
    operators[0, levels, levels], operators[levels + 1, -1, levels] = np.sqrt(1 - p), np.sqrt(p)
    return operators[operators.any(axis=(1, 2))]


@dense_noises.register
def per_symbol(noise: DenseNoise) -> DenseNoise:
    """Pauli noise or erasure on whole symbols, as in sampled studies, and not on each qubit or prime qudit.

    Args:
        noise: Pauli noise or erasure, or its spec.

    Returns:
        Noise for exact decoding. It differs from ``noise`` over GF(p^m) with m > 1, and on folded codes.
    """
    if not (noise.is_pauli or noise.is_erasure):
        raise InputError(
            f"per_symbol takes Pauli noise or erasure, not {noise.name}. "
            "For other noise, give kraus operators of a symbol's size."
        )
    return replace(noise, on_symbols=True)


@dense_noises.register
def amplitude_damping() -> DenseNoise:
    """Each qubit decays from |1> to |0> with probability p. A qudit loses each excitation with that p."""
    return DenseNoise(_damping)


def _damping(p: float, site: Qudits) -> np.ndarray:
    _require_operators(site.size, site)
    operators = np.zeros((site.size,) * 3)
    for level in range(site.size):
        for lost in range(level + 1):
            chance = math.comb(level, lost) * p**lost * (1 - p) ** (level - lost)
            operators[lost, level - lost, level] = math.sqrt(chance)
    return operators


@dense_noises.register
def coherent_rotation(axis: Literal["X", "Y", "Z"] = "Z") -> DenseNoise:
    """Each qubit turns about the axis by the angle t with sin(t / 2)^2 = p, whose twirl is a flip with p."""
    return DenseNoise(
        lambda p, site: (np.sqrt(1 - p) * PAULIS[0] - 1j * np.sqrt(p) * PAULIS["IXYZ".index(axis)])[None]
    )


@dense_noises.register
def kraus(operators: Any) -> DenseNoise:
    """The channel with these Kraus operators, on every subsystem of their size. It takes no p."""
    checked = kraus_operators(operators)
    return DenseNoise(lambda p, site: checked, takes_p=False)
