"""Errors on a fixed number of symbols, scattered or in a burst."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import Noise, OnWSymbols, PauliNoise, noise_models
from qsim_codes.noise_models._symbols import Draw, Errors, Symbols
from qsim_codes.spec._arguments import Count, Probability
from qsim_codes.spec._syntax import Spec

_DEPOLARIZING: Any = Spec("depolarizing")  # The registry builds it, as it does any argument.


@dataclass(frozen=True, repr=False)
class FixedWeight(OnWSymbols):
    each: PauliNoise
    prior: float

    def _prior(self, code: StabilizerCode) -> tuple[Noise, float]:
        return self.each, self.prior

    def _source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(self._draw, Symbols.of(code))

    def _draw(self, symbols: Symbols, shots: int, random: np.random.Generator) -> Errors:
        return symbols.on(symbols.chosen(self.w, shots, random), self.each.shares, random)


@noise_models.register
def weight(w: Count, each: Noise = _DEPOLARIZING, prior: Probability = 0.01) -> Noise:
    """Exactly w symbols, chosen uniformly, suffer an error of the kind `each`. It takes no p.

    Decoders are given the error model of ``each`` at p = ``prior``.
    """
    if not isinstance(each, PauliNoise):
        raise InputError(f"weight: each must be Pauli noise, such as bit_flip, not {each.name}.")
    if prior in (0, 1):
        raise InputError("weight: prior must be above 0 and below 1, or decoders rule out the errors drawn.")
    return FixedWeight(w, each, prior)


@noise_models.register
def burst(w: Count) -> Noise:
    """A uniformly random error on each of w consecutive symbols. The run starts anywhere and wraps."""
    return _Burst(w)


@dataclass(frozen=True, repr=False)
class _Burst(OnWSymbols):
    def _source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(self._draw, Symbols.of(code))

    def _draw(self, symbols: Symbols, shots: int, random: np.random.Generator) -> Errors:
        hit = (random.integers(symbols.n, size=(shots, 1)) + np.arange(self.w)) % symbols.n
        return symbols.on(hit, (1 / 3, 1 / 3, 1 / 3), random)
