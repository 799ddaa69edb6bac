"""What an inner block's syndrome says about which of its edges carry an error, and about its action."""

import itertools
import math
from functools import cached_property

import numpy as np
from scipy import special

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import DigitMaps
from qsim_codes.decoders._problem import Paulis
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._any_decoder import syndrome_decoder
from qsim_codes.decoders.syndrome.concatenated._edge_sets import EdgeSets, by_edge, every_set
from qsim_codes.decoders.syndrome.concatenated._inner_blocks import Guesses
from qsim_codes.kernels.symbols._beliefs import Supports
from qsim_codes.list_decoding._ael_blocks import OrderedSolver

_MOST_ERRORS = 1 << 18
_MOST_WORDS = 1 << 21
_LEAST_SHARE = 1e-9  # So that every syndrome has an answer, whatever the noise rules out.


def evidence_of(inner: StabilizerCode, paulis: Paulis) -> "EveryError | LightestErrors":
    """``paulis`` are the shares of each kind of error on an edge."""
    is_small = inner.q ** (2 * inner.num_qudits) <= _MOST_ERRORS
    return (EveryError if is_small else LightestErrors)(inner, paulis)


def kind_logs(paulis: Paulis, q: int, qudits: int) -> np.ndarray:
    """The log probability of one given error on that many qudits, indexed by whether it has X, and has Z."""
    x, y, z = np.log(np.maximum(paulis, _LEAST_SHARE * sum(paulis)))
    strings = math.log(q**qudits - 1)
    return np.array([[0, z - strings], [x - strings, y - 2 * strings]])


def kinds_of(errors: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The indices into ``kind_logs`` of each symbol of each row (x | z)."""
    halves = np.asarray(
        errors.reshape(len(errors), 2, errors.shape[1] // (2 * size), size).any(axis=3), np.intp
    )
    return halves[:, 0], halves[:, 1]


class EveryError:
    """Exact, by a sum over all the errors of a small block."""

    def __init__(self, inner: StabilizerCode, paulis: Paulis) -> None:
        p, digits, maps = inner.q, 2 * inner.num_qudits, DigitMaps(inner)
        errors = (np.arange(p**digits)[:, None] // p ** np.arange(digits) % p).astype(np.int32)
        independent = linear.independent_rows(inner.field, inner.stabilizers)
        self._powers = np.zeros(len(inner.check_types), np.int64)
        self._powers[independent] = p ** np.arange(len(independent))
        x, z = kinds_of(errors, inner.symbol_size)
        chances = np.exp(kind_logs(paulis, p, inner.symbol_size)[x, z].sum(axis=1))
        syndromes, sets = maps.syndromes(errors) @ self._powers, (x | z) @ (1 << np.arange(inner.n))
        self._sets, actions = every_set(inner.n), maps.actions(errors)
        # Indexed by syndrome, set of edges, digit of the action, and its value.
        self._joint = np.zeros((p ** len(independent), len(self._sets), actions.shape[1], p))
        cells = syndromes[:, None], sets[:, None], np.arange(actions.shape[1]), actions
        np.add.at(self._joint, cells, chances[:, None])
        totals = self._joint[:, :, 0].sum(axis=2)
        owners, sets = np.nonzero(totals)
        starts, never = np.searchsorted(owners, np.arange(len(totals) + 1)), np.full(len(totals), inner.n + 1)
        self._supports = Supports(starts, self._sets[sets], np.log(totals[owners, sets]), never, 0.0)

    def supports(self, syndromes: np.ndarray) -> tuple[Supports, np.ndarray]:
        """The evidence, and the index in it of each row's syndrome."""
        return self._supports, syndromes @ self._powers

    def guesses(self, syndromes: np.ndarray, priors: np.ndarray, posteriors: np.ndarray) -> Guesses:
        """From each edge's log odds of an error, without this block's evidence and with it."""
        kinds, logs = syndromes @ self._powers, priors @ self._sets.T
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        masses = np.empty((len(kinds), *self._joint.shape[2:]))
        for kind in np.unique(kinds):
            masses[kinds == kind] = np.tensordot(weights[kinds == kind], self._joint[kind], 1)
        wrong = np.sort(masses, axis=2)[..., :-1].sum(axis=2) / masses.sum(axis=2)
        return Guesses(masses.argmax(axis=2).astype(np.int32), wrong.astype(np.float32))


class LightestErrors:
    """Lists the smallest sets that hold a syndrome. A larger set gives every syndrome the same probability.

    Sets are searched up to the size that a table allows. An algebraic block is decoded where that fails.
    """

    def __init__(self, inner: StabilizerCode, paulis: Paulis) -> None:
        (x, y, z), self._inner, self._maps = paulis, inner, DigitMaps(inner)
        columns = by_edge(inner, inner.stabilizers)[:, np.array([x + y > 0, z + y > 0])]
        self._planes, checks = columns.shape[1] * columns.shape[2], columns.shape[3]
        self._rank = linear.rank(inner.field, columns.reshape(inner.n * self._planes, checks))
        self._levels: list[EdgeSets] = []
        room = _MOST_WORDS // EdgeSets.words_per_set(inner.q, checks)
        for size in range(max(1, -(-self._rank // self._planes))):  # Larger sets hold almost any syndrome.
            if (room := room - math.comb(inner.n, size)) < 0 and size:
                break
            chosen = np.array(list(itertools.combinations(range(inner.n), size)), np.intp)
            sets = np.zeros((len(chosen), inner.n), np.uint8)
            np.put_along_axis(sets, chosen, 1, axis=1)
            self._levels.append(EdgeSets(inner.q, columns, sets))
        # The fewest edges that hold an undetected error, as far as the tables or the family say.
        lacking = (w for w, level in enumerate(self._levels) if (level.ranks < w * self._planes).any())
        self._distance = next(lacking, inner.known_distance or len(self._levels))
        is_short = 2 * len(self._levels) < self._distance and constituents(inner)
        self._correct = syndrome_decoder(decoders.build("unique"), inner) if is_short else None

    def supports(self, syndromes: np.ndarray) -> tuple[Supports, np.ndarray]:
        """The evidence, and the index in it of each row's syndrome."""
        inner, digit = self._inner, math.log(self._inner.q)
        each = math.log(inner.q**self._planes - 1)
        # All the blocks with no syndrome share the first.
        busy = np.asarray(syndromes.any(axis=1))
        rows = np.vstack([np.zeros((1, syndromes.shape[1]), syndromes.dtype), syndromes[busy]])
        left, heavy = np.arange(len(rows)), np.full(len(rows), len(self._levels))
        found = []
        for size, level in enumerate(self._levels):
            row, index = np.divmod(np.flatnonzero(level.holding(rows[left])), len(level.sets))
            solutions = (size * self._planes - level.ranks[index]) * digit
            found.append((left[row], level.sets[index], solutions - size * each))
            heavy[left[row]] = max(size + 1, self._distance - size)
            left = np.delete(left, row)
        if self._correct and len(left):
            errors = self._correct(rows[left], None)
            fits = (self._maps.syndromes(errors) == rows[left]).all(axis=1)
            sets = symbol_supports(errors[fits], inner.symbol_size).astype(np.uint8)
            sizes = sets.sum(axis=1, dtype=np.int64)
            found.append((left[fits], sets, -sizes * each))
            heavy[left] = (self._distance + 1) // 2
            heavy[left[fits]] = np.maximum(sizes + 1, self._distance - sizes)
        owners, edges, logs = (np.concatenate(parts) for parts in zip(*found, strict=True))
        order = np.argsort(owners, kind="stable")
        starts = np.searchsorted(owners[order], np.arange(len(rows) + 1))
        return Supports(starts, edges[order], logs[order], heavy, -self._rank * digit), np.cumsum(busy) * busy

    @cached_property
    def _solve(self) -> OrderedSolver:
        return OrderedSolver(self._inner, self._inner.stabilizers)

    def guesses(self, syndromes: np.ndarray, priors: np.ndarray, posteriors: np.ndarray) -> Guesses:
        """The error on the likeliest edges. It is wrong if one lies past them and past the inner distance."""
        inner, orders = self._inner, np.argsort(-posteriors, axis=1, kind="stable")
        errors = self._solve(orders, syndromes)[0]
        used = np.take_along_axis(symbol_supports(errors, inner.symbol_size), orders, axis=1)
        covered = np.maximum((used * np.arange(1, inner.n + 1)).max(axis=1), self._distance - 1)
        clean = special.log_expit(-np.take_along_axis(posteriors, orders, axis=1))
        wrong = -np.expm1(clean.sum(axis=1, where=np.arange(inner.n) >= covered[:, None]))
        actions = self._maps.actions(errors)
        by_digit = np.outer(wrong * (1 - 1 / inner.q), np.ones(actions.shape[1]))
        return Guesses(actions, by_digit.astype(np.float32))
