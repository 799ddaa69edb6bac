"""What both list decoders of AEL codes do to the inner blocks. Everything is over the prime field."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra import _qudit_paulis as paulis
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import effects, measuring, undigited
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.kernels.algebraic._ordered import solve_in_order
from qsim_codes.list_decoding._decoder import Found, ListDecoder

_MOVES = 12
_PATIENCE = 4
_BLOCKS_AT_ONCE = 1 << 12


def uniform(stream: SeededStream, height: int, width: int) -> np.ndarray:
    """Multiples of 2^-20 below 1, whose sums are exact and so the same on every machine."""
    return (stream.words(height * width) >> np.uint64(44)).reshape(height, width) / (1 << 20)


class OrderedSolver:
    """Finds errors that give these operators wanted values, on the shortest start of an order of symbols."""

    def __init__(self, code: StabilizerCode, operators: sparse.sparray) -> None:
        columns = linear.dense(effects(code, operators))
        by_symbol = columns.reshape(2, code.n, code.symbol_size, columns.shape[1]).swapaxes(0, 1)
        self._columns = np.ascontiguousarray(by_symbol).reshape(
            code.n, 2 * code.symbol_size, columns.shape[1]
        )
        self._code = code

    def __call__(self, orders: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The errors, which are zero where there is none, and where there is one."""
        code, count = self._code, len(targets)
        found, solved = np.zeros((count, *self._columns.shape[:2]), np.int32), np.zeros(count, np.bool_)
        problems = np.array(orders, np.int64, order="C"), np.array(targets, np.int32, order="C")
        solve_in_order(code.field.tables, self._columns, *problems, found, solved)
        halves = found.reshape(count, code.n, 2, code.symbol_size).swapaxes(1, 2)
        return halves.reshape(count, 2 * code.num_qudits), solved


class Word(NamedTuple):
    """One shot: its syndromes and erasures, and the entries of its inner lists, by weight within a block."""

    inner: np.ndarray
    outer: np.ndarray
    erased: np.ndarray
    owners: np.ndarray
    entries: np.ndarray


class AelBlocks(Blocks):
    """Errors are indexed by block. Symbols are taken in the order of their suspicion, highest first."""

    def __init__(self, code: AelCode, inner_lists: ListDecoder, most_entries: int, seed: int = 0) -> None:
        super().__init__(code)
        self.code, self.vertices, self._most_entries = code, self.symbols, most_entries
        inner, stream = self.inner, SeededStream(seed, 0)
        self._noise = [uniform(stream, _MOVES, code.n) for _ in range(_PATIENCE)]
        self._lists = inner_lists
        self._by_syndrome = OrderedSolver(inner, inner.stabilizers)
        self._by_class = OrderedSolver(inner, inner.operators.tracked())
        self.inner_syndromes = measuring(inner, inner.stabilizers)
        self.outer_syndromes = measuring(self.outer, self.outer.stabilizers)
        self._classes = measuring(self.outer, self.outer.operators.logical_rows)

    def hits(self, errors: np.ndarray) -> np.ndarray:
        return paulis.symbol_supports(errors, self.inner.symbol_size)

    def votes(self, hits: np.ndarray) -> np.ndarray:
        """For each row of edges, indexed by block, how many of them end at each symbol."""
        row, block, edge = np.nonzero(hits)
        n = self.code.n
        return np.bincount(row * n + self.vertices[block, edge], minlength=len(hits) * n).reshape(-1, n)

    def weights(self, errors: np.ndarray, word: Word) -> np.ndarray:
        return ((self.votes(self.hits(errors)) > 0) & ~word.erased).sum(axis=1)

    def classes(self, actions: np.ndarray) -> np.ndarray:
        return self._classes(self.as_outer(actions))

    def residues(self, actions: np.ndarray, word: Word) -> np.ndarray:
        """What these actions leave unexplained of the outer syndrome."""
        return (word.outer - self.outer_syndromes(self.as_outer(actions))) % self.code.q

    def guessed(self, suspicion: np.ndarray, word: Word) -> np.ndarray:
        """For each row of suspicion, errors that have the inner syndromes."""
        errors = np.zeros((len(suspicion), self.count, 2 * self.inner.num_qudits), np.int32)
        row, block = np.nonzero(np.broadcast_to(word.inner.any(axis=1), errors.shape[:2]))
        errors[row, block] = self._by_syndrome(self._orders(suspicion, row, block), word.inner[block])[0]
        return errors

    def solved(
        self, errors: np.ndarray, again: np.ndarray, actions: np.ndarray, suspicion: np.ndarray, word: Word
    ) -> np.ndarray:
        """The errors, with the blocks marked ``again`` found anew from their syndromes and actions."""
        errors, (row, block) = errors.copy(), np.nonzero(again)
        x, z = np.split(np.broadcast_to(actions, (*again.shape, actions.shape[-1]))[row, block], 2, axis=1)
        targets = np.hstack([word.inner[block], z, -x % self.code.q])
        errors[row, block] = self._by_class(self._orders(suspicion, row, block), targets)[0]
        return errors

    def _orders(self, suspicion: np.ndarray, row: np.ndarray, block: np.ndarray) -> np.ndarray:
        return np.argsort(-suspicion[row[:, None], self.vertices[block]], axis=1, kind="stable")

    def reduced(self, error: np.ndarray, word: Word, radius: int) -> np.ndarray:
        """An error of the same class, by moves that each clear one of the symbols with the fewest edges.

        Past the radius, a few moves that gain nothing are made too, since they may open one that does.
        """
        idle = 0
        actions, weight = self.actions(error), self.weights(error[None], word)[0]
        while weight > 1:
            hits = self.hits(error)
            votes = self.votes(hits[None])[0]
            suspicion = np.where(word.erased, np.inf, votes) + self._noise[idle]
            support = np.flatnonzero((votes > 0) & ~word.erased)
            cleared = np.resize(support[np.argsort(votes[support], kind="stable")], _MOVES)
            again = (hits & (self.vertices == cleared[:, None, None])).any(axis=2)
            suspicion[np.arange(1, _MOVES), cleared[1:]] = -1
            again[0] = hits.any(axis=1)  # One move clears nothing, and redoes every block.
            tried = self.solved(
                np.broadcast_to(error, (_MOVES, *error.shape)), again, actions, suspicion, word
            )
            weights = self.weights(tried, word)
            best = np.lexsort(((tried == error).all(axis=(1, 2)), weights))[0]
            idle += int(weights[best] >= weight)
            if weights[best] <= weight:
                error, weight = tried[best], weights[best]
            if idle >= (_PATIENCE if weight > radius else 1):
                break
        return error

    def decode(
        self,
        one: Callable[[Word], tuple[list[np.ndarray], bool]],
        limit: int,
        syndromes: np.ndarray,
        erased: np.ndarray | None,
    ) -> Found:
        """The lists of a batch, from a function that gives one word's errors and whether any were cut."""
        erased = np.zeros((len(syndromes), self.code.n), np.bool_) if erased is None else erased
        kinds: dict[bytes, int] = {}
        firsts = [
            kinds.setdefault(syndromes[shot].tobytes() + erased[shot].tobytes(), shot)
            for shot in range(len(syndromes))
        ]
        distinct, lists, cut = list(kinds.values()), {}, np.zeros(len(syndromes), np.bool_)
        shape = (-1, self.count, 2 * self.inner.num_qudits)
        for shot, word in zip(distinct, self._words(syndromes[distinct], erased[distinct]), strict=True):
            found, is_cut = one(word)
            errors = np.array(found, np.int32).reshape(shape)
            lists[shot] = errors[np.argsort(self.weights(errors, word), kind="stable")[:limit]]
            cut[shot] = is_cut or len(errors) > limit
        errors = np.concatenate([np.zeros((0, *shape[1:]), np.int32), *(lists[first] for first in firsts)])
        owners = np.repeat(np.arange(len(firsts)), np.array([len(lists[first]) for first in firsts], int))
        return owners, self.assembled(errors), cut[firsts]

    def _words(self, syndromes: np.ndarray, erased: np.ndarray) -> Iterator[Word]:
        source, step = self.code.inner, max(1, _BLOCKS_AT_ONCE // self.count)
        for start in range(0, len(syndromes), step):
            (inner, outer), masks = self.split(syndromes[start : start + step]), erased[start : start + step]
            rows = undigited(source, inner.reshape(len(inner) * self.count, -1))
            edges = masks[:, self.vertices].reshape(len(rows), -1)
            owners, entries, _ = self._lists.decode(np.ascontiguousarray(rows, np.int32), edges)
            kept = np.arange(len(owners)) - np.searchsorted(owners, owners) < self._most_entries
            owners, entries = owners[kept], paulis.digits(source.field, entries[kept])
            ends = np.searchsorted(owners, self.count * np.arange(len(inner) + 1))
            for shot, part in enumerate(map(slice, ends, ends[1:])):
                yield Word(inner[shot], outer[shot], masks[shot], owners[part] % self.count, entries[part])
