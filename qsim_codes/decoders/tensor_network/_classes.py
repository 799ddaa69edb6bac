"""The likeliest logical class of a shot, from the class weights of a model's independent networks."""

import networkx as nx
import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders._result import DecodeResult
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.tensor_network._layout import Layout
from qsim_codes.decoders.tensor_network._network import Echelon, Network, matrix_of, sum_of
from qsim_codes.decoders.tensor_network._plan import planned
from qsim_codes.errors import InputError

_MOST_CLASS_BITS = 8
_MOST_CELLS = 1 << 24


class LikeliestClass:
    """The observables of some error with the shot's syndrome, plus those of the best class beside it."""

    def __init__(
        self, model: ErrorModel, networks: list[Network], layouts: dict[int, Layout], chi: int | None
    ) -> None:
        self._model, observed = model, gf2.zeros(model.num_observables, model.num_detectors)
        solutions = [_solution(network, model.num_detectors) for network in networks]
        mask = (1 << model.num_observables) - 1
        for network, solution in zip(networks, solutions, strict=True):
            flips = matrix_of((symptom & mask for symptom in network.symptoms), model.num_observables)
            observed = observed + gf2.product(flips.T, solution)
        self._observed = gf2.mod2(observed)
        self._blocks = [
            _Block([(networks[each], solutions[each]) for each in block], layouts, chi)
            for block in _linked(networks)
        ]
        self._step = 1 + _MOST_CELLS // max((block.cells for block in self._blocks), default=1)

    def __call__(self, shots: np.ndarray) -> DecodeResult:
        parts = np.split(shots, range(self._step, len(shots), self._step))
        return DecodeResult.joined(list(map(self._decode, parts)))

    def _decode(self, shots: np.ndarray) -> DecodeResult:
        syndromes = np.ascontiguousarray(gf2.unpack_bytes(shots, self._model.num_detectors).T)
        flips = (self._observed @ syndromes).T & 1
        gaps, unknown = np.full(len(shots), np.inf), np.zeros(len(shots), np.bool_)
        for block in self._blocks:
            logs, lost = block.weigh(syndromes)
            flips ^= block.flips[logs.argmax(axis=1)]
            second, first = np.sort(logs, axis=1)[:, -2:].T
            gaps, unknown = np.minimum(gaps, first - second), unknown | lost
        result = DecodeResult(
            np.ascontiguousarray(gf2.pack_bytes(flips)), confidence=np.where(unknown, 0, gaps)
        )
        reason = "truncation left a logical class without a positive weight. Raise tensor_network's chi."
        return result._replace(gave_up=unknown, reason=reason) if unknown.any() else result


class _Block:
    """Networks whose classes flip the same observables, so that only the sum of their classes counts."""

    def __init__(
        self, parts: list[tuple[Network, gf2.Matrix]], layouts: dict[int, Layout], chi: int | None
    ) -> None:
        sums = [0]
        for flip in (flip for network, _ in parts for flip in network.flips):
            if flip not in sums:
                if len(sums) == 1 << _MOST_CLASS_BITS:
                    raise InputError(
                        f"tensor_network weighs every logical class, and a connected part of this model has "
                        f"over {1 << _MOST_CLASS_BITS} of them. Use auto or bp_osd."
                    )
                sums += [each ^ flip for each in sums]
        self.flips = matrix_of(sums, parts[0][0].num_observables).toarray()
        self.cells = max(len(network.symptoms) for network, _ in parts) * len(sums)
        self._parts = [
            (
                solution,
                planned(network, layouts[network.sites[0].qubit], chi),
                [sums.index(sum_of(network.flips, own)) for own in range(1 << len(network.flips))],
            )
            for network, solution in parts
        ]

    def weigh(self, syndromes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Log weights, with a column for each row of ``flips``, and the shots that have none."""
        classes, unknown = np.arange(len(self.flips)), np.zeros(syndromes.shape[1], np.bool_)
        total = np.where(classes == 0, 0, np.full((len(unknown), 1), -np.inf))
        for solution, weigh, shifts in self._parts:
            logs, lost = weigh((solution @ syndromes).T & 1)
            before, total, unknown = total, np.full_like(total, -np.inf), unknown | lost
            for own, shift in zip(logs.T, shifts, strict=True):
                total = np.logaddexp(total, before[:, classes ^ shift] + own[:, None])
        return total, unknown


def _solution(network: Network, num_detectors: int) -> gf2.Matrix:
    """Takes a syndrome to an error that explains it, or if none does, its independent detectors."""
    errors = matrix_of(network.pure_errors.values(), len(network.symptoms)).tocoo()
    detectors = np.array(list(network.pure_errors), int)
    return gf2.from_entries(errors.col, detectors[errors.row], (len(network.symptoms), num_detectors))


def _linked(networks: list[Network]) -> list[list[int]]:
    """The networks with classes, in groups whose flips are independent of every other group's."""
    owners = [index for index, network in enumerate(networks) for _ in network.flips]
    graph, seen = nx.empty_graph(owners), Echelon(floor=len(owners))
    for bit, flip in enumerate(flip for network in networks for flip in network.flips):
        if not (left := seen.add(flip << len(owners) | 1 << bit)) >> len(owners):
            graph.add_edges_from((owners[bit], owners[other]) for other in gf2.members(left))
    return list(map(sorted, nx.connected_components(graph)))
