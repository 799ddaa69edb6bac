"""Lower bounds for sparse checks, from connected clusters (Dumer, Kovalev and Pryadko)."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from qsim_codes.kernels.search._clusters import BANS, MIXER, SLOT_SHIFT, grow_clusters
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
    def _letters(self) -> sparse.csr_array:
        return sparse.kron(sparse.eye_array(self._sector.n, dtype=np.int64), self._alphabet, format="csr")

    @cached_property
    def _tables(self) -> tuple:
        """The leading arguments of the kernel."""
        sector, packing = self._sector, self._sector.packing
        syndromes = sparse.csr_array(self._letters @ sector.checks.T)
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

    def _search(self, limit: int, most: int, cost: float, pool: ThreadPool) -> tuple[np.ndarray, int]:
        sector = self._sector
        tables, count = (*self._tables, self._needed), sector.n * self._size
        shared = 0 if count > MANY_ROOTS or limit < 4 else 1 if limit < 8 else 2

        def job(_: int) -> tuple[np.ndarray, int]:
            stack, words = scratch(BANS + 1, limit + 1), len(tables[3]) // 64
            spaces = scratch(words), scratch(words), scratch(count), scratch(count)
            total, found = scratch(sector.packed_tags.shape[1]), scratch(most, limit)
            arguments: tuple = (*tables, limit, shared, sector.packing.form, *spaces, total, stack, found)
            arguments += (pool.control,)
            sets, tried = grow_clusters(*arguments)
            return found[:sets], tried

        found, tried = zip(*pool.run(job, pool.threads_for(cost)), strict=True)
        return np.concatenate(found), max(1, sum(tried))

    def _vectors(self, sets: np.ndarray) -> sparse.csr_array:
        """A row for each set of letters."""
        entries = np.ones((sets >= 0).sum(), np.int64), (np.nonzero(sets >= 0)[0], sets[sets >= 0])
        return sparse.csr_array(entries, (len(sets), self._sector.n * self._size)) @ self._letters

    def solutions(self, most: int, pool: ThreadPool) -> sparse.csr_array:
        """A row for each solution of the least weight, or over ``most`` of them."""
        sector = self._sector
        sets, _ = self._search(sector.lower, most // (sector.p - 1) + 1, math.inf, pool)
        leading = self._vectors(np.unique(sets, axis=0))
        multiples = sparse.vstack([factor * leading for factor in range(1, sector.p)], format="csr")
        multiples.data %= sector.p
        return multiples

    def advance(self, pool: ThreadPool) -> None:
        sector = self._sector
        limit = min(sector.rounded(self._searched + 1), sector.n)
        changed = self._look_further()
        widest = int(np.diff(self._tables[3]).max(initial=1))
        found, tried = self._search(limit, 1, self._cost(limit), pool)
        for vector in self._vectors(found).toarray() if len(found) else ():
            sector.offer(vector)
        # The first weights are pruned so hard that their growth says little.
        measured = (tried / self._tried) ** (1 / (limit - self._searched)) if self._searched else 1
        floor = self._growth if changed else 1.5
        self._growth = max(floor, min(measured, widest), math.sqrt(widest) if limit < 5 else 1)
        self._searched, self._tried = limit, tried
        sector.prove(limit + 1)
