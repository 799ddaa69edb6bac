"""The moves by which a matrix product state crosses a network, layer by layer.

The state is a function of the open parities: what the sites still to come must add to each detector. The
class is fixed by further parities, which are multiplied by detectors so that they close as early as they can.
"""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders.tensor_network._network import Echelon, Network, matrix_of, sum_of

# Parities leave the centre in pairs, which halves the truncations and keeps a colour code's face whole.
_GROUP = 2
# One error may serve several open parities, so each is weighted by a root of its probability.
_GAUGE_POWER, _LEAST_PROBABILITY = 0.4, 1e-12


class Move(NamedTuple):
    """A change of the parities in the centre, which are listed from the lowest bit."""

    kind: Literal["apply", "absorb", "emit", "turn"]
    before: list[int]
    after: list[int]
    time: int
    group: list[int]


class LayerSweep:
    """All that does not depend on the bond dimension. A site's time is its place in the sweep."""

    def __init__(self, network: Network, layers: list[list[int]]) -> None:
        snake = (qubit for depth, layer in enumerate(layers) for qubit in layer[:: -1 if depth % 2 else 1])
        order = network.order_along(snake)
        self.weights = np.array([network.sites[site].weights for site in order])
        self._bits = [2 * site + bit for site in order for bit in (0, 1)]
        rows: dict[int, int] = {}
        for place, bit in enumerate(self._bits):
            for row in gf2.members(network.symptoms[bit]):
                rows[row] = rows.get(row, 0) | 1 << place
        detectors = [row for index, row in rows.items() if index >= network.num_observables]
        cleaning, self.num_class_bits = Echelon(detectors), len(network.logicals)
        self._rows = [cleaning.reduced(rows[observable]) for observable in network.logicals] + detectors
        self._times = [sorted({bit // 2 for bit in gf2.members(row)}) for row in self._rows]
        self._touched: list[list[int]] = [[] for _ in order]
        for parity, times in enumerate(self._times):
            for time in times:
                self._touched[time].append(parity)
        depth_of = {qubit: depth for depth, layer in enumerate(layers) for qubit in layer}
        self.moves = self._moves([depth_of[network.sites[site].qubit] for site in order])

    def _moves(self, depths: list[int]) -> list[Move]:
        """A detector meets at most two layers, so each layer takes up all that the one before it left."""
        moves, centre = list[Move](), list[int]()
        ahead, behind = list[list[int]](), list[list[int]]()

        def move(
            kind: Literal["apply", "absorb", "emit", "turn"], after: list[int], group: list[int]
        ) -> None:
            moves.append(Move(kind, centre.copy(), after, time, group))
            centre[:] = after

        for time, touched in enumerate(self._touched):
            if time and depths[time] != depths[time - 1]:
                assert not ahead
                ahead, behind = behind, []
                move("turn", centre.copy(), [])
            if any(parity not in centre for parity in touched):  # The centre is smallest before it grows.
                due = {
                    parity: self._later(parity, time)[0] for parity in centre if parity >= self.num_class_bits
                }
                done = sorted(
                    (each for each in due if depths[due[each]] > depths[time]), key=lambda p: -due[p]
                )
                for start in range(0, len(done) - _GROUP + 1, _GROUP):
                    behind.append(done[start : start + _GROUP])
                    move("emit", [parity for parity in centre if parity not in behind[-1]], behind[-1])
            while any(parity not in centre and self._times[parity][0] < time for parity in touched):
                move("absorb", centre + ahead[-1], ahead.pop())
            move("apply", [each for each in centre + self._opened(time) if self._times[each][-1] > time], [])
        return moves

    def _later(self, parity: int, start: int) -> list[int]:
        return [time for time in self._times[parity] if time >= start]

    def _opened(self, time: int) -> list[int]:
        return [parity for parity in self._touched[time] if self._times[parity][0] == time]

    @cached_property
    def parities(self) -> gf2.Matrix:
        """The bits of an error that make each parity. Those of the class come first."""
        return gf2.mod2(matrix_of(self._rows, len(self._bits))[:, np.argsort(self._bits)])

    @cached_property
    def opening(self) -> sparse.csr_array:
        """Takes the parities to a number for each time, whose bits are the parities that then open."""
        shape = len(self._touched), len(self._rows)
        entries = [
            (1 << bit, time, own) for time in range(shape[0]) for bit, own in enumerate(self._opened(time))
        ]
        values, times, parities = zip(*entries, strict=True)
        return sparse.csr_array((values, (times, parities)), shape, np.int32)

    def table(self, move: Move) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The kernel's sources, needs and weights, to apply a site or to emit a group."""
        if move.kind == "emit":
            sources = _relisted(move.group + move.after, move.before)
            return sources, np.zeros_like(sources), np.zeros(len(sources))
        time, opened = move.time, self._opened(move.time)
        sources = _relisted(move.after, move.before)[:, None] ^ self._flipped(time, move.before)
        needs = _relisted(move.after, opened)[:, None] ^ self._flipped(time, opened)
        regauging = self._gauge(move.after, time + 1)[:, None] / self._gauge(move.before, time)[sources]
        return sources.ravel(), needs.ravel(), (self.weights[time] * regauging).ravel()

    def _flipped(self, time: int, parities: list[int]) -> np.ndarray:
        """Which of these parities, as bits, each of a site's four errors flips."""
        own = [self._rows[parity] >> 2 * time for parity in parities]
        pair = [sum((row >> bit & 1) << place for place, row in enumerate(own)) for bit in (0, 1)]
        return np.array([sum_of(pair, pattern) for pattern in range(4)])

    def _gauge(self, parities: list[int], start: int) -> np.ndarray:
        """A guess at how likely the later sites are to give each value of these parities.

        It cancels from the result, but makes truncation keep what the rest of the network will ask for.
        """
        gauge = np.ones(1)
        for parity in parities:
            chance = sum(
                self.weights[time] @ self._flipped(time, [parity]) for time in self._later(parity, start)
            )
            chance = min(max(chance, _LEAST_PROBABILITY), 1) if parity >= self.num_class_bits else 1
            gauge = np.append(gauge, gauge * chance**_GAUGE_POWER)
        return gauge


def _relisted(source: list[int], target: list[int]) -> np.ndarray:
    """Each value of one list of parities as a value of another, whose other parities are 0."""
    values = np.zeros(1, np.int64)
    for parity in source:
        values = np.append(values, values | (1 << target.index(parity) if parity in target else 0))
    return values
