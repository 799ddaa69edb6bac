"""The lightest logical operators of any code, from searches that are limited by work and not by time."""

import functools
import warnings
from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._field import Field
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import measuring
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.noise_models._symbols import Errors, ranks_of

# In predicted seconds: for the release's one operator, for the least weight, and for others of that weight.
_RELEASED_EFFORT, _DISTANCE_EFFORT, _SAMPLING_EFFORT = 60.0, 10.0, 1.5
_FEW = 16


@dataclass(frozen=True)
class SearchedOperators:
    """Rows (x | z) of one weight. Each shot takes one at random, times a nonzero scalar below ``scalars``."""

    rows: np.ndarray
    symbol_size: int
    field: Field
    scalars: int = 2

    @property
    def support(self) -> np.ndarray:
        """A mask of symbols that hold one of them."""
        return qudit_paulis.symbol_supports(self.rows[0], self.symbol_size)

    @property
    def weight(self) -> int:
        return int(self.support.sum())

    def within(self, hit: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """An operator's part on each row's symbols."""
        return self._part(self._operators(len(hit), random), hit)

    def draw(self, w: int, shots: int, random: np.random.Generator) -> Errors:
        operators = self._operators(shots, random)
        inside = qudit_paulis.symbol_supports(operators, self.symbol_size)
        hit = ranks_of(random.random(inside.shape) + ~inside) < w
        return Errors(self._part(operators, hit), tamper="forge")

    def _operators(self, shots: int, random: np.random.Generator) -> np.ndarray:
        """With one row and one scalar numpy draws nothing, which keeps the release's seeded shots."""
        rows = self.rows[random.integers(len(self.rows), size=shots)]
        return self.field.multiply(rows, random.integers(1, self.scalars, size=(shots, 1)))

    def _part(self, operators: np.ndarray, hit: np.ndarray) -> np.ndarray:
        return operators * np.tile(np.repeat(hit, self.symbol_size, axis=1), 2)


@functools.lru_cache(maxsize=4)  # A study asks again for each w.
def searched_operators(code: StabilizerCode, paulis: str, fresh: bool) -> SearchedOperators:
    """Without ``fresh`` there is one, which is the one that the first release's rows were sampled with."""
    from qsim_codes.codes.distance._distance import code_distance
    from qsim_codes.min_weight._sampling import sample_solutions
    from qsim_codes.min_weight._search import DistanceSearch

    search = DistanceSearch(
        workers=1, effort=_DISTANCE_EFFORT if fresh else _RELEASED_EFFORT, frozen=not fresh
    )
    found = code_distance(code, paulis if code.is_css and len(paulis) == 1 else None, search)
    weight, rows, is_cut = found.upper, [found.witness], False
    if fresh:
        sectors = [sector for sector in search.sectors if sector.lower <= weight]
        samples = [sample_solutions(sector, weight, _SAMPLING_EFFORT) for sector in sectors]
        weight, is_cut = min(each.weight for each in samples), any(each.is_cut for each in samples)
        rows = [
            _operator(code, sector.columns, vector)
            for sector, sample in zip(sectors, samples, strict=True)
            for vector in sample.vectors * (sample.weight == weight)
        ]
    if found.lower < weight:
        _warn(
            f"the distance of {code.name} is at least {found.lower}, at most {weight}, so the adversary's "
            "operators may not have minimum weight."
        )
    noisy = np.reshape(rows, (len(rows), 2, -1))[:, :, : code.n * code.symbol_size].reshape(len(rows), -1)
    if len(paulis) == 1:
        noisy = noisy[measuring(code, code.logical_z if paulis == "X" else code.logical_x)(noisy).any(axis=1)]
    if not len(noisy):
        raise InputError(
            f"this basis does not see the minimum-weight logical operator of {code.name}. Use basis XZ."
        )
    if is_cut and len(noisy) < _FEW:
        _warn(
            f"the adversary found only {len(noisy)} of the logical operators of weight {weight} in "
            f"{code.name}, so its shots may repeat."
        )
    scalars = 2 if not fresh else code.field.p if code.additive else code.q
    return SearchedOperators(
        noisy.astype(np.min_scalar_type(code.q - 1)), code.symbol_size, code.field, scalars
    )


def _operator(code: StabilizerCode, columns: np.ndarray, vector: np.ndarray) -> np.ndarray:
    digits = np.zeros(2 * code.num_qudits, np.int32)
    digits[columns] = vector
    return qudit_paulis.contracted(code.field, digits)


def _warn(message: str) -> None:
    warnings.warn(message, StudyWarning, 3)
