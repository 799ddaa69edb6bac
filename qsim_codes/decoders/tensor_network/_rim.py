"""The outer boundary of a planar graph, in the drawing that makes it long.

A graph has many drawings if parts of it hang on one or two nodes, as the corners of a code do. A planarity
test may fold those parts inwards, so they are turned out again.
"""

import itertools

import networkx as nx


def outer_walk(graph: nx.Graph) -> list[int]:
    """The nodes around the outside of a connected planar graph, each once."""
    blocks = sorted(map(sorted, nx.biconnected_components(graph)), key=len, reverse=True)
    holding: dict[int, list[int]] = {}
    for index, block in enumerate(blocks):
        for node in block:
            holding.setdefault(node, []).append(index)
    walk, drawn = [], {0}
    ahead = _outside(graph, blocks[0], None) if blocks else list(graph)
    while ahead:
        walk.append(node := ahead.pop())
        for index in holding.get(node, ()):
            if index not in drawn:
                drawn.add(index)
                own = _outside(graph, blocks[index], node)
                if node in own:
                    own = own[own.index(node) + 1 :] + own[: own.index(node)]
                ahead += own
    return list(dict.fromkeys(walk))


def _outside(graph: nx.Graph, block: list[int], through: int | None) -> list[int]:
    """The longest face of a part that no one node splits, among those through the node that it hangs on."""
    if len(block) == 2:
        return list(block)
    inside = set(block)
    part = nx.Graph([(node, other) for node in block for other in graph[node] if other in inside])
    embedding, walked = nx.check_planarity(part)[1], set[tuple[int, int]]()
    faces = [embedding.traverse_face(*side, walked) for side in embedding.edges if side not in walked]
    outside, *inner = sorted(faces, key=lambda face: (through in face, len(face)), reverse=True)
    while _turn_over(part, outside, inner):
        pass
    return outside


def _turn_over(graph: nx.Graph, outside: list[int], faces: list[list[int]]) -> bool:
    """Lengthen the outside by mirroring a part that hangs on two of its nodes, if there is one."""
    places = {node: place for place, node in enumerate(outside)}
    for face in faces:
        twice = face + face
        shared = [index for index, node in enumerate(twice) if node in places]
        for first, last in itertools.pairwise(shared[: len(shared) // 2 + 1]):
            hidden, start, end = twice[first + 1 : last][::-1], twice[last], twice[first]
            span = (places[end] - places[start]) % len(outside)
            if 0 < span <= len(hidden):
                part = nx.node_connected_component(nx.restricted_view(graph, (start, end), ()), hidden[0])
                walk = outside[places[start] :] + outside[: places[start]]
                for other in faces:
                    if not part.isdisjoint(other):
                        other.reverse()
                face[:] = twice[last : first + len(face) + 1] + walk[1:span][::-1]
                outside[:] = [start, *hidden, *walk[span:]]
                return True
    return False
