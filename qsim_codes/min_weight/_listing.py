"""Every solution of the least weight, listed or only counted."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from scipy import sparse

from qsim_codes.algebra.graphs._automorphisms import orbit_labels
from qsim_codes.errors import InputError
from qsim_codes.min_weight._search import DistanceSearch, bounds, worded
from qsim_codes.min_weight._sector import Sector
from qsim_codes.min_weight._symmetry import SymmetrySearch
from qsim_codes.min_weight._threads import ThreadPool, TimeLimit
from qsim_codes.min_weight.methods._branching import BranchAndBound
from qsim_codes.min_weight.methods._clusters import Clusters
from qsim_codes.min_weight.methods._quotas import images_of, padded_sets

MOST_LISTED = 2_000_000


@dataclass(frozen=True)
class MinimumWeight:
    """All the logical operators, or sets of faults, of the least weight.

    Attributes:
        weight: That weight, which is the distance.
        count: How many there are.
        rows: A sparse matrix with a row for each, or None if they were only counted.
    """

    weight: int
    count: int
    rows: sparse.csr_array | None = field(compare=False, repr=False)


def lightest(
    search: DistanceSearch, sectors: list[Sector], count_only: bool
) -> tuple[int, int, list[tuple[Sector, sparse.csr_array]]]:
    """After a search: the least weight, how many solutions have it, and those of each sector."""
    lower, weight = bounds(sectors)
    if lower < weight:
        raise InputError(
            f"the distance is {worded(lower, weight)}, and must be exact first. Give more seconds."
        )
    total, listed = 0, []
    try:
        with search.threads() as pool:
            for sector in (
                sector for sector in sectors if sector.lower == weight and sector.witness is not None
            ):
                count, rows = _solutions(sector, count_only, pool)
                total += count
                listed += [] if rows is None else [(sector, rows)]
    except TimeLimit:
        raise InputError(
            f"the distance is {weight}, but the list is not complete. Give more seconds."
        ) from None
    return weight, total, listed


def _solutions(sector: Sector, count_only: bool, pool: ThreadPool) -> tuple[int, sparse.csr_array | None]:
    if not (sector.is_binary and (method := BranchAndBound(sector)).cost() < np.inf):
        if (clusters := Clusters(sector)).cost() == np.inf:
            raise InputError(
                f"symbols of {sector.p}^{sector.planes} values are too large to list operators on."
            )
        rows = clusters.solutions(MOST_LISTED, pool)
        _require_few(rows.shape[0], sector, "")
        return rows.shape[0], None if count_only else rows
    if (symmetry := SymmetrySearch(sector, [])).cost() < np.inf and not len(sector.symmetries):
        symmetry.advance(pool)
    found = method.solutions(MOST_LISTED, pool)
    _require_few(len(found), sector, "")
    # A solution with j columns in its root's orbit is one of j images that start at that root.
    labels = orbit_labels(sector.symmetries)
    orbit_sizes, shared = np.bincount(labels)[labels[found[:, 0]]], labels[found] == labels[found[:, :1]]
    sums = np.bincount(shared.sum(axis=1), orbit_sizes).tolist()
    count = sum(Fraction(int(total), j) for j, total in enumerate(sums) if total)
    assert count == int(count), "the solutions that were found are not whole orbits"
    if count_only:
        return int(count), None
    _require_few(int(count), sector, f" There are {int(count):,}, which count_only=True gives.")
    sets = images_of(found, sector.symmetries)
    assert len(sets) == count, "the images of the solutions are not as many as were counted"
    return len(sets), padded_sets(sets[np.lexsort(sets.T[::-1])], sector.n)


def _require_few(count: int, sector: Sector, advice: str) -> None:
    if count > MOST_LISTED:
        raise InputError(
            f"more than the limit of {MOST_LISTED:,} have the least weight, {sector.lower}.{advice}"
        )
