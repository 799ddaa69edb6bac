"""The shortest tagged cycle of a graph, by a breadth-first search from each of some vertices."""

import numpy as np

from qsim_codes.kernels._compile import kernel
from qsim_codes.kernels.search._control import draw_ticket, stopped


@kernel
def shortest_cycle(
    starts: np.ndarray,
    edges: np.ndarray,
    ends: np.ndarray,
    tags: np.ndarray,
    roots: int,
    best: int,
    found: np.ndarray,
    control: np.ndarray,
) -> int:
    """Put in ``found`` the edges of the shortest closed walk below ``best`` whose tags do not cancel.

    Vertex v has ``edges[starts[v]:starts[v + 1]]``, and ``ends`` is the XOR of each edge's two vertices.
    Every such walk must pass one of the first ``roots`` vertices. Without tags, any cycle counts. Returns
    the number of edges found.
    """
    count, size = len(starts) - 1, 0
    reached_from, depths = np.full(count, -1), np.empty(count, np.int64)
    parents, queue = np.empty(count, np.int64), np.empty(count, np.int64)
    sums = np.empty((count, tags.shape[1]), np.int64)
    while not stopped(control):
        root = draw_ticket(control)
        if root >= roots:
            break
        reached_from[root], depths[root], parents[root], sums[root] = root, 0, -1, 0
        queue[0], head, tail = root, 0, 1
        while head < tail and 2 * depths[queue[head]] + 1 < best:
            vertex = queue[head]
            head += 1
            for edge in edges[starts[vertex] : starts[vertex + 1]]:
                other = ends[edge] ^ vertex
                if other < root or edge == parents[vertex]:  # An earlier root has tried its own cycles.
                    continue
                if reached_from[other] != root:
                    reached_from[other], depths[other], parents[other] = root, depths[vertex] + 1, edge
                    for word in range(tags.shape[1]):
                        sums[other, word] = sums[vertex, word] ^ tags[edge, word]
                    queue[tail] = other
                    tail += 1
                elif depths[vertex] + depths[other] + 1 < best:
                    is_tagged = tags.shape[1] == 0
                    for word in range(tags.shape[1]):
                        is_tagged |= sums[vertex, word] ^ tags[edge, word] != sums[other, word]
                    if is_tagged:
                        found[0], size = edge, 1
                        for end in (vertex, other):
                            while end != root:
                                found[size] = parents[end]
                                end, size = ends[parents[end]] ^ end, size + 1
                        best = size
    return size
