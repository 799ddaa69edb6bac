"""Cutting an error model into overlapping windows of rounds."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.decoders._model import NO_HERALD, ErrorModel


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
