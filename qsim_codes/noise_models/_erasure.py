"""Heralded erasure."""

import functools

from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.noise_models._base import Noise, noise_models
from qsim_codes.noise_models._symbols import Draw, Symbols, erasure_chains, erasure_hints


class _Erasure(Noise):
    _is_heralded = True

    def _tag(self, p: float, symbols: Symbols) -> str:
        return f"{tags.ERASURE}={p:.6g}"

    def _channel(self, p: float) -> str:
        return f"HERALDED_ERASE({p})"

    def _source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(Symbols.of(code).erasures, p)

    def _on_symbols(self, p: float, symbols: int, width: int, first_herald: int) -> str:
        return erasure_chains(symbols, width, p, first_herald)

    def _prior_on_symbols(self, p: float, symbols: int, width: int, first_herald: int) -> str:
        return erasure_hints(symbols, width, p, first_herald)


@noise_models.register
def erasure() -> Noise:
    """With probability p a symbol becomes maximally mixed, and a herald tells the decoder so."""
    return _Erasure()
