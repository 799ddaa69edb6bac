"""Which round each detector of an error model belongs to."""

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.decoders._model import ErrorModel

_LONGEST_ERROR = 3  # In rounds. A coordinate along which an error reaches further is not time.


def rounds_of(model: ErrorModel, coordinates: dict[int, list[float]]) -> np.ndarray:
    """Each detector's round, counted from 0. Heralds, and detectors that nothing flips, get 0."""
    ends = model.symptoms[:, : model.num_detectors]
    used = np.unique(model.parts[:, : model.num_detectors].indices)
    rounds = np.zeros(model.num_detectors, np.int64)
    if ends.nnz:
        places = [coordinates[detector] for detector in used.tolist()]
        rounds[used] = _rounds(gf2.mod2(ends[gf2.row_weights(ends) > 0][:, used]), places)
    return rounds


def _rounds(ends: Matrix, places: list[list[float]]) -> np.ndarray:
    # Time is the last coordinate, or the third where an annotation follows it.
    shortest = min(map(len, places))
    candidates = [
        np.unique([place[axis] for place in places], return_inverse=True)[1]
        for axis, needed in [(-1, 1), (2, 3)]
        if shortest >= needed
    ]
    plausible = [ranks for ranks in candidates if _could_be_time(ends, ranks)]
    for ranks in plausible:
        if (np.diff(ranks) >= 0).all():
            return ranks
    for ranks in candidates:
        # Places that repeat are rounds whose time was never advanced.
        if not ranks.any() and len(set(map(tuple, places))) == len(places):
            return ranks
    inferred = _from_order(ends)
    return next((ranks for ranks in plausible if ranks.max() > 2 * inferred.max()), inferred)


def _could_be_time(ends: Matrix, ranks: np.ndarray) -> bool:
    first, last = _extremes(ends, ranks)
    return 0 < ranks.max() < len(ranks) - 1 and (last - first).max() < _LONGEST_ERROR


def _extremes(ends: Matrix, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest value among each error's detectors."""
    entries, starts = values[ends.indices], ends.indptr[:-1]
    return np.minimum.reduceat(entries, starts), np.maximum.reduceat(entries, starts)


def _from_order(ends: Matrix) -> np.ndarray:
    """Cut the detectors into the shortest runs such that no error skips a run."""
    count = ends.shape[1]
    first, last = _extremes(ends, np.arange(count))
    later = _cuts(first, last, count, 1)
    # Cuts drift until they meet the end of a true round, and then keep step. So redo the early ones.
    later = later[(len(later) - 1) // 2 :]
    earlier = count - _cuts(count - 1 - last, count - 1 - first, count, count - later[0])
    return np.searchsorted(np.setdiff1d(np.union1d(earlier, later), [0]), np.arange(count), side="right")


def _cuts(first: np.ndarray, last: np.ndarray, count: int, start: int) -> np.ndarray:
    """From ``start`` to ``count``, each cut just past every error that begins before the previous one."""
    reach = np.zeros(count + 1, np.int64)
    np.maximum.at(reach, first + 1, last + 1)
    reach, cuts = np.maximum.accumulate(reach), [start]
    while cuts[-1] < count:
        cuts.append(max(reach[cuts[-1]], cuts[-1] + 1))
    return np.array(cuts)
