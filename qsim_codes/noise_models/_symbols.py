"""Errors on whole symbols: drawn as rows (x | z) over the code's field, or written as stim text."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from qsim_codes.codes._stabilizer import StabilizerCode

PauliFractions = tuple[float, float, float]
UNIFORM = (1 / 3, 1 / 3, 1 / 3)

_XYZ_HALVES = np.array([[1, 0], [1, 1], [0, 1]], np.uint8)


class Errors(NamedTuple):
    """One row per shot. ``erased`` marks the symbols whose heralds fire, if the noise has heralds.

    ``tamper`` is what becomes of the key fractions of the symbols that were hit. By default they turn random.
    """

    rows: np.ndarray
    erased: np.ndarray | None = None
    tamper: Literal["forge"] | Callable[[np.ndarray, np.random.Generator], np.ndarray] | None = None


Draw = Callable[[int, np.random.Generator], Errors]
"""Draws that many shots. It goes to the workers, so it must pickle."""


@dataclass(frozen=True)
class Symbols:
    """What noise needs to know of a code: n symbols, each of ``size`` qudits of dimension q."""

    n: int
    size: int
    q: int

    @staticmethod
    def of(code: StabilizerCode) -> "Symbols":
        return Symbols(code.n, code.symbol_size, code.q)

    @property
    def levels(self) -> int:
        return self.q**self.size

    def kinds(self, fractions: PauliFractions) -> PauliFractions:
        """The fractions of all X, all mixed and all Z errors, from those of one error of each kind."""
        if self.levels == 2:
            return fractions
        x, y, z = fractions[0], fractions[1] * min(self.levels - 1, 10**200), fractions[2]
        return x / (x + y + z), y / (x + y + z), z / (x + y + z)

    def uniform(self, shape: tuple[int, ...], random: np.random.Generator) -> np.ndarray:
        return random.integers(self.q, size=(*shape, self.size))

    def nonzero(self, count: int, fractions: PauliFractions, random: np.random.Generator) -> np.ndarray:
        """That many errors on one symbol, indexed by error, X or Z, and qudit."""
        if self.levels == 2:
            return _XYZ_HALVES[random.choice(3, count, p=fractions)][..., None]
        values = np.zeros((count, 2, self.size), np.int32)
        if len(set(fractions)) == 1:
            while (blank := ~values.any(axis=(1, 2))).any():
                values[blank] = self.uniform((blank.sum(), 2), random)
        else:
            wanted = _XYZ_HALVES[random.choice(3, count, p=self.kinds(fractions))] == 1
            while (blank := wanted & ~values.any(axis=2)).any():
                values[blank] = self.uniform((blank.sum(),), random)
        return values

    def placed(self, shots: int, shot: np.ndarray, symbol: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Rows that hold ``values[i]`` on symbol ``symbol[i]`` of row ``shot[i]``."""
        rows = np.zeros((shots, 2, self.n, self.size), np.min_scalar_type(self.q - 1))
        rows[shot, :, symbol] = values
        return rows.reshape(shots, -1)

    def independent(
        self, fractions: PauliFractions, p: float, shots: int, random: np.random.Generator
    ) -> Errors:
        shot, symbol = np.nonzero(random.random((shots, self.n)) < p)
        return Errors(self.placed(shots, shot, symbol, self.nonzero(len(shot), fractions, random)))

    def erasures(self, p: float, shots: int, random: np.random.Generator) -> Errors:
        erased = random.random((shots, self.n)) < p
        shot, symbol = np.nonzero(erased)
        return Errors(self.placed(shots, shot, symbol, self.uniform((len(shot), 2), random)), erased)

    def chosen(self, w: int, shots: int, random: np.random.Generator) -> np.ndarray:
        """A uniformly random set of w symbols for each shot."""
        return np.argpartition(random.random((shots, self.n)), w - 1, axis=1)[:, :w]

    def scattered(self, w: int, fractions: PauliFractions, shots: int, random: np.random.Generator) -> Errors:
        return self.on(self.chosen(w, shots, random), fractions, random)

    def bursts(self, w: int, shots: int, random: np.random.Generator) -> Errors:
        return self.on((random.integers(self.n, size=(shots, 1)) + np.arange(w)) % self.n, UNIFORM, random)

    def on(self, hit: np.ndarray, fractions: PauliFractions, random: np.random.Generator) -> Errors:
        """An error on each symbol that a row of ``hit`` lists."""
        shot = np.repeat(np.arange(len(hit)), hit.shape[1])
        return Errors(self.placed(len(hit), shot, hit.ravel(), self.nonzero(hit.size, fractions, random)))

    def paulis(self) -> Iterator[tuple[int, int]]:
        """Each Pauli on a symbol of qubits, as the bit masks of its X and its Z."""
        return itertools.product(range(self.levels), range(self.levels))

    def exclusive(self, errors: Iterable[tuple[int, int, float]], first_herald: int | None = None) -> str:
        """stim text for at most one of the errors (x, z, probability) on each symbol, and its herald."""
        lines: list[str] = []
        remaining = 1.0  # stim takes each error's probability given that none before it happened.
        for x, z, probability in errors:
            if probability > 0:
                letters = ((bit, "IXZY"[(x >> bit & 1) + 2 * (z >> bit & 1)]) for bit in range(self.size))
                targets = "".join(f" {letter}{{{bit}}}" for bit, letter in letters if letter != "I")
                name = "ELSE_CORRELATED_ERROR" if lines else "E"
                lines.append(f"{name}({min(1, probability / remaining):.12g}){targets}{{herald}}\n")
                remaining = max(remaining - probability, 1e-300)
        template = "".join(lines)
        return "".join(
            template.format(*qubits, herald="" if first_herald is None else f" X{first_herald + symbol}")
            for symbol, qubits in enumerate(np.arange(self.n * self.size).reshape(self.n, -1).tolist())
        )


def ranks_of(values: np.ndarray) -> np.ndarray:
    """Each entry's place in its row's ascending order."""
    return values.argsort(axis=1).argsort(axis=1)


def on_part(kinds: PauliFractions, q: int, part: int, whole: int) -> PauliFractions:
    """The probabilities of each kind of error on ``part`` of a symbol's ``whole`` qudits."""
    x, y, z = kinds
    hit = (1 - float(q) ** -part) / (1 - float(q) ** -whole)  # That a nonzero string is nonzero there.
    half = y * hit * (1 - hit)
    return x * hit + half, y * hit**2, z * hit + half
