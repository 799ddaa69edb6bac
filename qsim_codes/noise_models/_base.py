"""What a noise model is, and noise models by name."""

import functools
import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import instruction
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.noise_models._symbols import Draw, Shares, Symbols, on_part, pauli_chains
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._registry import Registry


class Noise:
    """Noise on a code's symbols. Get one from ``noise(spec)`` or a function such as ``biased``."""

    _experiment: ClassVar[str] = "channel"
    _takes_p: ClassVar[bool] = True
    _is_heralded: ClassVar[bool] = False

    @property
    def name(self) -> str:
        """What results call this noise: its spec, with every default filled in."""
        return str(provenance_of(self).full)

    def _channel(self, p: float) -> str:
        """The stim instruction, without targets, that acts on every qubit."""
        raise NotImplementedError

    def _tag(self, p: float, symbols: Symbols) -> str:
        """The field that describes this noise on the first detector."""
        raise NotImplementedError

    def _on_symbols(self, p: float, symbols: int, width: int, first_herald: int) -> str:
        """Exactly this noise, as stim text, on symbols of several qubits. It grows as 4^width."""
        raise NotImplementedError

    def _prior_on_symbols(self, p: float, symbols: int, width: int, first_herald: int) -> str:
        """Short stim text that gives decoders a prior, where a sampler draws the noise itself."""
        raise NotImplementedError

    def _source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        """What a sampler draws this noise from."""
        raise NotImplementedError

    def _require_fit(self, code: StabilizerCode) -> None:
        pass

    def __repr__(self) -> str:
        return f"<noise: {self.name}>"


@dataclass(frozen=True, repr=False)
class PauliNoise(Noise):
    """With probability p a symbol suffers an error. ``shares`` weigh each X, each mixed and each Z error."""

    shares: Shares

    def _tag(self, p: float, symbols: Symbols) -> str:
        return f"{tags.PAULI}={','.join(f'{p * share:.6g}' for share in symbols.kinds(self.shares))}"

    def _source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(Symbols.of(code).independent, self.shares, p)

    def _on_symbols(self, p: float, symbols: int, width: int, first_herald: int) -> str:
        x, y, z = Symbols(symbols, width, 2).kinds(self.shares)
        return pauli_chains(symbols, width, (p * x, p * y, p * z))

    def _prior_on_symbols(self, p: float, symbols: int, width: int, first_herald: int) -> str:
        """Each qubit's own share of the noise, as if the qubits were independent."""
        rates = on_part(Symbols(symbols, width, 2).kinds(self.shares), 2, 1, width)
        each = PauliNoise((rates[0] / sum(rates), rates[1] / sum(rates), rates[2] / sum(rates)))
        return instruction(each._channel(p * sum(rates)), np.arange(symbols * width))

    def _channel(self, p: float) -> str:
        if 1 in self.shares:
            return f"{'XYZ'[self.shares.index(1)]}_ERROR({p})"
        if len(set(self.shares)) == 1 and p <= 0.75:  # stim cannot analyse DEPOLARIZE1 past 3/4.
            return f"DEPOLARIZE1({p})"
        rates = [p * share for share in self.shares]
        if p > 0.9999:  # stim writes six digits, and rounding up could take the sum past 1.
            totals = [0, *(round(total * 1e6) for total in itertools.accumulate(rates))]
            rates = [(high - low) / 1e6 for low, high in itertools.pairwise(totals)]
        return f"PAULI_CHANNEL_1({', '.join(map(str, rates))})"


@dataclass(frozen=True, repr=False)
class OnWSymbols(Noise):
    """Noise on w symbols. It takes no p, and stim cannot draw it."""

    w: int

    _takes_p = False

    def _prior(self, code: StabilizerCode) -> tuple[Noise, float]:
        """The noise, and its p, that decoders are told of instead."""
        return PauliNoise((1 / 3, 1 / 3, 1 / 3)), min(max(self.w, 1) / code.n, 0.5)

    def _require_fit(self, code: StabilizerCode) -> None:
        if self.w > code.n:
            kind = self.name.partition("(")[0]
            raise InputError(f"{kind}: w must be at most the {code.n} symbols of {code.name}, not {self.w}.")


noise_models = Registry("noise model", Noise, package=__package__, group="qsim_codes.noise")


def noise(spec: str | Noise) -> Noise:
    """The noise model that a spec names.

    >>> noise("biased(100)")
    <noise: biased(eta=100)>
    """
    return noise_models.build(spec)
