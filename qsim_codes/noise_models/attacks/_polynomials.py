"""The minimum-weight logical operators of Reed-Solomon codes, which need no search."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.codes._classical import is_reed_solomon
from qsim_codes.codes._construction import CssConstituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.noise_models._symbols import Errors, Symbols, ranks_of


@dataclass(frozen=True)
class VanishingOperators:
    """A fresh operator for each shot: polynomials of the largest degree that vanish on all other symbols."""

    symbols: Symbols
    words: dict[str, Alternant]

    @property
    def weight(self) -> int:
        degree = max(words.redundancy for words in self.words.values()) - 1
        return self.symbols.n - degree // self.symbols.size

    @property
    def support(self) -> np.ndarray:
        """A mask of symbols that hold one of them."""
        return np.arange(self.symbols.n) < self.weight

    @cached_property
    def _logs(self) -> dict[str, np.ndarray]:
        """For each symbol, the log at every point of the polynomial whose roots are that symbol's points."""
        return {
            pauli: np.array(
                [
                    words.field.log(words.field.subtract(words.points, roots[:, None])).sum(axis=0)
                    for roots in words.points.reshape(self.symbols.n, -1)
                ],
                np.float64,
            )
            for pauli, words in self.words.items()
        }

    def draw(self, w: int, shots: int, random: np.random.Generator) -> Errors:
        return Errors(
            self.within(ranks_of(random.random((shots, self.symbols.n))) < w, random), tamper="forge"
        )

    def within(self, hit: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The part on each row's symbols of an operator that covers as many of them as it can."""
        shots, ranks, size = len(hit), ranks_of(random.random(hit.shape) + ~hit), self.symbols.size
        rows = np.zeros((shots, 2, self.symbols.n * size), np.int32)
        for pauli, words in self.words.items():
            field, degree = words.field, (words.redundancy - 1) % size
            factor = random.integers(field.q, size=(shots, degree + 1))
            factor[:, -1] = random.integers(1, field.q, size=shots)
            powers = field.multiply(
                field.power(words.points, np.arange(degree + 1)[:, None]), words.multipliers
            )
            vanishing = field.exp((ranks >= self.weight) @ self._logs[pauli])
            rows[:, "XZ".index(pauli)] = field.multiply(linear.product(field, factor, powers), vanishing)
        rows *= np.repeat(hit, size, axis=1)[:, None]
        return rows.reshape(shots, -1)


def polynomial_operators(code: StabilizerCode, paulis: str) -> VanishingOperators | None:
    classical, symbols = code.construction, Symbols.of(code)
    if not isinstance(classical, CssConstituents) or code.ebits:
        return None
    if not (is_reed_solomon(classical.x) and is_reed_solomon(classical.z)):
        return None
    words = {pauli: getattr(classical, pauli.lower()).alternant.dual() for pauli in paulis}
    if any((each.points == code.q).any() for each in words.values()):
        return None
    weights = {pauli: VanishingOperators(symbols, {pauli: each}).weight for pauli, each in words.items()}
    return VanishingOperators(
        symbols, {key: words[key] for key in words if weights[key] == min(weights.values())}
    )
