"""Finding the rounds of a detector error model, and cutting it into overlapping windows of them."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel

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


@dataclass(frozen=True)
class Window:
    """A model whose detectors are the whole model's columns ``inputs``.

    Its observables are what the committed errors flip among the columns ``outputs``: detectors that
    later windows read, and the true observables.
    """

    model: ErrorModel
    inputs: np.ndarray
    outputs: np.ndarray

    def fingerprint(self) -> tuple[str, bytes, tuple[str, ...]]:
        """Equal for equal models, whatever the rounding in stim's sums of probabilities."""
        model = self.model
        structure = gf2.digest(model.parts, model.owners, model.heralds, [model.num_detectors])
        return (
            structure,
            hashlib.sha256(model.probabilities.astype(np.float32).tobytes()).digest(),
            tuple(model.tags),
        )


def windows(model: ErrorModel, rounds: np.ndarray, size: int, commit: int) -> Iterator[Window]:
    """Windows of ``size`` rounds, ``commit`` apart. The last one commits all that is left.

    Each ``^`` part is committed in the round of its first detector, whatever the rest of its mechanism
    does. Matching needs that: to it, equal parts are one edge, which can have only one effect.
    """
    cutter, total = _Cutter(model, rounds), rounds.max() + 1
    for start in range(0, total - size + commit, commit):
        yield cutter.window(start, start + commit if start + size < total else total, start + size)


class _Cutter:
    """Indexes the model once, so that the cost of a window does not grow with the rounds."""

    def __init__(self, model: ErrorModel, rounds: np.ndarray) -> None:
        self._model = model
        never = np.iinfo(np.int64).max
        self._column_rounds = np.append(rounds, np.full(model.num_observables, never))
        begins = np.full(len(model.owners), never)
        np.minimum.at(begins, gf2.entry_rows(model.parts), self._column_rounds[model.parts.indices])
        earliest = np.full(len(model.heralds), never)
        np.minimum.at(earliest, model.owners, begins)
        self._begins = np.where(begins == never, earliest[model.owners], begins)
        self._by_round = np.argsort(self._begins, kind="stable")
        self._sorted_begins = self._begins[self._by_round]
        heralded = np.flatnonzero(model.is_heralded)
        shape = (model.num_detectors, len(model.heralds))
        self._faces = gf2.from_entries(model.heralds[heralded], heralded, shape)

    def window(self, start: int, settled: int, end: int) -> Window:
        model = self._model
        chosen = np.sort(self._by_round[slice(*np.searchsorted(self._sorted_begins, [start, end]))])
        owners = model.owners[chosen]
        # A herald is evidence, which no correction changes. All of its mechanisms come with it,
        # and those with no part here leave it silent.
        heralds = np.setdiff1d(model.heralds[owners], [NO_HERALD])
        mechanisms = np.union1d(owners, self._faces[heralds].indices)

        parts = model.parts[chosen]
        rows, columns = gf2.entry_rows(parts), parts.indices
        seen = self._column_rounds[columns] < end
        carried = (self._begins[chosen][rows] < settled) & (self._column_rounds[columns] >= settled)
        inputs, outputs = np.union1d(columns[seen], heralds), np.unique(columns[carried])
        places = [
            np.searchsorted(inputs, columns[seen]),
            len(inputs) + np.searchsorted(outputs, columns[carried]),
        ]
        flags = model.heralds[mechanisms]
        local = ErrorModel(
            len(inputs),
            model.probabilities[mechanisms],
            np.where(flags == NO_HERALD, NO_HERALD, np.searchsorted(inputs, flags)),
            gf2.from_entries(
                np.append(rows[seen], rows[carried]),
                np.concatenate(places),
                (len(chosen), len(inputs) + len(outputs)),
            ),
            np.searchsorted(mechanisms, owners),
            [model.tags[column] for column in inputs] + [self._output_tag(column) for column in outputs],
        )
        return Window(local, inputs, outputs)

    def _output_tag(self, column: int) -> str:
        """A check of one type becomes a logical of that type, so that ``css`` can still split."""
        tag = self._model.tags[column]
        if column >= self._model.num_detectors:
            return tag
        kind = tags.fields(tag).get(tags.CHECK)
        return f"{tags.LOGICAL}={kind}" if kind else ""
