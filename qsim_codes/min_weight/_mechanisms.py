"""An error model as sectors: split into the parts that see each observable, and wrapped round in time.

A *symptom* is a row with a column for each detector, and then for each observable. Dropping or merging
detectors can only hide faults, so whatever is chosen here, the lower bounds hold.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.min_weight._images import Image
from qsim_codes.min_weight._search import DistanceSearch
from qsim_codes.min_weight._sector import Sector, binary_sector
from qsim_codes.min_weight._threads import ThreadPool
from qsim_codes.min_weight.methods._cycles import ShortestCycle

PERIODS = (1, 2, 3, 5)
WINDOWS = (2, 3)
LIFTING_EFFORT = 0.3


def sector_of(symptoms: Matrix, detectors: int, mechanisms: np.ndarray) -> Sector:
    """The sector whose columns are these symptoms, which stand for the ``mechanisms``."""
    rows = gf2.mod2(symptoms.T)
    checks = rows[:detectors]
    return Sector(2, 1, checks[gf2.row_weights(checks) > 0], rows[detectors:], mechanisms)


def distinct_mechanisms(symptoms: Matrix) -> np.ndarray:
    """The first mechanism with each symptom but the empty one."""
    firsts = gf2.distinct_rows(symptoms)[0]
    return firsts[gf2.row_weights(symptoms)[firsts] > 0]


def split(symptoms: Matrix, detectors: int) -> Iterator[tuple[Sector, np.ndarray]]:
    """Sectors whose least weight is the model's, and the detectors of each.

    A part of the detectors and observables will do if what each mechanism flips there is all that some
    mechanism flips, as the X part of a Y error is an X error. Any undetected set then has an equal there.
    """
    mechanisms = distinct_mechanisms(symptoms)
    mechanisms = mechanisms[np.argsort(gf2.row_weights(symptoms)[mechanisms], kind="stable")]
    symptoms = symptoms[mechanisms]
    waiting = np.bincount(symptoms.indices, minlength=symptoms.shape[1]) > 0
    waiting[:detectors] = False
    parts: list[np.ndarray] = []
    if waiting.any() and gf2.row_weights(symptoms[:, :detectors]).max() <= 2:
        parts, waiting[:] = [np.ones_like(waiting)], False  # A graph is quicker solved than split.
    while waiting.any():
        part = _closed_part(symptoms, int(waiting.argmax()))
        # Observables that are seen by the same detectors are quicker to search together.
        while met := [each for each in parts if (each & part).any() and (each & ~part).any()]:
            part = _closed_part(symptoms, np.flatnonzero(np.any([part, *met], axis=0)))
        parts = [each for each in parts if (each & ~part).any()] + [part]
        waiting &= ~part
    for part in parts:
        columns = np.flatnonzero(part)
        inside = symptoms[:, columns]
        whole = np.flatnonzero(gf2.row_weights(inside) == gf2.row_weights(symptoms))
        assert len(distinct_mechanisms(gf2.mod2(inside))) == len(whole), "two symptoms have one hash"
        whole, own = whole[np.argsort(mechanisms[whole])], columns[columns < detectors]
        yield sector_of(inside[whole], len(own), mechanisms[whole]), own


def _closed_part(symptoms: Matrix, start: int | np.ndarray) -> np.ndarray:
    """Grow a part by the lightest mechanism of each piece that is no mechanism. The lightest come first."""
    keys = SeededStream(0).words(symptoms.shape[1])
    wide = symptoms.astype(np.uint64)
    whole, part = np.sort(wide @ keys), np.zeros(symptoms.shape[1], np.bool_)
    part[start] = True
    while True:
        pieces = wide @ (keys * part)
        touched = np.flatnonzero(pieces)
        pieces, firsts = np.unique(pieces[touched], return_index=True)
        is_whole = whole[np.searchsorted(whole, pieces) % len(whole)] == pieces
        if is_whole.all():
            return part
        part[symptoms[touched[firsts[~is_whole]]].indices] = True


def images_in_time(sector: Sector, coordinates: np.ndarray) -> list[Image]:
    """Images for each likely way to tell which detectors are one check in different rounds."""
    images: list[Image] = []
    for labels in [] if ShortestCycle.suits(sector) else _checks_over_time(sector, coordinates):
        previous = None
        for period in PERIODS:
            if 2 * period <= np.bincount(labels).max():
                images.append(previous := Wrapped(sector, labels, period, previous))
        images += [
            FewRounds(sector, labels, rounds) for rounds in WINDOWS if rounds < np.bincount(labels).max()
        ]
    return images


def _checks_over_time(sector: Sector, coordinates: np.ndarray) -> list[np.ndarray]:
    """Groupings of the detectors that merge many mechanisms and cancel few. The best two are kept."""
    count, columns = sector.checks.shape[0], gf2.mod2(sector.checks.T)
    is_plain = np.bincount(sector.tags.indices, minlength=sector.n) == 0
    pairs = columns[is_plain & (sector.column_weights == 2)].indices.reshape(-1, 2)
    guesses = [_joined(pairs, count)]  # A wrong measurement flips one check's detectors in two rounds.
    if len(pairs):
        gaps = np.diff(pairs)[:, 0]
        guesses.append(_joined(pairs[gaps == np.bincount(gaps).argmax()], count))
    for axis in range(coordinates.shape[1]):
        guesses.append(np.unique(np.delete(coordinates, axis, 1), axis=0, return_inverse=True)[1].ravel())
    scores: dict[int, np.ndarray] = {}
    for labels in guesses:
        merged = gf2.mod2(_added_up(sector.checks, labels).T)
        kept, cancelled = len(distinct_mechanisms(merged)), gf2.row_weights(merged) < sector.column_weights
        if 2 * kept <= sector.n and cancelled.mean() < 0.5:
            scores.setdefault(kept + int(cancelled.sum()), labels)
    return [scores[score] for score in sorted(scores)[:2]]


def _joined(pairs: np.ndarray, count: int) -> np.ndarray:
    links = sparse.coo_array((np.ones(len(pairs), np.bool_), pairs.T), (count, count))
    return connected_components(links, directed=False)[1]


def _added_up(checks: Matrix, labels: np.ndarray) -> Matrix:
    """A row for each label, which is the sum of the rows that have it."""
    count = len(labels)
    return gf2.product(gf2.from_entries(labels, np.arange(count), (labels.max() + 1, count)), checks)


def _rounds(labels: np.ndarray) -> np.ndarray:
    """For each detector, how many of its check's come before it."""
    sizes = np.bincount(labels)
    rounds = np.empty(len(labels), np.int64)
    rounds[np.argsort(labels, kind="stable")] = np.arange(len(labels)) - np.repeat(
        np.cumsum(sizes) - sizes, sizes
    )
    return rounds


class FewRounds(Image):
    """The mechanisms that lie within a few rounds in the middle. A witness is far easier to find there."""

    bounds_source = False

    def __init__(self, source: Sector, labels: np.ndarray, rounds: int) -> None:
        super().__init__(source)
        self._labels, self._rounds = labels, rounds

    def _build(self) -> Sector:
        source, rounds = self.source, _rounds(self._labels)
        first = (rounds.max() + 1 - self._rounds) // 2
        is_inside = (rounds >= first) & (rounds < first + self._rounds)
        columns = np.flatnonzero(np.bincount(source.checks[~is_inside].indices, minlength=source.n) == 0)
        return Sector(2, 1, source.checks[is_inside][:, columns], source.tags[:, columns], columns)

    def _lift(self, witness: np.ndarray, pool: ThreadPool) -> None:
        self.source.offer_columns(self.sector.columns[witness > 0])


class Wrapped(Image):
    """Each check's detectors added up over the rounds that agree modulo ``period``.

    Shifts in time become symmetries. With a longer period, fewer sets of faults pass for undetected, so
    it is tried once the ``previous`` one has given all that it can.
    """

    def __init__(self, source: Sector, labels: np.ndarray, period: int, previous: Image | None) -> None:
        super().__init__(source)
        self._labels, self._period, self._previous = labels, period, previous
        self._column_of = np.zeros(0, np.int64)

    @property
    def is_worth_proving(self) -> bool:
        return super().is_worth_proving and not self.is_waiting

    @property
    def is_waiting(self) -> bool:
        previous = self._previous
        return isinstance(previous, Wrapped) and (previous.is_waiting or previous.is_worth_proving)

    def _build(self) -> Sector:
        source, labels = self.source, self._labels
        checks = _added_up(source.checks, labels * self._period + _rounds(labels) % self._period)
        symptoms = gf2.mod2(gf2.vstack([checks, source.tags]).T)
        firsts, groups = gf2.distinct_rows(symptoms)
        is_kept = gf2.row_weights(symptoms)[firsts] > 0
        self._column_of = np.where(is_kept, np.cumsum(is_kept) - 1, -1)[groups]
        return sector_of(symptoms[firsts[is_kept]], checks.shape[0], firsts[is_kept])

    def _lift(self, witness: np.ndarray, pool: ThreadPool) -> None:
        """Search the witness's own mechanisms in every round, with those that only move a flip in time."""
        source, merged = self.source, _added_up(self.source.checks, self._labels)
        is_timelike = np.bincount(merged.indices, minlength=source.n) == 0
        columns = np.flatnonzero(np.append(witness, 0)[self._column_of] | is_timelike)
        few = binary_sector(gf2.mod2(source.checks[:, columns]), gf2.mod2(source.tags[:, columns]))
        if few.generator_cost < LIFTING_EFFORT:
            few.prove(source.lower)
            DistanceSearch(max(0, pool.seconds_left), workers=1, effort=LIFTING_EFFORT).run([few])
            if few.witness is not None:
                source.offer_columns(columns[few.witness > 0])
