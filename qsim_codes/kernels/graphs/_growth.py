"""Growing sparse bipartite graphs with few 4-cycles."""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel

_TRIES = 24


@kernel
def grow_graph(starts: np.ndarray, rows: np.ndarray, fixed: int, height: int, stubs: np.ndarray) -> None:
    """Fill in ``rows[starts[c]:starts[c + 1]]``, the rows of column c, for the columns from ``fixed`` on.

    ``stubs`` lists a row for each edge to place, in random order. Each edge takes, among the next few
    stubs, the one that closes the fewest 4-cycles. Columns of weight two also avoid cycles of any
    length among themselves, each of which would be a low-weight codeword.
    """
    given = starts[fixed]
    held = np.zeros(height, np.int32)
    # Each row's partners, the rows that share a column with it, side by side so that they load together.
    partners, known = np.empty((height, 16), np.int32), np.zeros(height, np.int32)
    # For the current column: how many 4-cycles an edge to each row would close.
    cycles, stamps = np.zeros(height, np.int32), np.full(height, -1, np.int32)
    parents = np.arange(height)  # The trees that columns of weight two form on the rows.
    taken = np.int32(1 << 30)
    for column in range(len(starts) - 1):
        for edge in range(starts[column], starts[column + 1]):
            joins = column >= fixed and edge == starts[column] + 1 and edge + 1 == starts[column + 1]
            if column >= fixed:
                first = best = edge - given
                fewest = taken
                for stub in range(first, min(first + _TRIES, len(stubs))):
                    count = cycles[stubs[stub]] if stamps[stubs[stub]] == column else 0
                    if joins and count == 0:
                        count = int(_root(parents, stubs[stub]) == _root(parents, rows[edge - 1]))
                    if count < fewest:
                        best, fewest = stub, count
                        if count == 0:
                            break
                rows[edge], stubs[best] = stubs[best], stubs[first]
                if fewest == taken:  # Only rows that the column has are left, so the emptiest other steps in.
                    rows[edge] = np.argmin(held + taken * ((stamps == column) & (cycles >= taken)))
                row = rows[edge]
                if joins:
                    parents[_root(parents, row)] = _root(parents, rows[edge - 1])
                for near in partners[row, : known[row]]:
                    cycles[near] = cycles[near] + 1 if stamps[near] == column else 1
                    stamps[near] = column
                cycles[row], stamps[row] = taken, column
            held[rows[edge]] += 1
        members = rows[starts[column] : starts[column + 1]]
        for row in members:
            while known[row] + len(members) > partners.shape[1]:
                partners = np.hstack((partners, partners))
            for other in members:
                if other != row:
                    partners[row, known[row]] = other
                    known[row] += 1


@helper
def _root(parents: np.ndarray, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node
