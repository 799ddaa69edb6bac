"""The gates of a round, in orbits under symmetries of the code. A search gives each orbit one layer."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._automorphisms import TannerGraph, automorphisms, orbit_labels, random_product

_SYMMETRY_WORK = 1e8
_ELEMENTS_PER_CHAIN = 8


@dataclass(frozen=True, eq=False)
class GateOrbits:
    """A gate is an entry of ``letters``, and ``labels`` numbers its orbit.

    No two gates of an orbit share a check or a qubit, so the first check of each orbit of checks has
    one gate from each of some consecutive orbits.
    """

    letters: gf2.Matrix
    labels: np.ndarray

    @cached_property
    def firsts(self) -> np.ndarray:
        """The first gate of each orbit."""
        return np.unique(self.labels, return_index=True)[1]

    @cached_property
    def rows(self) -> np.ndarray:
        """The check of each gate."""
        return gf2.entry_rows(self.letters)

    @cached_property
    def leaders(self) -> np.ndarray:
        """The first check of each orbit of checks."""
        return np.unique(self.rows[self.firsts])

    @cached_property
    def check(self) -> np.ndarray:
        """For each orbit of gates, its orbit of checks."""
        return np.searchsorted(self.leaders, self.rows[self.firsts])

    @cached_property
    def place(self) -> np.ndarray:
        """For each orbit of gates, its place among those of its checks."""
        return self.firsts - self.letters.indptr[self.rows[self.firsts]]

    @cached_property
    def partners(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Ordered pairs of orbits that share a qubit, sorted by the first, and the pair of checks of each.

        Pairs of checks are numbered up to symmetry, and are -1 where the two gates commute.
        """
        qubits, count = self.letters.indices, len(self.firsts)
        on_qubit = gf2.from_entries(np.arange(len(qubits)), qubits, (len(qubits), self.letters.shape[1]))
        ones, others = (side.astype(np.int64) for side in (on_qubit @ on_qubit.T).nonzero())
        ones, others = ones[ones < others], others[ones < others]
        keys = np.sort(self.labels[np.stack([ones, others])].astype(np.int64), axis=0)
        keys, anticommute = keys[0] * count + keys[1], self.letters.data[ones] != self.letters.data[others]
        pairs = np.unique(self.rows[ones] * self.letters.shape[0] + self.rows[others], return_inverse=True)[1]
        names = np.full(len(keys), count**2)
        np.minimum.at(names, pairs[anticommute], keys[anticommute])
        keys, kept = np.unique(keys, return_index=True)
        names = np.where(anticommute[kept], np.unique(names[pairs[kept]], return_inverse=True)[1], -1)
        ones, others = np.append(*np.divmod(keys, count)), np.append(*np.divmod(keys, count)[::-1])
        order = np.argsort(ones, kind="stable")
        return ones[order], others[order], np.tile(names, 2)[order]

    def expanded(self, layers: np.ndarray) -> np.ndarray:
        """The matrix of a timetable, from the layer of each orbit. Empty layers at its ends are dropped."""
        layers = layers - layers.min()
        matrix = np.full((self.letters.shape[0], layers.max() + 1), -1)
        matrix[self.rows, layers[self.labels]] = self.letters.indices
        return matrix


def without_symmetry(letters: gf2.Matrix) -> GateOrbits:
    return GateOrbits(letters, np.arange(letters.nnz))


def symmetric_orbits(letters: gf2.Matrix, chains: int, stream: SeededStream) -> list[GateOrbits]:
    """Those of random groups that fix no check or qubit, the largest first. ``letters`` is of a CSS code."""
    generators = _gate_symmetries(letters)
    found: dict[bytes, np.ndarray] = {}
    for _ in range(chains if len(generators) else 0):
        chosen, count = generators[:0], letters.nnz
        for _ in range(_ELEMENTS_PER_CHAIN):
            element = random_product(generators, stream)
            for power in (element, square := element[element], square[element]):
                labels = orbit_labels(larger := np.vstack([chosen, power]))
                if labels.max() + 1 < count and _are_matchings(letters, labels):
                    chosen, count, found[labels.tobytes()] = larger, labels.max() + 1, labels
                    break
    return [GateOrbits(letters, labels) for labels in sorted(found.values(), key=np.max)]


def _are_matchings(letters: gf2.Matrix, labels: np.ndarray) -> bool:
    ends = gf2.entry_rows(letters), letters.indices
    return all(len(np.unique(end.astype(np.int64) * len(labels) + labels)) == len(labels) for end in ends)


def _gate_symmetries(letters: gf2.Matrix) -> np.ndarray:
    """A row for each generator, with the image of each gate. Repeated checks leave it undecided."""
    rows, qubits, (height, n) = gf2.entry_rows(letters), letters.indices.astype(np.int64), letters.shape

    def checks_after(images: np.ndarray) -> list[frozenset[int]]:
        return [
            frozenset(row.tolist())
            for row in np.split(4 * images[qubits] + letters.data, letters.indptr[1:-1])
        ]

    numbers = {check: row for row, check in enumerate(checks_after(np.arange(n)))}
    moves: Any = (
        automorphisms(TannerGraph(letters), _SYMMETRY_WORK).generators if len(numbers) == height else []
    )
    places = [
        np.array([numbers[each] for each in checks_after(move)])[rows] * n + move[qubits] for move in moves
    ]
    return np.searchsorted(rows * n + qubits, np.array(places, np.int64).reshape(-1, len(rows)))
