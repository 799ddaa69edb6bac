"""What a noise model is, and noise models by name."""

import abc
import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import provenance_of
from qsim_codes.spec._registry import Registry


class Noise:
    """Noise on a code's qubits. Get one from ``noise(spec)`` or a function such as ``biased``."""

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

    def _tag(self, p: float) -> str:
        """The field that describes this noise on the first detector."""
        raise NotImplementedError

    def _require_fit(self, code: StabilizerCode) -> None:
        if code.symbol_size > 1:
            raise InputError(
                f"{self.name} acts on single qubits, but {code.name} has symbols of {code.symbol_size}. "
                "Use weight(w), or build the code with symbol_size=1."
            )

    def __repr__(self) -> str:
        return f"<noise: {self.name}>"


@dataclass(frozen=True, repr=False)
class PauliNoise(Noise):
    """With probability p a qubit suffers X, Y or Z, in these shares."""

    shares: tuple[float, float, float]

    def _tag(self, p: float) -> str:
        return f"{tags.PAULI}={','.join(f'{p * share:.6g}' for share in self.shares)}"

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


class DrawnNoise(Noise, abc.ABC):
    """Noise that stim cannot draw. A sampler draws it, and ``_channel`` is only the decoder's prior."""

    @abc.abstractmethod
    def _draw(self, symbols: int, symbol_size: int, shots: int, random: np.random.Generator) -> Matrix:
        """One error a row, as (x | z)."""

    @abc.abstractmethod
    def _metadata(self) -> dict[str, int]:
        """What takes the place of p in results."""


noise_models = Registry("noise model", Noise, package="qsim_codes.circuits.noise", group="qsim_codes.noise")


def noise(spec: str | Noise) -> Noise:
    """The noise model that a spec names.

    >>> noise("biased(100)")
    <noise: biased(eta=100)>
    """
    return noise_models.build(spec)
