"""An adversary who applies part of a minimum-weight logical operator."""

import functools
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as qudit_paulis
from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.approximate_codes._code import underlying
from qsim_codes.codes._classical import is_reed_solomon
from qsim_codes.codes._construction import Concatenation, CssConstituents, built_by
from qsim_codes.codes._given_errors import error_rows
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.noise_models._base import FixedWeightNoise, noise_models
from qsim_codes.noise_models._symbols import Draw, Errors, Symbols
from qsim_codes.spec._arguments import Count

_SEARCH_SECONDS = 60


@noise_models.register
def adversary(w: Count) -> FixedWeightNoise:
    """Part of a minimum-weight logical operator that the basis sees, on w symbols, with forged key fractions.

    Past half the distance, the rest of that operator is an error of lower weight with the same syndrome.
    """
    return _Adversary(w)


class _Adversary(FixedWeightNoise):
    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        base = underlying(code)
        keyed = base is not code
        if keyed and isinstance(base, AelCode) and not built_by(base, Concatenation).outer.check_types.size:
            each = _polynomials(base.inner, "XZ") or _witness(base.inner, "XZ")
            return functools.partial(_on_every_block, Blocks(base), base.inner, each, self.w)
        # A keyed code mixes X and Z, so every basis sees both.
        paulis = "XZ" if keyed or basis == "XZ" else "Z" if basis == "X" else "X"
        source = _polynomials(base, paulis) or _witness(base, paulis)
        if self.w > source.weight:
            raise InputError(
                f"adversary: the minimum-weight logical operator of {base.name} has {source.weight} symbols, "
                f"so w must be at most that, not {self.w}."
            )
        return functools.partial(source.draw, self.w)


@dataclass(frozen=True)
class _Fixed:
    """One operator, a random part of which acts in each shot."""

    operator: np.ndarray
    symbol_size: int

    @property
    def weight(self) -> int:
        return int(qudit_paulis.symbol_supports(self.operator, self.symbol_size).sum())

    def within(self, hit: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The operator's part on each row's symbols."""
        return self.operator * np.tile(np.repeat(hit, self.symbol_size, axis=1), 2)

    def draw(self, w: int, shots: int, random: np.random.Generator) -> Errors:
        inside = qudit_paulis.symbol_supports(self.operator, self.symbol_size)
        hit = _ranks(random.random((shots, len(inside))) + ~inside) < w
        return Errors(self.within(hit, random), tamper="forge")


@functools.lru_cache(maxsize=4)  # A study asks again for each w.
def _witness(code: StabilizerCode, paulis: str) -> _Fixed:
    from qsim_codes.codes.distance._distance import code_distance
    from qsim_codes.min_weight._search import DistanceSearch

    # Stored rows pool with new ones, so the operator must be the one that they were sampled with.
    search = DistanceSearch(_SEARCH_SECONDS, workers=1, frozen=True)
    found = code_distance(code, paulis if code.is_css and len(paulis) == 1 else None, search)
    if not found.is_exact:
        warnings.warn(
            f"the distance of {code.name} is {found}, so the adversary's operator may not have minimum "
            "weight, and may differ between runs.",
            StudyWarning,
            2,
        )
    seeing = {"X": code.logical_z, "Z": code.logical_x}.get(paulis)
    if seeing is not None and not code.operators.forms(seeing, error_rows(code, found.witness)[0]).any():
        raise InputError(
            f"this basis does not see the minimum-weight logical operator of {code.name}. Use basis XZ."
        )
    return _Fixed(found.witness.reshape(2, -1)[:, : code.n * code.symbol_size].ravel(), code.symbol_size)


@dataclass(frozen=True)
class _Vanishing:
    """A fresh operator for each shot: polynomials of the largest degree that vanish on all other symbols."""

    symbols: Symbols
    words: dict[str, Alternant]

    @property
    def weight(self) -> int:
        degree = max(words.redundancy for words in self.words.values()) - 1
        return self.symbols.n - degree // self.symbols.size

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
        return Errors(self.within(_ranks(random.random((shots, self.symbols.n))) < w, random), tamper="forge")

    def within(self, hit: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The part on each row's symbols of an operator that covers as many of them as it can."""
        shots, ranks, size = len(hit), _ranks(random.random(hit.shape) + ~hit), self.symbols.size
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


def _polynomials(code: StabilizerCode, paulis: str) -> _Vanishing | None:
    classical, symbols = code.construction, Symbols.of(code)
    if not isinstance(classical, CssConstituents) or code.ebits:
        return None
    if not (is_reed_solomon(classical.x) and is_reed_solomon(classical.z)):
        return None
    words = {pauli: getattr(classical, pauli.lower()).alternant.dual() for pauli in paulis}
    if any((each.points == code.q).any() for each in words.values()):
        return None
    weights = {pauli: _Vanishing(symbols, {pauli: each}).weight for pauli, each in words.items()}
    return _Vanishing(symbols, {key: words[key] for key in words if weights[key] == min(weights.values())})


def _on_every_block(
    blocks: Blocks,
    inner: StabilizerCode,
    each: _Fixed | _Vanishing,
    w: int,
    shots: int,
    random: np.random.Generator,
) -> Errors:
    """Where the outer checks are keyed, the adversary attacks each inner block through w right vertices."""
    hit = (_ranks(random.random((shots, blocks.count))) < w)[:, blocks.symbols]
    errors = qudit_paulis.digits(inner.field, each.within(hit.reshape(-1, inner.n), random))
    return Errors(blocks.assembled(errors.reshape(shots, blocks.count, -1)), tamper="forge")


def _ranks(values: np.ndarray) -> np.ndarray:
    return values.argsort(axis=1).argsort(axis=1)
