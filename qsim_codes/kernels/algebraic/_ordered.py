"""Solving linear systems on as few of the first symbols of an order as will do."""

import numpy as np

from qsim_codes.kernels._compile import kernel
from qsim_codes.kernels.linear._field import add_scaled, invert, multiply, negate
from qsim_codes.kernels.linear._tables import Tables


@kernel
def solve_in_order(
    field: Tables,
    columns: np.ndarray,
    orders: np.ndarray,
    targets: np.ndarray,
    solutions: np.ndarray,
    solved: np.ndarray,
) -> None:
    """Write each target as a combination of ``columns[symbol, plane]``, on the shortest start of its order.

    ``solutions[target, symbol, plane]`` must be zero at first, and stays so where there is none.
    """
    _, planes, checks = columns.shape
    most = min(checks, orders.shape[1] * planes)
    # A row is a sum of columns, and then its coefficients on the independent columns met so far.
    basis, rest = np.empty((most + 1, checks + most + 1), np.int32), np.empty(checks + most, np.int32)
    pivots, origins = np.empty(most, np.int64), np.empty(most, np.int64)
    for problem in range(len(targets)):
        for place in range(len(rest)):
            rest[place] = targets[problem, place] if place < checks else 0
        rank = first = 0
        for step in range(orders.shape[1] * planes + 1):
            while first < checks and rest[first] == 0:
                first += 1
            if first == checks or step == orders.shape[1] * planes:
                break
            symbol, plane, row = orders[problem, step // planes], step % planes, basis[rank]
            for place in range(checks + rank):
                row[place] = columns[symbol, plane, place] if place < checks else 0
            row[checks + rank] = 1
            for old in range(rank):
                if row[pivots[old]]:
                    add_scaled(field, row, basis[old, : checks + old + 1], negate(field, row[pivots[old]]))
            pivot = 0
            while pivot < checks and row[pivot] == 0:
                pivot += 1
            if pivot == checks:
                continue
            if row[pivot] != 1:
                scale = invert(field, row[pivot])
                for place in range(checks + rank + 1):
                    row[place] = multiply(field, row[place], scale)
            pivots[rank], origins[rank] = pivot, symbol * planes + plane
            rank += 1
            if rest[pivot]:
                add_scaled(field, rest, basis[rank - 1, : checks + rank], negate(field, rest[pivot]))
        solved[problem] = first == checks
        for old in range(rank if first == checks else 0):
            value = negate(field, rest[checks + old])
            solutions[problem, origins[old] // planes, origins[old] % planes] = value
