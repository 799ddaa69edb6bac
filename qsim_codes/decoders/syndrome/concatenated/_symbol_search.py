"""From a concatenated code's syndromes to beliefs about its symbols, and from those to a likely error."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders._problem import Paulis
from qsim_codes.decoders.syndrome.concatenated._evidence import evidence_of, kind_logs, kinds_of
from qsim_codes.decoders.syndrome.concatenated._inner_blocks import edges_of
from qsim_codes.decoders.syndrome.concatenated._joint_solver import JointSolver
from qsim_codes.decoders.syndrome.concatenated._outer_step import OuterStep
from qsim_codes.kernels.symbols._beliefs import Supports, propagate
from qsim_codes.list_decoding._ael_blocks import OrderedSolver, uniform
from qsim_codes.noise_models._symbols import on_part

_ROUNDS = 16
_LEAST_RATE = 1e-6
_ERASED = 1e3
_STRAY = 1e-3
"""Relative to the noise, the rate of errors on lone edges: an adversary need not hit a whole symbol."""
_CLEAR = 3.0
"""The log odds beyond which a symbol is not in doubt."""
_IS_HIT = np.array([[0, 1], [1, 1]])
_RESTART = 4
_MOST_CELLS = 1 << 18


class _Shots(NamedTuple):
    """Each field has a row per shot. ``kinds`` index the evidence of each block."""

    of_blocks: np.ndarray
    of_outer: np.ndarray
    erased: np.ndarray
    kinds: np.ndarray

    def only(self, rows: np.ndarray) -> "_Shots":
        return _Shots(*(part[rows] for part in self))


class _Beliefs(NamedTuple):
    """Log odds of an error: on each symbol, and on each block's edges without and with its own evidence."""

    symbols: np.ndarray
    priors: np.ndarray
    posteriors: np.ndarray


class SymbolSearch:
    """Takes syndromes and erasures to errors. Every shot gets the same random numbers, whatever its batch."""

    def __init__(
        self, code: StabilizerCode, paulis: Paulis, outer: OuterStep, trials: int, seed: int
    ) -> None:
        self._code, self._blocks, self._outer = code, Blocks(code), outer
        symbols, self._inner = edges_of(code)
        self._symbols, size = np.array(symbols, np.int64, order="C"), code.symbol_size
        rate, strings = min(max(sum(paulis), _LEAST_RATE), 0.5), float(min(code.q**size - 1, 1 << 200))
        x, y, z = paulis if sum(paulis) else (1, strings, 1)
        shares = x / (x + y + z), y / (x + y + z), z / (x + y + z)
        x, y, z = on_part(shares, code.q, self._inner.symbol_size, size)
        self._hit, self._stray, self._odds = (
            min(x + y + z, 1 - 1e-6),
            _STRAY * rate,
            math.log(rate / (1 - rate)),
        )
        on_edge = x / (x + y + z), y / (x + y + z), z / (x + y + z)
        self._logs = kind_logs(shares, code.q, size) + self._odds * _IS_HIT
        self._edge_logs = (
            kind_logs(on_edge, code.q, self._inner.symbol_size) + math.log(self._stray) * _IS_HIT
        )
        self._halves = np.log(np.maximum([[shares[0] + shares[1]], [shares[2] + shares[1]]], 1e-300))
        self._solve = JointSolver(code) if JointSolver.fits(code) else None
        self._random = [
            uniform(SeededStream(seed, trial), 2, code.n) for trial in range(trials if self._solve else 0)
        ]
        self._evidence = evidence_of(self._inner, on_edge)

    def __call__(self, syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
        erased = np.zeros((len(syndromes), self._code.n), np.bool_) if erased is None else erased
        errors = np.zeros((len(syndromes), 2 * self._code.num_qudits), np.int32)
        busy, step = np.flatnonzero(syndromes.any(axis=1)), max(1, _MOST_CELLS // self._code.num_qudits)
        for start in range(0, len(busy), step):
            rows = busy[start : start + step]
            errors[rows] = self._errors(syndromes[rows].astype(np.int32), erased[rows])
        return errors

    def _errors(self, syndromes: np.ndarray, erased: np.ndarray) -> np.ndarray:
        of_blocks, of_outer = self._blocks.split(syndromes)
        supports, kinds = self._evidence.supports(_by_block(of_blocks))
        shots = _Shots(of_blocks, of_outer, erased, kinds.reshape(len(erased), -1))
        beliefs = self._beliefs(supports, shots, 0)
        if self._solve is None:
            return self._by_outer_decoder(shots, beliefs)[0]
        best, solved = self._solve(of_blocks, of_outer, beliefs.symbols[:, None] + self._halves)
        likeliest = np.where(solved, self._log_likelihoods(best, erased), -np.inf)
        doubtful = np.flatnonzero(~self._is_settled(best, beliefs.symbols, erased))
        if not len(doubtful):
            return best

        def keep(rows: np.ndarray, errors: np.ndarray, fits: np.ndarray) -> None:
            logs = self._log_likelihoods(errors, erased[rows])
            better = fits & (logs > likeliest[rows] + 1e-6)
            best[rows[better]], likeliest[rows[better]] = errors[better], logs[better]

        likeliest[doubtful] -= 2e-6  # A tie goes to the outer decoder, which weighs whole classes of a block.
        rest = _Beliefs(*(part[doubtful] for part in beliefs))
        keep(doubtful, *self._by_outer_decoder(shots.only(doubtful), rest))
        for trial, random in enumerate(self._random):
            some, noise = shots.only(doubtful), np.log((random[0] + 1e-6) / (1 - random[0]))
            if is_restart := trial % _RESTART == _RESTART - 1:
                scores = self._beliefs(supports, some, 2 * noise).symbols
            else:
                # Keep most of the best error's symbols, and fill up with others that are suspect.
                support = self._support(best[doubtful])
                ranks = np.argsort(np.argsort(np.where(support, random[1], 1), axis=1, kind="stable"), axis=1)
                dropped = ranks <= trial % _RESTART * support.sum(axis=1, keepdims=True) // 6
                scores = np.clip(beliefs.symbols[doubtful], -20, 20) + noise
                scores += 50 * support * np.where(dropped, -1, 1) + _ERASED * some.erased
            keep(doubtful, *self._solve(some.of_blocks, some.of_outer, scores[:, None] + self._halves))
            if is_restart:
                doubtful = doubtful[~self._is_settled(best[doubtful], scores, some.erased)]
                if not len(doubtful):
                    break
        return best

    def _beliefs(self, supports: Supports, shots: _Shots, tilt: np.ndarray | int) -> _Beliefs:
        symbols = self._odds + tilt + _ERASED * shots.erased
        priors, posteriors = (np.empty((len(symbols), *self._symbols.shape)) for _ in range(2))
        model = self._symbols, self._hit, self._stray, _ROUNDS
        propagate(supports, shots.kinds, *model, symbols, priors, posteriors)
        # An error on one edge makes its symbol bad, however clean the others look.
        by_symbol = np.argsort(self._symbols, axis=None)
        on_edges = posteriors.reshape(len(symbols), -1)[:, by_symbol].reshape(*symbols.shape, -1).max(axis=2)
        return _Beliefs(np.where(on_edges > 0, np.maximum(symbols, on_edges), symbols), priors, posteriors)

    def _support(self, errors: np.ndarray) -> np.ndarray:
        return np.asarray(np.logical_or(*kinds_of(errors, self._code.symbol_size)))

    def _log_likelihoods(self, errors: np.ndarray, erased: np.ndarray) -> np.ndarray:
        """As an error on whole symbols or, if that is likelier, on lone edges.

        The latter never beats an error that an exact code of this size could be sure to correct.
        """
        code, size = self._code, self._inner.symbol_size
        whole = self._logs[kinds_of(errors, code.symbol_size)].sum(axis=1, where=~erased)
        lone = self._edge_logs[kinds_of(errors, size)].sum(axis=1)
        past_unique = (int(code.n - code.k) // 4 + 1) * self._logs.ravel()[1:].max()
        return np.asarray(np.maximum(whole, np.minimum(lone, past_unique)))

    def _is_settled(self, errors: np.ndarray, beliefs: np.ndarray, erased: np.ndarray) -> np.ndarray:
        """Whether the blocks leave no doubt about any symbol, and the error agrees with them."""
        return np.asarray(
            ((np.where(self._support(errors), beliefs, -beliefs) > _CLEAR) | erased).all(axis=1)
        )

    @cached_property
    def _by_class(self) -> OrderedSolver:
        return OrderedSolver(self._inner, self._inner.operators.tracked())

    def _by_outer_decoder(self, shots: _Shots, beliefs: _Beliefs) -> tuple[np.ndarray, np.ndarray]:
        """Errors with the actions that it finds, on each block's likeliest edges; and which fit."""
        blocks, count = self._blocks, len(shots.kinds)
        syndromes, priors, posteriors = map(_by_block, (shots.of_blocks, beliefs.priors, beliefs.posteriors))
        guesses = self._evidence.guesses(syndromes, priors, posteriors)
        outer = self._outer(shots.of_outer, *(part.reshape(count, blocks.count, -1) for part in guesses))
        x, z = np.split(_by_block(blocks.as_actions(outer)), 2, axis=1)
        orders = np.argsort(-posteriors, axis=1, kind="stable")
        errors = self._by_class(orders, np.hstack([syndromes, z, -x % self._code.q]))[0]
        fits = (self._outer.syndromes(outer) == shots.of_outer).all(axis=1)
        return blocks.assembled(errors.reshape(count, blocks.count, -1)), fits


def _by_block(values: np.ndarray) -> np.ndarray:
    return values.reshape(values.shape[0] * values.shape[1], values.shape[2])
