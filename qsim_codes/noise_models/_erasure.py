"""Heralded erasure."""

import functools

from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.noise_models._base import IndependentNoise, noise_models
from qsim_codes.noise_models._symbols import Draw, Symbols


class Erasure(IndependentNoise):
    is_heralded = True

    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(Symbols.of(code).erasures, p)

    def tag(self, p: float, symbols: Symbols) -> str:
        return f"{tags.ERASURE}={p:.6g}"

    def on_qubit(self, p: float) -> str:
        return f"HERALDED_ERASE({p})"

    def on_symbols(self, p: float, symbols: Symbols, first_herald: int) -> str:
        return symbols.exclusive(((x, z, p / symbols.levels**2) for x, z in symbols.paulis()), first_herald)

    def prior_on_symbols(self, p: float, symbols: Symbols, first_herald: int) -> str:
        """Given the herald, each X and each Z has even odds."""
        masks = [1 << bit for bit in range(symbols.size)]
        generators = [(0, 0), *((x, 0) for x in masks), *((0, z) for z in masks)]
        return symbols.exclusive(((x, z, p / len(generators)) for x, z in generators), first_herald)


@noise_models.register
def erasure() -> Erasure:
    """With probability p a symbol becomes maximally mixed, and a herald tells the decoder so."""
    return Erasure()
