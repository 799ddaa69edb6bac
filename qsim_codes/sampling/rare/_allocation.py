"""Deciding, round by round, where more decoding narrows the interval most, and when to stop.

Decisions depend on counts alone, never on the clock or the number of workers.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from qsim_codes.sampling.rare._job import Listing, Piece, RareJob, Replica, Sample
from qsim_codes.sampling.rare._parts import Part, Stratum, Tally, total
from qsim_codes.sampling.workers._dispatcher import Dispatcher

DEFAULT_SECONDS = 300
TIGHT = 0.2  # Widths of the interval, over the rate.
_VERY_TIGHT = 0.04
_AS_GOOD_AS_EXACT = 1e-3
_CHEAP_DECODES = 300_000
_NEGLIGIBLE_TAIL = 1e-6
_SMALLEST_MASS = 1e-290
_FIRST_SHOTS = 256
_PIECE_SHOTS = 32_768
_FIRST_REPLICAS = 16
_CHAINS = 256
_CHECKING_SHOTS = 8192
_MANY_FAILURES = 100


@dataclass(frozen=True)
class Limits:
    """Numbers of decodes at which one method gives way to the next."""

    listed_at_once: int = 4096
    listed: int = 4_000_000
    before_splitting: int = 65_536
    sampled: int = 2_000_000


class Allocation:
    def __init__(self, job: RareJob, seed: int | None, limits: Limits | None = None) -> None:
        self.tally = Tally(job.strata)
        self._job, self._limits = job, limits or Limits()
        self._random = np.random.default_rng(seed)
        self._top: Stratum | None = None  # The lowest weight that fails often enough to start splitting from.

    def run(self, dispatcher: Dispatcher, seconds: float | None) -> Tally:
        deadline = time.time() + (seconds or DEFAULT_SECONDS)
        while time.time() < deadline and (pieces := self._opening() or self._refining(seconds is None)):
            results = dispatcher.map(self._job, [(piece, deadline) for piece in pieces])
            for piece, result in zip(pieces, results, strict=True):
                if result is not None:
                    self.tally.record(piece, *result)
        return self.tally

    def _opening(self) -> list[Piece]:
        """A first look at further weights, until failures are common and the tail is negligible."""
        strata, opened = self._job.strata, self.tally.opened
        common = (s for s in opened if s.fraction >= 0.01 and (s.is_exact or s.failures >= 5))
        self._top = self._top or next((stratum for stratum in common if stratum.weight), None)
        enough = _NEGLIGIBLE_TAIL * total(self.tally.direct_parts())[0] if self._top else 0.0
        if strata.tail(len(opened)) <= max(enough, _SMALLEST_MASS):
            return []
        pieces: list[Piece] = []
        for _ in range(min(2 + len(opened) // 8, strata.max_weight + 1 - len(opened))):
            stratum = self.tally.open_next()
            few = stratum.count <= self._limits.listed_at_once
            pieces += self._listing(stratum) if few else self._sampling(stratum, _FIRST_SHOTS)
        return pieces

    def _refining(self, may_stop: bool) -> list[Piece]:
        parts = self.tally.parts()
        rate, low, high = total(parts)
        cheap = self.tally.decodes < _CHEAP_DECODES
        goal = (_VERY_TIGHT if cheap else TIGHT) if may_stop else _AS_GOOD_AS_EXACT
        never_fails = may_stop and not rate and not cheap
        open_parts = [part for part in parts if part.method in ("sampling", "splitting") and part.width]
        if high - low <= goal * rate or never_fails or not open_parts:
            return []
        gains = [part.width / math.sqrt(part.decodes) for part in open_parts]
        chosen = [part for part, gain in zip(open_parts, gains, strict=True) if gain >= max(gains) / 2]
        pieces = [piece for part in chosen for piece in self._narrowing(part, rate)]
        if not self.tally.replicas and any(stratum.is_split for stratum in self.tally.opened):
            pieces += self._replicas(_FIRST_REPLICAS)
        return pieces or self._refining(may_stop)  # A weight that passes to splitting needs no new work.

    def _narrowing(self, part: Part, rate: float) -> list[Piece]:
        if part.method == "splitting":
            # Direct samples of the weight that matters most can show that the chains did not mix.
            count, rates = len(self.tally.replicas) // 4 * 2, np.mean(self.tally.replicas, axis=0)
            main = self.tally.opened[max(part.weights, key=rates.__getitem__)]
            return self._replicas(count) + self._sampling(main, count * _CHECKING_SHOTS)
        stratum = self.tally.opened[part.weights[0]]
        if stratum.count <= min(16 * stratum.shots, self._limits.listed):
            return self._listing(stratum)
        if not stratum.is_split and self._is_out_of_reach(stratum, part.width, rate):
            for other in filter(self._suits_splitting, self.tally.opened):  # A replica covers them all.
                other.is_split |= other is stratum or other.failures < _MANY_FAILURES
            return []
        return self._sampling(stratum, min(stratum.shots, 64 * _PIECE_SHOTS))

    def _suits_splitting(self, stratum: Stratum) -> bool:
        top = self._top
        return top is not None and stratum.weight <= top.weight and stratum.count > self._limits.listed

    def _is_out_of_reach(self, stratum: Stratum, width: float, rate: float) -> bool:
        limits = self._limits
        if not self._suits_splitting(stratum):
            return False
        # A bound falls as the number of shots, and an estimate's error as its root.
        growth = (limits.sampled / stratum.shots) ** (0.5 if stratum.failures else 1)
        return stratum.shots >= limits.before_splitting and width > growth * TIGHT * rate / 2

    def _listing(self, stratum: Stratum) -> list[Piece]:
        count = int(stratum.count)
        firsts = range(0, count, _PIECE_SHOTS)
        return [Listing(stratum.weight, first, min(count, first + _PIECE_SHOTS)) for first in firsts]

    def _sampling(self, stratum: Stratum, shots: int) -> list[Piece]:
        sizes = (min(_PIECE_SHOTS, shots - done) for done in range(0, shots, _PIECE_SHOTS))
        return [Sample(stratum.weight, size, self._seed()) for size in sizes]

    def _replicas(self, count: int) -> list[Piece]:
        assert self._top is not None
        shots = round(2 * _CHAINS / max(self._top.fraction, 0.005))
        return [Replica(self._top.weight, shots, _CHAINS, self._seed()) for _ in range(count)]

    def _seed(self) -> int:
        return int(self._random.integers(2**63))
