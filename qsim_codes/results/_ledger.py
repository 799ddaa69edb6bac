"""Which of a seeded task's shot indices its rows hold.

Batches are counted in order wherever they can be, so the number of shots is usually the whole story. One
that overtook a straggler is named in a custom count, ``shots_A_to_B``. The other shots have the lowest
indices outside those ranges. Counts are only ever positive, since sinter drops the rest when it adds rows.
"""

import collections
import sys
from collections.abc import Iterable

import sinter

from qsim_codes.errors import InputError
from qsim_codes.results import _schema as schema


def range_counts(batches: Iterable[range]) -> collections.Counter[str]:
    """The custom counts that name these ascending batches.

    >>> range_counts([range(5, 8), range(8, 9), range(20, 30)])
    Counter({'shots_5_to_9': 1, 'shots_20_to_30': 1})
    """
    merged: list[range] = []
    for batch in batches:
        start = merged.pop().start if merged and merged[-1].stop == batch.start else batch.start
        merged.append(range(start, batch.stop))
    return collections.Counter(map(schema.shot_range_key, merged))


class Unsampled:
    """Hands out the shot indices that a task's rows do not hold, lowest first."""

    def __init__(self, stats: sinter.TaskStats | None) -> None:
        self._gaps: collections.deque[range] = collections.deque()
        named = sorted(
            (int(match[1]), int(match[2]))
            for key, count in (stats.custom_counts.items() if stats else ())
            if (match := schema.SHOT_RANGE.fullmatch(key))
            for _ in range(min(count, 2))
        )
        end = 0
        for start, stop in [*named, (sys.maxsize, sys.maxsize)]:
            if stats and start < end:
                raise InputError(
                    f"the rows of task {stats.strong_id[:12]} hold shot {start} twice, as when two runs with "
                    "one seed are joined. Keep one run's rows, or choose another --out."
                )
            if start > end:
                self._gaps.append(range(end, start))
            end = stop
        unnamed = (stats.shots if stats else 0) - sum(stop - start for start, stop in named)
        while unnamed > 0:
            unnamed -= len(self.take(unnamed))

    def take(self, most: int) -> range:
        gap = self._gaps.popleft()
        if gap[most:]:
            self._gaps.appendleft(gap[most:])
        return gap[:most]
