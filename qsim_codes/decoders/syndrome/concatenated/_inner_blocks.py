"""Decoding the inner blocks of a concatenated code, and saying how far each answer can be trusted."""

import functools
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._construction import Concatenation, built_by, constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import any_errors, measuring
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders._problem import Paulis
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._any_decoder import default_for, syndrome_decoder
from qsim_codes.decoders.syndrome._base import SyndromeDecoder, SyndromeProblem
from qsim_codes.decoders.syndrome._symbol_table import SymbolTable
from qsim_codes.experiments._readout import Readout
from qsim_codes.families.derived._folding import regrouped
from qsim_codes.noise_models._symbols import on_part

_MOST_ENTRIES = 1 << 22
_SEARCHED_SYMBOLS = 32
_LEAST_PRIOR = 1e-9  # So that every syndrome has an answer, whatever the noise rules out.


class Guesses(NamedTuple):
    """Each block's likeliest action, and the posterior error probability of each of its digits."""

    actions: np.ndarray
    posteriors: np.ndarray


def edges_of(code: StabilizerCode) -> tuple[np.ndarray, StabilizerCode]:
    """For each block and edge, the code's symbol there; and the inner code with an edge for a symbol.

    Noise acts jointly on the qudits that share a symbol, whatever the inner code calls a symbol.
    """
    parts = built_by(code, Concatenation)
    owners = parts.places // code.symbol_size
    size = int(np.gcd.reduce(np.append(np.flatnonzero(np.diff(owners).any(axis=0)) + 1, owners.shape[1])))
    return owners[:, ::size], regrouped(parts.inner, size)


class InnerBlocks:
    """``paulis`` are those of a symbol of the whole code."""

    def __init__(self, code: StabilizerCode, paulis: Paulis) -> None:
        self._blocks = Blocks(code)
        self._symbols, self._inner = edges_of(code)
        size = self._inner.symbol_size
        x, y, z = (max(prior, _LEAST_PRIOR) for prior in on_part(paulis, code.q, size, code.symbol_size))
        self._paulis = x, y, z
        self._some_errors = any_errors(self._inner)
        self._syndromes = measuring(self._inner, self._inner.stabilizers)
        self._logicals = self._inner.operators.logical_rows
        is_small = code.q ** (self._inner.num_qudits + self._inner.num_logical_qudits) <= _MOST_ENTRIES
        self._table = _Table(self._inner, self._paulis) if is_small else None
        self._undetermined = functools.lru_cache(1 << 16)(self._undetermined_digits)

    def guesses(self, syndromes: np.ndarray, erased: np.ndarray | None) -> Guesses:
        """From syndromes indexed by shot and block, and the erased symbols of the whole code."""
        shots, count, checks = syndromes.shape
        rows = syndromes.reshape(shots * count, checks)
        if erased is None:
            found = self._table.guesses(rows) if self._table else self._nearest(rows, None)
        else:
            found = self._with_erasures(rows, erased[:, self._symbols].reshape(len(rows), self._inner.n))
        return Guesses(*(part.reshape(shots, count, part.shape[1]) for part in found))

    def errors(self, syndromes: np.ndarray, actions: np.ndarray) -> np.ndarray:
        """Errors on the whole code whose blocks have these syndromes and actions."""
        (shots, count, checks), inner = syndromes.shape, self._inner
        some = self._some_errors(syndromes.reshape(shots * count, checks))
        missing = (actions.reshape(len(some), actions.shape[2]) - self._blocks.actions(some)) % inner.q
        errors = (some + linear.product(inner.field, missing, self._logicals)) % inner.q
        return self._blocks.assembled(errors.reshape(shots, count, errors.shape[1]))

    def _with_erasures(self, syndromes: np.ndarray, erased: np.ndarray) -> Guesses:
        """Every solution on the erased symbols is as likely, so a digit is either certain or unknown."""
        errors = self._solve(syndromes, erased)
        actions = self._blocks.actions(errors)
        posteriors = np.zeros(actions.shape, np.float32)
        hit, unknown = np.flatnonzero(erased.any(axis=1)), 1 - 1 / self._inner.q
        patterns, kinds = np.unique(np.packbits(erased[hit], axis=1), axis=0, return_inverse=True)
        if len(hit):
            posteriors[hit] = (
                unknown * np.array([self._undetermined(row.tobytes()) for row in patterns])[kinds]
            )
        unexplained = (self._syndromes(errors) != syndromes).any(axis=1)
        if unexplained.any():
            actions[unexplained], posteriors[unexplained] = self._nearest(
                syndromes[unexplained], erased[unexplained]
            )
        return Guesses(actions, posteriors)

    @cached_property
    def _solve(self) -> SyndromeDecoder:
        return syndrome_decoder(decoders.build("erasure"), self._inner)

    @cached_property
    def _effects(self) -> np.ndarray:
        """For each digit of an error, its syndrome and then its action."""
        units = np.eye(2 * self._inner.num_qudits, dtype=np.int32)
        return np.hstack([self._syndromes(units), self._blocks.actions(units)])

    def _undetermined_digits(self, pattern: bytes) -> np.ndarray:
        inner, checks = self._inner, len(self._inner.check_types)
        erased = np.unpackbits(np.frombuffer(pattern, np.uint8), count=inner.n) == 1
        rows, pivots = linear.rref(
            inner.field, self._effects[np.tile(np.repeat(erased, inner.symbol_size), 2)]
        )
        return np.asarray(rows[pivots >= checks, checks:].any(axis=0))

    @cached_property
    def _correct(self) -> SyndromeDecoder:
        inner = self._inner
        is_searched = inner.n <= _SEARCHED_SYMBOLS and not constituents(inner)
        return syndrome_decoder(decoders.build("list(limit=1)") if is_searched else default_for(inner), inner)

    def _nearest(self, syndromes: np.ndarray, erased: np.ndarray | None) -> Guesses:
        """The inner code's own decoder. The higher the weight of its error, the less it is trusted."""
        inner, busy = self._inner, syndromes.any(axis=1)
        errors = np.zeros((len(syndromes), 2 * inner.num_qudits), np.int32)
        errors[busy] = self._correct(syndromes[busy], None if erased is None else erased[busy])
        left = (syndromes - self._syndromes(errors)) % inner.q
        hit = symbol_supports(errors, inner.symbol_size)
        if erased is None:
            posteriors = self._posteriors(np.arange(inner.n + 1), 0)[hit.sum(axis=1)]
        else:
            posteriors = self._posteriors((hit & ~erased).sum(axis=1), erased.sum(axis=1))
        posteriors[left.any(axis=1)] = 1
        actions = self._blocks.actions((errors + self._some_errors(left)) % inner.q)
        by_digit = np.outer(posteriors * (1 - 1 / inner.q), np.ones(actions.shape[1]))
        return Guesses(actions, by_digit.astype(np.float32))

    def _posteriors(self, weights: np.ndarray, erasures: np.ndarray | int) -> np.ndarray:
        """An estimate: an error's probability against that of higher weights, spread over the syndromes."""
        inner, rate = self._inner, min(sum(self._paulis), 0.5)
        symbols, digit = inner.n - erasures, np.log(inner.q)
        each = np.log(rate) - 2 * inner.symbol_size * digit
        own = weights * each + (symbols - weights) * np.log1p(-rate)
        rivals = np.maximum(weights + 1, (inner.known_distance or 0) - erasures - weights)
        heavier = special.bdtrc(np.minimum(rivals - 1, symbols), symbols, rate)
        checks = inner.num_qudits - inner.num_logical_qudits - 2 * inner.symbol_size * erasures
        return special.expit(np.log(np.maximum(heavier, 1e-300)) - checks * digit - own)


class _Table(SymbolTable):
    """Maximum likelihood, from the probability of every syndrome and action."""

    def __init__(self, inner: StabilizerCode, paulis: Paulis) -> None:
        super().__init__(SyndromeProblem(Readout(inner, "XZ", False), paulis, inner))

    def guesses(self, syndromes: np.ndarray) -> Guesses:
        index = np.zeros(len(syndromes), np.intp)
        for place in self._places[: self._syndrome_digits]:
            index *= self._field.p
            index += syndromes[:, place]
        return Guesses(*(part.take(index, axis=0) for part in self._by_syndrome))

    @cached_property
    def _by_syndrome(self) -> Guesses:
        p, digits = self._field.p, len(self._places) - self._syndrome_digits
        joint = self._distribution().reshape(p**self._syndrome_digits, -1)
        best = joint.argmax(axis=1)[:, None] // p ** np.arange(digits)[::-1] % p
        posteriors = np.empty(best.shape, np.float32)
        for digit in range(digits):
            by_value = joint.reshape(len(joint), p**digit, p, -1).sum(axis=(1, 3)) + 1e-300
            wrong = by_value.sum(axis=1, where=np.arange(p) != best[:, [digit]])
            posteriors[:, digit] = wrong / by_value.sum(axis=1)
        # The table is of what logical X and Z measure, which are an action's z and -x.
        z, minus_x = np.split(best, 2, axis=1)
        actions = np.hstack([-minus_x % p, z]).astype(np.int32)
        return Guesses(actions, np.roll(posteriors, digits // 2, axis=1))
