"""The exact answer in polynomial time where each column meets at most two checks, and so is an edge."""

import math

import numpy as np
from scipy import sparse

from qsim_codes.kernels.search._cycles import shortest_cycle
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import ThreadPool


class ShortestCycle:
    name = "shortest_cycle"

    def __init__(self, sector: Sector) -> None:
        self._sector = sector

    @staticmethod
    def suits(sector: Sector) -> bool:
        return sector.is_binary and bool(sector.column_weights.max() <= 2)

    def cost(self) -> float:
        sector = self._sector
        roots = min(sector.tags.nnz or math.inf, sector.checks.shape[0] + 1)
        return 5e-4 + 2e-9 * roots * sector.n * (1 + sector.tags.shape[0] / 64)

    def advance(self, pool: ThreadPool) -> None:
        sector = self._sector
        # Vertex 0 is the boundary, which takes the ends that no check does.
        columns, ends = sector.checks.T.tocsr().tocoo(), scratch(sector.n, 2)
        ends[columns.row, np.diff(columns.row, append=-1).astype(np.bool_).astype(int)] = columns.col + 1
        is_root = np.full(sector.checks.shape[0] + 1, not sector.tags.shape[0])
        is_root[ends[sector.tags.indices].min(axis=1)] = True
        ends = np.argsort(np.argsort(~is_root, kind="stable"))[ends]
        entries = np.ones(ends.size, np.bool_), (ends.ravel(), np.arange(ends.size) // 2)
        graph = sparse.csr_array(entries, (len(is_root), sector.n))
        tables = graph.indptr.astype(np.int64), graph.indices.astype(np.int64), ends[:, 0] ^ ends[:, 1]
        roots, upper = int(is_root.sum()), sector.upper

        def job(_: int) -> np.ndarray:
            found = scratch(upper)
            return found[: shortest_cycle(*tables, sector.packed_tags, roots, upper, found, pool.control)]

        for walk in pool.run(job, pool.threads_for(self.cost())):
            if len(walk):
                sector.offer_columns(walk)
        sector.prove(sector.upper)
