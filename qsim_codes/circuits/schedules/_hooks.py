"""How much hook errors lower the distance.

A fault on an ancilla spreads to the qubits that its check has yet to meet. With each such hook as a column
beside the single errors, the check matrix has a distance that bounds the circuit's from below, and that
equals it if every qubit meets its X checks before its Z checks (Strikis, Browne and Beverland,
arXiv:2603.05481).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.circuits.schedules._orbits import GateOrbits
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.distance._sectors import quantum_sector
from qsim_codes.kernels.graphs._annealing import HookCosts
from qsim_codes.kernels.search._control import CONTROL_SIZE
from qsim_codes.min_weight._images import Letters
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight.methods._collisions import light_solutions
from qsim_codes.min_weight.methods._quotas import padded_sets

MOST_QUBITS = 2000
"""Past this, a random search seldom meets a low-weight logical operator, so hooks are left as they fall."""
HEAVIEST_CHECK = 12
SUMS_PER_SEARCH = 4_000_000
_MOST_FINDS, _MOST_READ, _MOST_LEARNT = 20_000, 4000, 400


class Verdict(NamedTuple):
    """The least weight that was found with hooks, and a measure of how many errors are about that light."""

    distance: int
    abundance: int


class ErrorKind:
    """The errors that one kind of check spreads: X or Z errors of a CSS code, or any of another code."""

    def __init__(self, sector: Sector, column_of_gate: np.ndarray, stream: SeededStream) -> None:
        """``column_of_gate`` is the single error that each gate spreads, or -1 if it spreads another kind."""
        self.column_of_gate, self._stream = column_of_gate, stream
        self._checks, self._span = sector.checks.shape[0], sector.packed_checks.shape[1]
        self._columns = np.hstack([sector.packed_checks, sector.packed_tags])
        self.is_graphlike = bool(sector.column_weights.max() <= 2)
        self.logicals, _ = self._light_words(self._columns, sector.n + 1, slack=3, effort=4)
        self.distance = int((self.logicals[0] >= 0).sum())

    def _light_words(
        self, columns: np.ndarray, bound: int, slack: int, effort: int
    ) -> tuple[np.ndarray, int]:
        half = min(max(len(columns) - self._checks, len(columns) // 4) // 2, 256)
        trials = effort * min(SUMS_PER_SEARCH // (half**2 + 4 * len(columns)) + 1, 4 * len(columns))
        order, moves = self._stream.permutation(len(columns)), 1 + min(half, self._checks) // 2
        control, random = np.zeros(CONTROL_SIZE, np.int64), self._stream.words(1)
        settings = trials, moves, min(bound, self._checks + 2 + slack), random, control
        words, count = light_solutions(columns, self._checks, order, *settings, slack=slack, most=_MOST_FINDS)
        weights = (words >= 0).sum(axis=1)
        lightest = weights[weights > 0].min(initial=bound)
        is_kept = (weights > 0) & (weights < lightest + slack)
        return words[is_kept][np.argsort(weights[is_kept], kind="stable"), : lightest + slack], count

    def light_words(self, hooks: sparse.csr_array, effort: int) -> tuple[np.ndarray, np.ndarray, Verdict]:
        """Each row of ``hooks`` has one's gates. Gives each light word's hooks, or -1, and its weight."""
        spread = np.bitwise_xor.reduceat(self._columns[self.column_of_gate[hooks.indices]], hooks.indptr[:-1])
        words, count = self._light_words(np.vstack([self._columns, spread]), self.distance + 2, 2, effort)
        weights, words = (words >= 0).sum(axis=1), np.maximum(words - len(self._columns), -1)
        distance = int(weights.min(initial=self.distance))
        # A hook is about a ninth as likely as an error on a qubit in a round, and counts by the square root.
        shares = 3 ** np.maximum(8 - (words >= 0).sum(axis=1), 0) * (1 + (weights == distance))
        abundance = int(shares.sum()) * max(count, _MOST_FINDS) // _MOST_FINDS // effort
        return words, weights, Verdict(distance, abundance)

    def is_graphlike_hook(self, gates: np.ndarray) -> np.ndarray:
        """For each subset of these gates, by its bits, whether it upsets at most two checks."""
        syndromes = np.zeros((1, self._span), np.int64)
        for column in self.column_of_gate[gates]:
            syndromes = np.vstack([syndromes, syndromes ^ self._columns[column, : self._span]])
        return np.bitwise_count(syndromes.view(np.uint64)).sum(axis=1) <= 2


def error_kinds(code: StabilizerCode, letters: gf2.Matrix, stream: SeededStream) -> list[ErrorKind]:
    weights, qubits = gf2.row_weights(letters)[gf2.entry_rows(letters)], letters.indices.astype(np.int64)
    has_hooks = (weights > 3) & (weights <= HEAVIEST_CHECK)
    if code.num_qudits > MOST_QUBITS or not has_hooks.any() or code.symbol_size > 1 or code.ebits:
        return []
    if not code.is_css:
        sector = Letters(quantum_sector(code, "XZ")).sector
        return [ErrorKind(sector, np.where(has_hooks, 3 * qubits + letters.data - 1, -1), stream)]
    spreads = {pauli: has_hooks & (letters.data == letter) for letter, pauli in enumerate("XZ", 1)}
    return [
        ErrorKind(quantum_sector(code, pauli), np.where(gates, qubits, -1), stream)
        for pauli, gates in spreads.items()
        if gates.any()
    ]


def _cost(weight: np.ndarray, distance: int) -> np.ndarray:
    """Each unit of weight divides it by four. One unit below the distance in hand costs 256."""
    return np.array([512, 256, 64, 16, 4, 0])[np.clip(weight - distance + 2, 0, 5)]


class HookTable:
    """What is known of the hooks under one group of symmetries: each one alone, and words of several."""

    def __init__(self, orbits: GateOrbits, kinds: list[ErrorKind]) -> None:
        self._orbits, self._kinds = orbits, kinds
        self._kind_of_gate = np.full(len(orbits.labels), -1)
        for index, kind in enumerate(kinds):
            self._kind_of_gate[kind.column_of_gate >= 0] = index
        self._bit = np.where(self._kind_of_gate[orbits.firsts] >= 0, 1 << np.minimum(orbits.place, 62), 0)
        self._all_bits = np.bincount(orbits.check, self._bit).astype(np.int64)
        # A hook and the rest of its check are the same error, so half of the subsets are enough.
        self._offset = np.cumsum([0, *(self._all_bits + 2) // 2])
        self._kind = np.repeat(
            self._kind_of_gate[orbits.letters.indptr[orbits.leaders]], np.diff(self._offset)
        )
        self._residual, self._finds = (
            np.full((2, self._offset[-1]), 1 << 20),
            np.zeros(self._offset[-1], np.int64),
        )
        for kind in kinds:
            self._weigh_alone(kind)
        self._words: list[dict[tuple[int, ...], int]] = [{} for _ in kinds]

    def _weigh_alone(self, kind: ErrorKind) -> None:
        """The weight of the lightest known logical operator with each hook as one of its faults."""
        orbits, gates = self._orbits, np.flatnonzero(kind.column_of_gate >= 0)
        logicals = np.unique(np.sort(kind.logicals), axis=0)
        width = max(logicals.max(), kind.column_of_gate.max()) + 1
        rows = padded_sets(logicals, width)
        entries = self._bit[orbits.labels[gates]], (kind.column_of_gate[gates], orbits.rows[gates])
        met = sparse.coo_array(rows @ sparse.csr_array(entries, (width, orbits.letters.shape[0])))
        checks = orbits.check[orbits.labels[orbits.letters.indptr[met.col]]]
        triples = np.stack([checks, met.data, gf2.row_weights(rows)[met.row]])
        (checks, held, weights), counts = np.unique(triples, axis=1, return_counts=True)
        for check in np.unique(orbits.check[orbits.labels[gates]]).tolist():
            start, stop = self._offset[check : check + 2]
            own, hooks = slice(*np.searchsorted(checks, [check, check + 1])), np.arange(stop - start)
            size = int(self._all_bits[check]).bit_count()
            is_hook = np.isin(np.bitwise_count(hooks), range(2, size - 1))
            left = np.bitwise_count(held[own, None] ^ hooks).astype(np.int64)
            totals = (weights[own] - np.bitwise_count(held[own]))[:, None] + np.minimum(left, size - left) + 1
            least = totals.min(axis=0, initial=1 << 20)
            self._residual[0, start:stop][is_hook] = least[is_hook]
            self._finds[start:stop] = (counts[own, None] * (totals == least)).sum(axis=0)
            if kind.is_graphlike:  # A hook that matching must split is as bad as one that adds light errors.
                first = orbits.letters.indptr[orbits.leaders[check]]
                is_split = is_hook & ~kind.is_graphlike_hook(first + np.arange(size - 1))
                self._residual[1, start:stop][is_split] = 0

    def costs(self, distances: list[int], are_ignored: bool = False) -> HookCosts:
        """The annealer's costs, given the distance with hooks that each kind of error has reached."""
        reached = np.array([*distances, 0])[self._kind]
        doublings = np.searchsorted(1 << np.arange(12), self._finds, "right")
        costs = _cost(self._residual[0], reached) * (4 + doublings) // 8 + 64 * (self._residual[1] == 0)
        words = [word for known in self._words for word in known]
        word_costs = [
            _cost(np.array([*known.values()], np.int64), d)
            for known, d in zip(self._words, distances, strict=True)
        ]
        holders = gf2.from_supports([*map(list, words)], len(costs)).T.tocsr()
        arrays = (
            self._bit,
            self._all_bits * (not are_ignored),
            self._offset,
            costs,
            holders.indptr,
            holders.indices,
        )
        rest = np.array([*map(len, words)]), np.concatenate([[], *word_costs])
        return HookCosts(*(array.astype(np.int64) for array in (*arrays, *rest)))

    def _hooks(self, layers: np.ndarray) -> Iterator[tuple[sparse.csr_array, np.ndarray]]:
        """For each kind of error, the gates before each hook as a row, and the hook's entry in the table."""
        orbits, starts = self._orbits, self._orbits.letters.indptr
        order = np.lexsort([layers[orbits.labels], orbits.rows])
        before, after = (
            np.arange(len(order)) + 1 - starts[orbits.rows],
            starts[orbits.rows + 1] - np.arange(len(order)) - 1,
        )
        totals = np.cumsum(np.append(0, self._bit[orbits.labels[order]]))
        checks, done = orbits.check[orbits.labels], totals[1:] - totals[starts[orbits.rows]]
        entries = self._offset[checks] + np.minimum(done, done ^ self._all_bits[checks])
        for index in range(len(self._kinds)):
            lasts = np.flatnonzero((self._kind_of_gate == index) & (before > 1) & (after > 1))
            ends = np.cumsum(np.append(0, before[lasts]))
            gates = order[np.arange(ends[-1]) + np.repeat(lasts + 1 - ends[1:], before[lasts])]
            yield sparse.csr_array((np.ones(len(gates), np.uint8), gates, ends)), entries[lasts]

    def examine(self, layers: np.ndarray, effort: int = 1) -> list[Verdict]:
        """Search for light errors with the hooks of these layers, and remember those that are found."""
        verdicts = []
        for kind, known, (hooks, entries) in zip(self._kinds, self._words, self._hooks(layers), strict=True):
            words, weights, verdict = kind.light_words(hooks, effort)
            size, words, weights = len(known), words[:_MOST_READ], weights[:_MOST_READ]
            for word, weight in zip(np.append(entries, -1)[words].tolist(), weights.tolist(), strict=True):
                if len(known) == size + _MOST_LEARNT:
                    break
                if key := tuple(sorted({*word} - {-1})):
                    known[key] = min(weight, known.get(key, weight))
            verdicts.append(verdict)
        return verdicts

    def is_harmless(self, check: int, layers: tuple[int, ...]) -> bool:
        """Whether, with its gates in these layers, no hook of a check is split or lowers the distance."""
        if not layers:
            return True
        orbit, done = self._orbits.check[self._orbits.labels[self._orbits.letters.indptr[check]]], 0
        for place in sorted(range(len(layers)), key=layers.__getitem__) if self._all_bits[orbit] else ():
            done |= 1 << place
            entry = self._offset[orbit] + min(done, done ^ self._all_bits[orbit])
            if self._residual[:, entry].min() < self._kinds[self._kind[entry]].distance:
                return False
        return True

    def splits(self, layers: np.ndarray) -> int:
        """How many of these layers' hooks upset over two checks, in a code whose single errors do not."""
        return sum(int((self._residual[1, entries] == 0).sum()) for _, entries in self._hooks(layers))

    def known_distances(self, layers: np.ndarray) -> list[int]:
        """Upper bounds on the distances with these layers' hooks, from every word that has been found."""
        distances = []
        for kind, known, (_, entries) in zip(self._kinds, self._words, self._hooks(layers), strict=True):
            present = set(entries.tolist())
            weights = [weight for word, weight in known.items() if present.issuperset(word)]
            distances.append(min(kind.distance, int(self._residual[0, entries].min()), *weights))
        return distances
