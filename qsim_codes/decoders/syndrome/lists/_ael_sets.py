"""Complete lists for AEL codes: solve only on those sets of symbols that every inner block accepts.

Two solutions of the outer checks differ in at least the outer distance's worth of blocks. So, given one, a
set holds another only if that many blocks can have another action on it. That prunes the supersets of a
light error, all of which the blocks accept.
"""

import itertools
import math

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._syndromes import effects
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders.syndrome.concatenated._bad_symbols import BadSymbols
from qsim_codes.decoders.syndrome.concatenated._edge_sets import EdgeSets, by_edge, every_set
from qsim_codes.errors import InputError
from qsim_codes.kernels.symbols._sets import find_sets
from qsim_codes.list_decoding._ael import designed_distance
from qsim_codes.list_decoding._decoder import Found, ListDecoder
from qsim_codes.list_decoding._exhaustive import MAX_WORK

_MOST_WORDS = 1 << 24
_MOST_QUDITS = 1 << 13
_MOST_SETS = 1 << 14
_LEAST_SETS = 16
_SOLVING_WORK = 10**11


def largest_radius(code: AelCode) -> int:
    """The largest at which every set could be visited within ``MAX_WORK``, or -1 if the code is too large."""
    inner = code.inner
    per_set = EdgeSets.words_per_set(code.q, len(inner.expanded.check_types) + 2 * inner.num_logical_qudits)
    if max(per_set, code.outer.n) << inner.n > _MOST_WORDS or code.num_qudits > _MOST_QUDITS:
        return -1
    sets = itertools.accumulate(math.comb(code.n, size) for size in range(code.n + 1))
    return sum(count * code.outer.n <= MAX_WORK for count in sets) - 1


def accepted_sets_decoder(code: AelCode, radius: int | None, limit: int) -> ListDecoder:
    """By default the radius is what unique decoding would reach at the inner code's rate, if in reach."""
    if (largest := largest_radius(code)) < 0:
        raise InputError(
            f'list: method="symbols" tabulates every set of a block\'s edges, and {code.name} or its inner '
            'code is too large for that. Use method="heuristic".'
        )
    if radius is None:
        radius = min(largest, math.ceil(code.n * (1 - code.inner.k / code.inner.n) / 4))
    if min(radius, code.n) > largest:
        raise InputError(
            f'radius {radius} is past what method="symbols" reaches on {code.name}. The largest is '
            f'{largest}. list(method="heuristic") goes further, with no guarantee.'
        )
    lists = _AcceptedSets(code, min(radius, code.n), limit)
    return ListDecoder(radius, code.q ** (2 * code.num_logical_qudits), lists.decode, lambda: False)


class _AcceptedSets:
    def __init__(self, code: AelCode, radius: int, limit: int) -> None:
        self._code, self._radius, self._limit, self._blocks = code, radius, limit, Blocks(code)
        inner, symbols = self._blocks.inner, self._blocks.symbols
        self._by_syndrome, self._by_class = (
            EdgeSets(code.q, by_edge(inner, operators), every_set(inner.n))
            for operators in (inner.stabilizers, inner.operators.tracked())
        )
        self._touches = np.zeros((code.n, len(symbols)), np.int64)
        np.add.at(self._touches, (symbols, np.arange(len(symbols))[:, None]), 1 << np.arange(inner.n))
        self._parallel = int(np.bitwise_count(self._touches).max())
        self._distance = designed_distance(code.outer) or 1
        self._guess = BadSymbols().corrector(code)
        self._effects = effects(code, code.operators.tracked())
        unknowns = 2 * code.symbol_size * max(radius, 1)
        work = unknowns**2 * (self._effects.shape[1] + unknowns)
        self._most_sets = min(max(_SOLVING_WORK // work, _LEAST_SETS), _MOST_SETS)

    def decode(self, syndromes: np.ndarray, erased: np.ndarray | None) -> Found:
        erased = np.zeros((len(syndromes), self._code.n), np.bool_) if erased is None else erased
        guesses, lists, cut = self._guess(syndromes, erased), [], np.zeros(len(syndromes), np.bool_)
        for shot, word in enumerate(zip(syndromes, erased, guesses, strict=True)):
            errors, cut[shot] = self._one(*word)
            lists.append(errors)
        owners = np.repeat(np.arange(len(lists)), np.array([len(errors) for errors in lists], int))
        return owners, np.concatenate([guesses[:0], *lists]), cut

    def _one(self, syndrome: np.ndarray, erased: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, bool]:
        sets, is_cut = self._sets(syndrome, erased, guess)
        classes: dict[bytes, np.ndarray] = {}
        # Smaller sets come first, so a class is first met at its minimum weight.
        for chosen in sets[np.argsort(sets.sum(axis=1), kind="stable")]:
            for kind, error in zip(*self._classes_on(chosen | erased, syndrome), strict=True):
                classes.setdefault(kind.tobytes(), error)
            if len(classes) > self._limit:
                break
        errors = np.array(list(classes.values()), np.int32).reshape(-1, len(guess))
        weights = (symbol_supports(errors, self._code.symbol_size) & ~erased).sum(axis=1)
        return errors[np.argsort(weights, kind="stable")[: self._limit]], is_cut or len(errors) > self._limit

    def _sets(self, syndrome: np.ndarray, erased: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, bool]:
        """A smallest set that holds the guess's actions, and all that can hold another solution."""
        blocks, code = self._blocks, self._code
        of_blocks = blocks.split(syndrome[None])[0][0]
        x, z = np.split(blocks.actions(blocks.taken_apart(guess[None]))[0], 2, axis=1)
        accepts = self._by_syndrome.holding(of_blocks)
        same = self._by_class.holding(np.hstack([of_blocks, z, -x % code.q]))
        other = accepts & (~same | (self._by_class.ranks > self._by_syndrome.ranks))
        # Leaving out a suspect symbol fails soonest, so those are decided first.
        order = np.argsort(~symbol_supports(guess, code.symbol_size), kind="stable")
        order = order[~erased[order]]
        touches, start = self._touches[order], self._touches[erased].sum(axis=0)

        def search(needs: np.ndarray, rivals: np.ndarray, fewest: int, radius: int, room: int) -> np.ndarray:
            found, sets = np.zeros((room, len(order)), np.bool_), np.zeros((room, code.n), np.bool_)
            limits = fewest, radius, code.graph.degree, self._parallel
            count = find_sets(touches, start, needs, rivals, *limits, found)
            sets[:, order] = found
            return sets[:count]

        is_solution = (blocks.syndromes(guess[None]) == syndrome).all()
        fewest = self._distance if is_solution else 0
        others = search(_edges_needed(accepts), _edges_needed(other), fewest, self._radius, self._most_sets)
        needs = _edges_needed(same)
        own = (search(needs, needs, 0, radius, 1) for radius in range(self._radius + 1) if is_solution)
        return np.vstack([next(filter(len, own), others[:0]), others]), len(others) == self._most_sets

    def _classes_on(self, symbols: np.ndarray, syndrome: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The logical values and an error of each class on these symbols, up to one past the limit."""
        code, checks, tracked = self._code, len(syndrome), self._effects.shape[1]
        digits = np.flatnonzero(np.tile(np.repeat(symbols, code.symbol_size), 2))
        system = np.hstack([linear.dense(self._effects[digits]), np.eye(len(digits), dtype=np.int32)])
        rows, pivots = linear.rref(code.field, system)
        first = linear.product(code.field, syndrome[None, pivots[pivots < checks]], rows[pivots < checks])
        logicals = rows[(checks <= pivots) & (pivots < tracked)]
        count = min(code.q ** len(logicals), self._limit + 1) * (first[0, :checks] == syndrome).all()
        factors = np.array(
            [index // code.q**i % code.q for index in range(count) for i in range(len(logicals))]
        )
        found = (first + factors.astype(np.int64).reshape(count, len(logicals)) @ logicals) % code.q
        errors = np.zeros((count, 2 * code.num_qudits), np.int32)
        errors[:, digits] = found[:, tracked:]
        return found[:, checks:tracked], errors


def _edges_needed(accepts: np.ndarray) -> np.ndarray:
    """For each block and mask of edges, the fewest edges that make it an accepted one."""
    needs = np.where(accepts, np.int8(0), np.int8(100))
    for edge in range(accepts.shape[1].bit_length() - 1):
        pairs = needs.reshape(len(needs), -1, 2, 1 << edge)
        np.minimum(pairs[:, :, 0], pairs[:, :, 1] + 1, out=pairs[:, :, 0])
    return needs
