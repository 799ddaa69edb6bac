"""Seeded sparse bipartite graphs, as binary matrices, and how well they expand."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qsim_codes import kernels
from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream

_SET_SIZES = (2, 4, 8, 16)
_SEARCH_STARTS = 64


def near_regular(
    height: int, weights: np.ndarray, stream: SeededStream, beside: Matrix | None = None
) -> Matrix:
    """A random matrix with these column weights, nearly equal row weights, and few 4-cycles.

    4-cycles through the columns of ``beside`` are avoided too. The time is near linear.
    """
    given = gf2.zeros(0, height) if beside is None else gf2.mod2(beside.T)
    edges = int(weights.sum())
    starts = np.concatenate([given.indptr, given.nnz + np.cumsum(weights)]).astype(np.int64)
    rows = np.concatenate([given.indices, np.zeros(edges)]).astype(np.int32)
    stubs = stream.permutation(height)[stream.permutation(edges) % height].astype(np.int32)
    kernels.grow_graph(starts, rows, given.shape[0], height, stubs)
    return gf2.from_entries(
        rows[given.nnz :], np.repeat(np.arange(len(weights)), weights), (height, len(weights))
    )


def with_distinct_columns(matrix: Matrix, stream: SeededStream) -> Matrix:
    """Move single entries of repeated columns until none repeats, as far as there is room."""
    by_column = gf2.mod2(matrix.T)
    firsts, _ = gf2.distinct_rows(by_column)
    if len(firsts) == matrix.shape[1]:
        return matrix
    columns = gf2.supports(by_column)
    seen = set(map(frozenset, columns))
    for index in np.setdiff1d(np.arange(len(columns)), firsts):
        for word in stream.words(_SEARCH_STARTS).tolist():
            place, row = divmod(word % (len(columns[index]) * matrix.shape[0]), matrix.shape[0])
            moved = frozenset([*columns[index][:place], row, *columns[index][place + 1 :]])
            if len(moved) == len(columns[index]) and moved not in seen:
                seen.add(moved)
                columns[index] = sorted(moved)
                break
    return gf2.mod2(gf2.from_supports(columns, matrix.shape[0]).T)


@dataclass(frozen=True)
class Expansion:
    """Measurements of one bipartite graph, whose left vertices are a matrix's nonzero columns.

    ``second_singular_value`` is that of the matrix with each entry divided by the square root of its
    row's and column's weights, so the first is 1. ``small_sets`` maps a size to the least ratio of
    neighbours to edges that a greedy search found among sets of that many columns: an upper bound
    on the true least ratio.
    """

    shape: tuple[int, int]
    column_weights: tuple[int, int]
    row_weights: tuple[int, int]
    four_cycles: int
    second_singular_value: float
    small_sets: dict[int, float]


def measure(matrix: Matrix) -> Expansion:
    matrix = gf2.mod2(matrix[:, np.unique(matrix.indices)])
    by_column = gf2.mod2(matrix.T)
    columns, rows = gf2.row_weights(by_column), gf2.row_weights(matrix)
    counts = matrix.astype(np.int32)
    shared = sparse.triu(counts @ counts.T, k=1).tocoo()
    # Sets that expand badly are likeliest around 4-cycles, so the search starts there.
    doubled = np.flatnonzero(shared.data > 1)[:_SEARCH_STARTS]
    starts = [int(matrix[[shared.row[at]]].multiply(matrix[[shared.col[at]]]).indices[0]) for at in doubled]
    starts += np.linspace(0, len(columns) - 1, _SEARCH_STARTS, dtype=int).tolist()
    searches = [_tight_sets(matrix, by_column, start) for start in dict.fromkeys(starts)]
    return Expansion(
        matrix.shape,
        (int(columns.min()), int(columns.max())),
        (int(rows.min()), int(rows.max())),
        int((shared.data.astype(np.int64) * (shared.data - 1) // 2).sum()),
        second_singular_value(matrix, rows, columns),
        {size: min(search[size - 1] for search in searches) for size in _SET_SIZES if size <= len(columns)},
    )


def second_singular_value(
    matrix: Matrix, rows: np.ndarray, columns: np.ndarray, tolerance: float = 1e-3
) -> float:
    """With each entry divided by the root of its row's and its column's weights, which are given."""
    left, right = (sparse.diags_array(np.maximum(weights, 1) ** -0.5) for weights in (rows, columns))
    scaled = left @ matrix @ right
    if min(matrix.shape) <= 64:
        return float(np.append(np.linalg.svd(scaled.toarray(), compute_uv=False), 0)[1])
    # Without the known first singular pair, the second is the largest.
    first = np.sqrt(rows / rows.sum())
    gram = sparse.linalg.LinearOperator(
        (len(rows),) * 2, lambda x: scaled @ (scaled.T @ x) - first * (first @ x), dtype=float
    )
    start = SeededStream(0).words(len(rows)) / 2.0**64
    if np.linalg.norm(gram @ start) < 1e-12 * np.linalg.norm(start):  # ARPACK refuses the zero operator.
        return 0.0
    largest = sparse.linalg.eigsh(gram, k=1, v0=start, tol=tolerance, return_eigenvectors=False)[0]
    return float(np.sqrt(max(largest, 0)))


def _tight_sets(matrix: Matrix, by_column: Matrix, start: int) -> list[float]:
    """Grow a set by the column that brings the smallest fraction of new rows; the ratio at each size."""

    def row(of: Matrix, index: int) -> list[int]:
        return of.indices[of.indptr[index] : of.indptr[index + 1]].tolist()

    chosen: set[int] = set()
    covered: set[int] = set()
    overlaps = {start: 0}
    edges, ratios = 0, []
    for _ in range(min(_SET_SIZES[-1], matrix.shape[1])):
        overlaps = overlaps or {next(column for column in range(matrix.shape[1]) if column not in chosen): 0}
        best = max(
            overlaps, key=lambda c: overlaps[c] / max(1, by_column.indptr[c + 1] - by_column.indptr[c])
        )
        chosen.add(best)
        del overlaps[best]
        for new in set(row(by_column, best)) - covered:
            covered.add(new)
            for column in set(row(matrix, new)) - chosen:
                overlaps[column] = overlaps.get(column, 0) + 1
        edges += len(row(by_column, best))
        ratios.append(len(covered) / max(edges, 1))
    return ratios
