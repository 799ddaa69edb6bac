"""Where a circuit's measurement results lie once heralds are recorded among them."""

import bisect
import re
from typing import NamedTuple

from qsim_codes.errors import InputError

_LONGEST_LOOKBACK = 2**24 - 1  # stim's limit.
_LOOKBACK = re.compile(r"^ *\w+\[[^]]*\]|rec\[-(\d+)\]", re.MULTILINE)  # A tag may look like a target.


class _Stretch(NamedTuple):
    """Results with ``heralds`` before them. With a ``period``, each repeat of it adds that many instead."""

    start: int
    heralds: int
    period: int = 0


def reach(text: str) -> int:
    """How far back the text's rec targets go."""
    return max(map(int, filter(None, _LOOKBACK.findall(text))), default=0)


class RecordMap:
    """Counts the noiseless circuit's ``results`` and the added ``heralds``, without unrolling loops."""

    def __init__(self) -> None:
        self.results = self.heralds = 0
        self._stretches = [_Stretch(0, 0)]

    def add(self, results: int, heralds: int = 0) -> None:
        self.results += results
        if heralds:
            self.heralds += heralds
            self._stretches.append(_Stretch(self.results, self.heralds))

    def repeat(self, results: int, heralds: int, times: int) -> None:
        """The last ``results`` results, with the heralds among them, come this many more times."""
        if results and heralds and times:
            self._stretches.append(_Stretch(self.results, heralds, results))
        self.add(results * times, heralds * times)

    def shifted(self, text: str) -> str:
        """The text with rec targets that name the same results as they did without heralds."""
        return _LOOKBACK.sub(self._target, text) if self.heralds else text

    def _target(self, found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        if (back := int(found[1])) > self.results:
            raise InputError(f"{found[0]} looks back past the circuit's first measurement.")
        back += self.heralds - self._heralds_before(self.results - back)
        if back > _LONGEST_LOOKBACK:
            raise InputError(
                f"with the heralds, {found[0]} would look back {back:,} results, past stim's limit of "
                f"{_LONGEST_LOOKBACK:,}. Use fewer rounds."
            )
        return f"rec[-{back}]"

    def _heralds_before(self, result: int) -> int:
        at = bisect.bisect_right(self._stretches, result, key=lambda stretch: stretch.start) - 1
        start, heralds, period = self._stretches[at]
        if not period:
            return heralds
        repeats = (result - start) // period + 1
        return self._heralds_before(result - repeats * period) + repeats * heralds
