"""Rains's puncture code, whose words are the ways to shorten a stabilizer code, and a search in it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._forms import to_symplectic
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.fields._field import Field
from qsim_codes.algebra.fields._field import field as finite_field
from qsim_codes.codes._stabilizer import StabilizerCode

# Budgets count work, never time, so that a spec gives the same code on every machine.
_MAX_LISTED_ENTRIES = 1 << 25
_MAX_OPERATIONS = 1 << 30
_BATCH = 1024
ROUNDS = 128


@dataclass(frozen=True)
class PunctureCode:
    """The vectors that pass the independent ``checks``. A coordinate is ``planes`` consecutive columns."""

    field: Field
    checks: np.ndarray
    planes: int = 1

    @staticmethod
    def from_blocks(field: Field, blocks: Iterable[np.ndarray], n: int, planes: int = 1) -> "PunctureCode":
        """Reduce the checks as they come, since there are far more of them than their rank."""
        checks, waiting = np.zeros((0, n * planes), np.int32), []
        for block in blocks:
            waiting.append(block[block.any(axis=1)])
            if sum(map(len, waiting)) > n * planes:
                checks, waiting = linear.rref(field, np.vstack([checks, *waiting]))[0], []
        return PunctureCode(field, linear.rref(field, np.vstack([checks, *waiting]))[0], planes)

    @property
    def n(self) -> int:
        return self.checks.shape[1] // self.planes

    @property
    def dimension(self) -> int:
        return self.checks.shape[1] - len(self.checks)

    @property
    def is_small(self) -> bool:
        """Whether every word is tried, so that a failed search proves that there is none."""
        return (
            self.dimension == 0 or self.field.q**self.dimension * self.checks.shape[1] <= _MAX_LISTED_ENTRIES
        )

    def search(self, weight: int, rounds: int = ROUNDS) -> tuple[np.ndarray | None, list[int]]:
        """A word of this weight if one is found, and the other nonzero weights that were met."""
        met: set[int] = set()
        for words in self._all_words() if self.is_small else self._random_words(weight, rounds):
            weights = words.reshape(len(words), self.n, self.planes).any(axis=2).sum(axis=1)
            if (weights == weight).any():
                return words[np.argmax(weights == weight)], []
            met.update(np.unique(weights).tolist())
        return None, sorted(met - {0})

    def _all_words(self) -> Iterator[np.ndarray]:
        q, encode = self.field.q, linear.multiplier(self.field, linear.null_space(self.field, self.checks))
        # Up to a factor, a word's last nonzero coefficient is 1.
        for last in range(self.dimension):
            for start in range(q**last, 2 * q**last, 16 * _BATCH):
                numbers = np.arange(start, min(start + 16 * _BATCH, 2 * q**last))
                yield encode(numbers[:, None] // q ** np.arange(self.dimension) % q)

    def _random_words(self, weight: int, rounds: int) -> Iterator[np.ndarray]:
        """Words that use about the right number of the coordinates of a random information set."""
        field, stream, (rank, width) = self.field, SeededStream(weight), self.checks.shape
        cost = (rank + 1) * width * (rank + _BATCH)
        for _ in range(min(rounds, 1 + _MAX_OPERATIONS // cost)):
            order = (stream.permutation(self.n)[:, None] * self.planes + np.arange(self.planes)).ravel()
            rows, pivots = linear.rref(field, self.checks[:, order])
            free = np.setdiff1d(np.arange(width), pivots)
            # The pivots add at most their number to the weight.
            most = min(len(free), weight * self.planes)
            least = int(np.clip(weight * self.planes - rank, 1, most))
            counts = least + (stream.words(_BATCH) % np.uint64(most - least + 1)).astype(np.int64)
            counts[::4] = least
            draws = stream.words(_BATCH * len(free)).reshape(_BATCH, -1)
            is_used = draws <= np.sort(draws)[np.arange(_BATCH), counts - 1, None]
            messages = is_used * (1 + draws % np.uint64(field.q - 1)).astype(np.int32)
            words = np.zeros((_BATCH, width), np.int32)
            words[:, order[free]] = messages
            words[:, order[pivots]] = field.negate(linear.product(field, messages, rows[:, free].T))
            yield words


def puncture_code(code: StabilizerCode) -> PunctureCode:
    """The factors, one per symbol, by which the X parts of the checks can be multiplied and still commute."""
    field, rows = code.field, linear.dense(code.stabilizers)
    x, z = np.split(rows, 2, axis=1)

    def blocks() -> Iterator[np.ndarray]:
        for row, touched in enumerate((x != 0) | (z != 0)):
            others = np.flatnonzero(x[:row, touched].any(axis=1) | z[:row, touched].any(axis=1))
            forms = field.subtract(field.multiply(x[row], z[others]), field.multiply(z[row], x[others]))
            forms = field.sum(forms.reshape(len(others), code.n, code.symbol_size))
            yield field.dual_digits(forms) if code.additive else forms

    if code.additive:
        return PunctureCode.from_blocks(finite_field(field.p), blocks(), code.n, field.m)
    return PunctureCode.from_blocks(field, blocks(), code.n)


def hermitian_puncture_code(field: Field, rows: np.ndarray) -> PunctureCode:
    """The norms of the column factors that make these rows over GF(q^2) self-orthogonal."""
    half, conjugates = field.half("a Hermitian puncture code"), field.conjugate(rows)

    def blocks() -> Iterator[np.ndarray]:
        for index, row in enumerate(rows):
            forms = to_symplectic(field, field.multiply(row, conjugates[: index + 1]))
            yield forms.reshape(-1, rows.shape[1])

    return PunctureCode.from_blocks(half, blocks(), rows.shape[1])
