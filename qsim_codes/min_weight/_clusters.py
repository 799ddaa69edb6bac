"""Lower bounds for sparse checks, from connected clusters (Dumer, Kovalev and Pryadko)."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from qsim_codes.kernels.search._clusters import BANS, LETTER, MIXER, SLOT_SHIFT, grow_clusters
from qsim_codes.min_weight._sector import Sector, scratch
from qsim_codes.min_weight._threads import MAX_BYTES, ThreadPool

SECONDS_PER_LETTER = 3e-8
BYTES_PER_ENTRY = 64
MANY_ROOTS = 2000
MOST_ENDINGS = 1 << 20


class Clusters:
    """Rules out one weight after another, and predicts the work for the next from the last two."""

    name = "clusters"

    def __init__(self, sector: Sector) -> None:
        self._sector = sector
        self._size = sector.p**sector.planes - 1
        self._entries = (sector.checks.nnz + sector.n * sector.planes) * self._size
        self._searched = 0
        self._tried = 1.0
        self._growth = 1.0
        self._endings = [np.zeros(1, np.int64)]
        """The folds of the sums of 0, 1, 2... letters, with which a cluster could be finished."""
        self._needed = np.zeros(1, np.uint8)

    def cost(self) -> float:
        if self._entries * BYTES_PER_ENTRY > MAX_BYTES:
            return math.inf
        if not self._searched:
            return 1e-3 + 1e-7 * self._entries
        return self._cost(self._sector.lower)

    def _cost(self, limit: int) -> float:
        exponent = min((limit - self._searched) * math.log(self._growth), 500)
        return 2e-4 + SECONDS_PER_LETTER * self._tried * math.exp(exponent)

    @cached_property
    def _alphabet(self) -> np.ndarray:
        p = self._sector.p
        return np.arange(1, self._size + 1)[:, None] // p ** np.arange(self._sector.planes) % p

    @cached_property
    def _tables(self) -> tuple:
        """The leading arguments of the kernel."""
        sector, packing = self._sector, self._sector.packing
        letters = sparse.kron(sparse.eye_array(sector.n, dtype=np.int64), self._alphabet, format="csr")
        syndromes = sparse.csr_array(letters @ sector.checks.T)
        syndromes.data %= sector.p
        syndromes.eliminate_zeros()
        count, words = syndromes.shape[0], packing.words(syndromes.shape[1])
        owners, places = syndromes.tocoo().row, packing.places(syndromes.indices)
        packed = sparse.csr_array((syndromes.data << (places & 63), (owners, places >> 6)), (count, words))
        seen = sparse.csr_array((syndromes.data, (places, owners)), (64 * words, count))
        roots = np.flatnonzero(np.tile(packing.are_leading(sector.planes), sector.n))
        arrays = packed.indptr, packed.indices, packed.data, seen.indptr, np.append(seen.indices, roots)
        max_column_weight = int(np.diff(syndromes.indptr).max())
        folds, sizes = np.zeros(count, np.int64), np.diff(packed.indptr)
        for index in range(sizes.max()):
            longer = np.flatnonzero(sizes > index)
            folds[longer] = packing.add(folds[longer], packed.data[packed.indptr[longer] + index])
        wide = (array.astype(np.int64) for array in arrays)
        return *wide, seen.nnz, self._alphabet, sector.packed_tags, max_column_weight, folds

    def _look_further(self) -> bool:
        """Tabulate endings of one more letter, if that is less work than the next search."""
        folds = self._tables[-1]
        size = math.comb(len(folds) + len(self._endings) - 2, len(self._endings) - 1) * len(folds)
        if size > min(MOST_ENDINGS, 2 * self._tried * self._growth) or len(self._endings) > 4:
            return False
        last = np.sort(self._endings[-1])
        last = last[np.append(True, last[1:] != last[:-1])]
        self._endings.append(self._sector.packing.add(last[:, None], folds).ravel())
        self._needed = np.full(4 << len(self._endings[-1]).bit_length(), len(self._endings), np.uint8)
        for letters, sums in reversed(list(enumerate(self._endings))):
            self._needed[(sums.view(np.uint64) * MIXER >> SLOT_SHIFT) % np.uint64(len(self._needed))] = (
                letters
            )
        return True

    def advance(self, pool: ThreadPool) -> None:
        sector = self._sector
        limit = min(sector.rounded(self._searched + 1), sector.n)
        changed = self._look_further()
        tables, count = (*self._tables, self._needed), sector.n * self._size
        offsets = tables[3]
        widest = int(np.diff(offsets).max(initial=1))
        shared = 0 if count > MANY_ROOTS or limit < 4 else 1 if limit < 8 else 2

        def job(_: int) -> int:
            stack, words = scratch(BANS + 1, limit + 1), len(offsets) // 64
            spaces = scratch(words), scratch(words), scratch(count), scratch(count)
            total = scratch(sector.packed_tags.shape[1])
            arguments: tuple = (
                *tables,
                limit,
                shared,
                sector.packing.form,
                *spaces,
                total,
                stack,
                pool.control,
            )
            size, tried = grow_clusters(*arguments)
            if size:
                symbols, values = np.divmod(stack[LETTER, :size], self._size)
                vector = scratch(sector.n, sector.planes)
                vector[symbols] = self._alphabet[values]
                sector.offer(vector.ravel())
            return tried

        tried = max(1, sum(pool.run(job, pool.threads_for(self._cost(limit)))))
        # The first weights are pruned so hard that their growth says little.
        measured = (tried / self._tried) ** (1 / (limit - self._searched)) if self._searched else 1
        floor = self._growth if changed else 1.5
        self._growth = max(floor, min(measured, widest), math.sqrt(widest) if limit < 5 else 1)
        self._searched, self._tried = limit, tried
        sector.prove(limit + 1)
