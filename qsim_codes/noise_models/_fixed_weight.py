"""Errors on a fixed number of symbols, scattered or in a burst."""

import functools
from dataclasses import dataclass
from typing import Any

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import FixedWeightNoise, Noise, PauliNoise, noise_models
from qsim_codes.noise_models._symbols import Draw, Symbols
from qsim_codes.spec._arguments import Count, Probability
from qsim_codes.spec._syntax import Spec

_DEPOLARIZING: Any = Spec("depolarizing")  # The registry builds it, as it does any argument.


@dataclass(frozen=True, repr=False)
class _Scattered(FixedWeightNoise):
    each: PauliNoise
    prior_p: float

    def prior(self, code: StabilizerCode, p: float) -> tuple[PauliNoise, float]:
        return self.each, self.prior_p

    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(Symbols.of(code).scattered, self.w, self.each.fractions)


@noise_models.register
def weight(w: Count, each: Noise = _DEPOLARIZING, prior: Probability = 0.01) -> FixedWeightNoise:
    """Exactly w symbols, chosen uniformly, suffer an error of the kind `each`. It takes no p.

    Decoders are given the detector error model of ``each`` at p = ``prior``.
    """
    if not isinstance(each, PauliNoise):
        raise InputError(f"weight: each must be Pauli noise, such as bit_flip, not {each.name}.")
    if prior in (0, 1):
        raise InputError("weight: prior must be above 0 and below 1, or decoders rule out the errors drawn.")
    return _Scattered(w, each, prior)


@noise_models.register
def burst(w: Count) -> FixedWeightNoise:
    """A uniformly random error on each of w consecutive symbols. The run starts anywhere and wraps."""
    return _Burst(w)


class _Burst(FixedWeightNoise):
    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(Symbols.of(code).bursts, self.w)
