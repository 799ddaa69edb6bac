"""What the ensemble may spend on a shot at each effort. Only a model's size changes these settings."""

from typing import NamedTuple

from qsim_codes.decoders.dem.bp._solvers import ONE
from qsim_codes.kernels.bp._arrays import SOFT_UNIT
from qsim_codes.kernels.ensemble._arrays import MemberSettings, SearchLimits

_SUM_PRODUCT = MemberSettings(iterations=8, soft=True, scaling=0, noise=0)
_MIN_SUM = MemberSettings(iterations=12, soft=False, scaling=round(0.95 * ONE), noise=2 * SOFT_UNIT)
RANKING = MemberSettings(iterations=6, soft=True, scaling=round(0.85 * ONE), noise=4 * SOFT_UNIT)
"""Short and damped, since on a graph with short cycles sure beliefs rank the mechanisms worse."""


class _Stage(NamedTuple):
    """More members. The search ends after them if the leader has this gap, and this share of the votes."""

    members: int
    gap: float = 0
    share: float = 0


class Effort(NamedTuple):
    """A shot is answered at once if all ``screens`` converge and agree. Others go through the ``stages``.

    If the gap is then under ``summed_below``, the two classes' degeneracies are sampled for ``sweeps``.
    """

    screens: tuple[MemberSettings, ...]
    stages: tuple[_Stage, ...]
    kicks: int
    columns_per_kick: int
    summed_below: float = 0
    sweeps: int = 0

    def screens_for(self, checks: int) -> list[MemberSettings]:
        """A search costs more iterations on a larger model, so there it pays to wait longer."""
        patience = min(max(checks / 512, 1), 4)
        return [screen._replace(iterations=round(screen.iterations * patience)) for screen in self.screens]

    def limits(self, checks: int, times: int = 1) -> SearchLimits:
        sizes = (128, 24, 128 + 5 * checks // 2, self.kicks)
        least, per_event, most, kicks = (times * size for size in sizes)
        return SearchLimits(least, per_event, most, kicks, self.columns_per_kick // times)


EFFORTS = {
    1: Effort((_MIN_SUM,), (_Stage(1),), kicks=16, columns_per_kick=4),
    2: Effort(
        (_SUM_PRODUCT, _MIN_SUM),
        (_Stage(2, gap=5, share=1), _Stage(4, share=0.7), _Stage(10)),
        kicks=50,
        columns_per_kick=16,
        summed_below=2.5,
        sweeps=200,
    ),
    3: Effort(
        (),
        (_Stage(3, gap=12, share=1), _Stage(9, gap=6, share=0.8), _Stage(16, gap=4, share=0.7), _Stage(32)),
        kicks=100,
        columns_per_kick=4,
        summed_below=4,
        sweeps=1000,
    ),
}
