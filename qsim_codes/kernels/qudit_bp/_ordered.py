"""Ordered-statistics decoding over GF(q), on bytes.

As in the binary kernel, only the row operations are kept, as the image of each unit vector.
"""

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, routine
from qsim_codes.kernels.qudit_bp._arrays import QuditGraph


@kernel
def solve_in_order(
    graph: QuditGraph,
    order: int,
    syndromes: np.ndarray,
    erased: np.ndarray,
    doubts: np.ndarray,
    errors: np.ndarray,
) -> None:
    """Replace each error that does not explain its syndrome by a solution on the likeliest columns.

    The cycles that the ``order`` likeliest other columns close are then added, each with its best factor,
    until none makes the error likelier. The part of a syndrome that no columns explain is ignored.
    """
    checks = syndromes.shape[1]
    images, reduced, residue = (
        np.empty((checks, checks), np.uint8),
        np.empty(checks, np.uint8),
        np.empty(checks, np.uint8),
    )
    basic, pivots, others = np.empty(checks, np.int64), np.empty(checks, np.int64), np.empty(order, np.int64)
    for shot in range(len(errors)):
        error = errors[shot]
        if _explains(graph, error, syndromes[shot]):
            continue
        images[:], basic[:], error[:] = 0, -1, 0
        for row in range(checks):
            images[row, row], residue[row] = 1, syndromes[shot, row]
        rank = count = 0
        is_explained = _first_unpivoted(residue, basic) < 0
        for column in np.argsort(doubts[shot], kind="mergesort"):
            if is_explained and count == order:
                break
            _reduce(graph, images, column, reduced)
            row = _first_unpivoted(reduced, basic)
            if row >= 0:
                basic[row], pivots[rank], rank = column, row, rank + 1
                _pivot(graph, images, pivots[:rank], reduced, residue)
                is_explained = is_explained or _first_unpivoted(residue, basic) < 0
            elif count < order:
                others[count], count = column, count + 1
        for row in pivots[:rank]:
            error[basic[row]] = residue[row]
        _descend(graph, images, basic, others[:count], erased[shot], error)


@routine
def _explains(graph: QuditGraph, error: np.ndarray, syndrome: np.ndarray) -> bool:
    starts, columns = graph.checks
    for check in range(len(syndrome)):
        total = np.uint8(0)
        for edge in range(starts[check], starts[check + 1]):
            total = graph.sums[total, graph.products[graph.entries[edge], error[columns[edge]]]]
        if total != syndrome[check]:
            return False
    return True


@routine
def _add_multiple(graph: QuditGraph, target: np.ndarray, source: np.ndarray, factor: np.uint8) -> None:
    if graph.is_prime:  # Barrett's reduction, which the compiler turns into vector instructions.
        p = np.uint32(len(graph.negatives))
        reciprocal = np.uint32((1 << 22) // p + 1)
        for index in range(len(target)):
            total = np.uint32(target[index] + np.uint32(factor) * source[index])
            target[index] = total - np.uint32(np.uint32(total * reciprocal) >> np.uint32(22)) * p
    else:
        times = graph.products[factor]
        for index in range(len(target)):
            if source[index]:
                target[index] = graph.sums[target[index], times[source[index]]]


@routine
def _reduce(graph: QuditGraph, images: np.ndarray, column: int, reduced: np.ndarray) -> None:
    starts, checks = graph.checks_by_column
    for row in range(len(reduced)):
        reduced[row] = 0
    for edge in range(starts[column], starts[column + 1]):
        _add_multiple(graph, reduced, images[checks[edge]], graph.column_entries[edge])


@helper
def _first_unpivoted(vector: np.ndarray, basic: np.ndarray) -> int:
    for row in range(len(vector)):
        if vector[row] and basic[row] < 0:
            return row
    return -1


@routine
def _pivot(
    graph: QuditGraph, images: np.ndarray, pivots: np.ndarray, reduced: np.ndarray, residue: np.ndarray
) -> None:
    """Make ``reduced`` the unit vector of the last pivot. Only a pivot row's image can hold that row."""
    row = pivots[-1]
    factors = graph.products[graph.negatives[graph.inverses[reduced[row]]]]
    reduced[row] = graph.sums[reduced[row], graph.negatives[1]]
    for pivot in pivots:
        if images[pivot, row]:
            _add_multiple(graph, images[pivot], reduced, factors[images[pivot, row]])
    _add_multiple(graph, residue, reduced, factors[residue[row]])


@kernel
def _descend(
    graph: QuditGraph,
    images: np.ndarray,
    basic: np.ndarray,
    others: np.ndarray,
    erased: np.ndarray,
    error: np.ndarray,
) -> None:
    reduced, starts = np.empty(len(basic), np.uint8), np.zeros(len(others) + 1, np.int64)
    columns, values = [np.int64(0)][:0], [np.uint8(0)][:0]
    for index, other in enumerate(others):
        _reduce(graph, images, other, reduced)
        columns.append(other)
        values.append(graph.negatives[1])
        for row in np.flatnonzero(reduced):
            columns.append(basic[row])
            values.append(reduced[row])
        starts[index + 1] = len(columns)
    hits = np.zeros((2, len(erased)), np.int64)
    for column in np.flatnonzero(error):
        hits.reshape(-1)[column // graph.symbol_size] += 1
    has_moved = True
    while has_moved:
        has_moved = False
        for index in range(len(others)):
            for factor in range(1, len(graph.negatives)):
                change = 0
                for entry in range(starts[index], starts[index + 1]):
                    change += _shift(
                        graph, error, hits, erased, columns[entry], graph.products[factor, values[entry]]
                    )
                if change < 0:
                    has_moved = True
                    continue
                for entry in range(starts[index], starts[index + 1]):
                    step = graph.negatives[graph.products[factor, values[entry]]]
                    _shift(graph, error, hits, erased, columns[entry], step)


@helper
def _shift(
    graph: QuditGraph, error: np.ndarray, hits: np.ndarray, erased: np.ndarray, column: int, step: int
) -> int:
    """Add to one exponent, and return what that adds to the weight. ``hits`` counts the nonzero ones."""
    side, symbol = divmod(column // graph.symbol_size, len(erased))
    before = np.int64(graph.weights[min(hits[0, symbol], 1), min(hits[1, symbol], 1)])
    hits[side, symbol] -= error[column] != 0
    error[column] = graph.sums[error[column], step]
    hits[side, symbol] += error[column] != 0
    return 0 if erased[symbol] else graph.weights[min(hits[0, symbol], 1), min(hits[1, symbol], 1)] - before
