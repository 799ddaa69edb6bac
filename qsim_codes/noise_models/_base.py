"""The kinds of code-capacity noise, and noise models by name."""

import abc
import functools
import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import instruction
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.noise_models._symbols import UNIFORM, Draw, PauliFractions, Symbols, on_part
from qsim_codes.spec._arguments import Probability, checked
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._registry import Registry


class Noise:
    """Noise on a code's symbols. Get one from ``noise(spec)`` or a function such as ``biased``.

    Only ``name`` is public. Every other attribute is internal, and may change.
    """

    @property
    def takes_p(self) -> bool:
        return True

    @property
    def own_p(self) -> float | None:
        """The p that it has where none is given, if its rates are absolute."""
        return None

    @property
    def why_no_p(self) -> str:
        """What follows its name in the refusal of a p."""
        return "fixes the number of errors, so it takes no p. Leave p out."

    def settled_p(self, given: float | None, default: float | None = None) -> float:
        """The given p, or else its own, or else the default. Noise that takes no p has 0."""
        if not self.takes_p:
            if given is not None:
                raise InputError(f"{self.name} {self.why_no_p}")
            return 0
        if given is not None:
            return checked(given, Probability, "p")
        if (p := self.own_p or default) is None:
            raise InputError(f"{self.name} needs p, the physical error rate, such as --p 0.01.")
        return p

    @property
    def name(self) -> str:
        """What results call this noise: its spec, with every default filled in."""
        return str(provenance_of(self).full)

    def require_fit(self, code: StabilizerCode) -> None:
        """Refuse a code that this noise cannot act on."""

    def __repr__(self) -> str:
        return f"<noise: {self.name}>"


class CodeCapacityNoise(Noise, abc.ABC):
    """Noise that acts once, on the data alone."""

    is_heralded: ClassVar[bool] = False

    @abc.abstractmethod
    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        """What a sampler draws this noise from."""

    @abc.abstractmethod
    def prior(self, code: StabilizerCode, p: float) -> tuple["IndependentNoise", float]:
        """The noise, and its p, that decoders are told of."""


class IndependentNoise(CodeCapacityNoise):
    """Each symbol suffers an error with probability p, so stim can draw it too."""

    def prior(self, code: StabilizerCode, p: float) -> tuple["IndependentNoise", float]:
        return self, p

    @abc.abstractmethod
    def tag(self, p: float, symbols: Symbols) -> str:
        """The field that describes this noise on the first detector."""

    @abc.abstractmethod
    def on_qubit(self, p: float) -> str:
        """The stim instruction, without targets, for symbols of one qubit."""

    @abc.abstractmethod
    def on_symbols(self, p: float, symbols: Symbols, first_herald: int) -> str:
        """Exactly this noise, as stim text, on symbols of several qubits. It grows as 4^size."""

    @abc.abstractmethod
    def prior_on_symbols(self, p: float, symbols: Symbols, first_herald: int) -> str:
        """Short stim text that gives decoders a prior, where a sampler draws the noise itself."""


@dataclass(frozen=True, repr=False)
class PauliNoise(IndependentNoise):
    """``fractions`` are the relative probabilities of each X, each mixed and each Z error."""

    fractions: PauliFractions

    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        return functools.partial(Symbols.of(code).independent, self.fractions, p)

    def tag(self, p: float, symbols: Symbols) -> str:
        return f"{tags.PAULI}={','.join(f'{p * fraction:.6g}' for fraction in symbols.kinds(self.fractions))}"

    def on_qubit(self, p: float) -> str:
        if 1 in self.fractions:
            return f"{'XYZ'[self.fractions.index(1)]}_ERROR({p})"
        if len(set(self.fractions)) == 1 and p <= 0.75:  # stim cannot analyse DEPOLARIZE1 past 3/4.
            return f"DEPOLARIZE1({p})"
        rates = [p * fraction for fraction in self.fractions]
        if p > 0.9999:  # stim writes six digits, and rounding up could take the sum past 1.
            totals = [0, *(round(total * 1e6) for total in itertools.accumulate(rates))]
            rates = [(high - low) / 1e6 for low, high in itertools.pairwise(totals)]
        return f"PAULI_CHANNEL_1({', '.join(map(str, rates))})"

    def on_symbols(self, p: float, symbols: Symbols, first_herald: int) -> str:
        (only_x, mixed, only_z), count = symbols.kinds(self.fractions), symbols.levels - 1
        each = (0, p * only_x / count, p * only_z / count, p * mixed / count**2)
        return symbols.exclusive((x, z, each[(x > 0) + 2 * (z > 0)]) for x, z in symbols.paulis())

    def prior_on_symbols(self, p: float, symbols: Symbols, first_herald: int) -> str:
        """Each qubit's marginal noise, as if the qubits were independent."""
        rates = on_part(symbols.kinds(self.fractions), 2, 1, symbols.size)
        each = PauliNoise((rates[0] / sum(rates), rates[1] / sum(rates), rates[2] / sum(rates)))
        return instruction(each.on_qubit(p * sum(rates)), np.arange(symbols.n * symbols.size))


@dataclass(frozen=True, repr=False)
class FixedWeightNoise(CodeCapacityNoise):
    """Noise on w symbols. It takes no p, and stim cannot draw it."""

    w: int

    @property
    def takes_p(self) -> bool:
        return False

    def prior(self, code: StabilizerCode, p: float) -> tuple[IndependentNoise, float]:
        return PauliNoise(UNIFORM), min(max(self.w, 1) / code.n, 0.5)

    def require_fit(self, code: StabilizerCode) -> None:
        if self.w > code.n:
            kind = provenance_of(self).full.name
            raise InputError(f"{kind}: w must be at most the {code.n} symbols of {code.name}, not {self.w}.")


noise_models = Registry("noise model", Noise, package=__package__, group="qsim_codes.noise")


def noise(spec: str | Noise) -> Noise:
    """The noise model that a spec names.

    >>> noise("biased(100)")
    <noise: biased(eta=100)>
    """
    return noise_models.build(spec)
