"""The rim of a planar code and the sweeps across it, from its Tanner graph and without coordinates."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders.tensor_network._network import Echelon, Network
from qsim_codes.decoders.tensor_network._rim import outer_walk

Arc = tuple[int, int]
"""Consecutive qubits of the rim: the place of the first, and their number."""


class Layout:
    """A connected planar graph. Qubits are its nodes from 0 up, and checks its negative nodes."""

    def __init__(self, graph: nx.Graph, nodes: set[int]) -> None:
        self._whole, self._nodes = graph, np.array(sorted(nodes))

    @cached_property
    def _graph(self) -> nx.Graph:
        return nx.Graph({node: list(self._whole[node]) for node in self._nodes.tolist()})

    @cached_property
    def rim(self) -> list[int]:
        """The qubits around the outside."""
        return [node for node in outer_walk(self._graph) if node >= 0]

    @cached_property
    def _adjacency(self) -> sparse.csr_array:
        return nx.to_scipy_sparse_array(self._graph, self._nodes.tolist(), float)

    def layers(self, arc: Arc) -> list[list[int]]:
        """The qubits by their distance from the arc. Each layer runs the same way as the arc."""
        start, length = arc
        rim = np.searchsorted(self._nodes, np.roll(self.rim, -start))
        depth = csgraph.dijkstra(self._adjacency, indices=rim[:length], unweighted=True, min_only=True)
        # The place along a layer is the harmonic function that rises along the arc, and falls back beyond it.
        across, free = np.zeros(len(self._nodes)), np.setdiff1d(np.arange(len(self._nodes)), rim)
        across[rim] = np.append(np.linspace(0, 1, length), np.linspace(1, 0, len(rim) - length + 2)[1:-1])
        if len(free):
            laplacian = sparse.csr_array(csgraph.laplacian(self._adjacency))[free]
            across[free] = linalg.spsolve(laplacian[:, free].tocsc(), -laplacian @ across)
        order = np.lexsort((across.round(9), depth))
        layers = itertools.groupby(order[self._nodes[order] >= 0], depth.__getitem__)
        return [self._nodes[list(layer)].tolist() for _, layer in layers]

    def arcs(self, network: Network) -> tuple[list[Arc], list[Arc]]:
        """Shortest first, the arcs that carry one logical operator, and those that carry all that can be.

        An arc carries an operator if the other qubits hide no error that anticommutes with it.
        """
        size, floor = len(self.rim), network.num_observables
        own: dict[int, list[int]] = {qubit: [] for qubit in self.rim}
        inside = Echelon()
        for site in network.sites:
            for symptom in site.symptoms:
                if site.qubit in own:
                    own[site.qubit].append(symptom)
                else:
                    inside.add(symptom)
        columns = [[inside.remainder(symptom) for symptom in symptoms] for symptoms in own.values()]

        def hiding(start: int) -> Iterator[Arc]:
            """The rest of the rim, whenever the qubits from ``start`` are about to hide another class."""
            taken = Echelon()
            for count in range(size):
                for symptom in columns[(start + count) % size]:
                    if 0 < taken.add(symptom).bit_length() <= floor:
                        yield (start + count) % size, size - count

        found = [list(hiding(start)) or [(start, (size + 3) // 4)] for start in range(size)]
        one, every = ({each[end] for each in found} for end in (-1, 0))
        return sorted(one, key=lambda arc: arc[::-1]), sorted(every, key=lambda arc: arc[::-1])


def planar_layouts(checks: list[int]) -> dict[int, Layout] | None:
    """Each qubit's layout, from the checks of each as bits. None if the graph is not planar.

    Checks on the same qubits are one node, as the X and Z checks of a colour code's face must be.
    """
    supports: dict[int, list[int]] = {}
    for qubit, own in enumerate(checks):
        for check in gf2.members(own):
            supports.setdefault(check, []).append(qubit)
    faces = sorted(set(map(tuple, supports.values())))
    graph = nx.empty_graph(len(checks))
    graph.add_edges_from((~face, qubit) for face, qubits in enumerate(faces) for qubit in qubits)
    if not nx.is_planar(graph):
        return None
    layouts = [(nodes, Layout(graph, nodes)) for nodes in nx.connected_components(graph)]
    return {node: layout for nodes, layout in layouts for node in nodes if node >= 0}
