"""The ldpc package's BP-LSD."""

from typing import Any

import sinter

from qsim_codes.decoders._belief import Iterations, Scaling
from qsim_codes.decoders._ldpc import LdpcDecoder, Schedule
from qsim_codes.decoders._registry import decoders
from qsim_codes.spec._arguments import Count


@decoders.register
def ldpc_bp_lsd(
    iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.625, schedule: Schedule = "parallel"
) -> sinter.Decoder:
    """Min-sum and localised statistics by the ldpc package (the peers extra).

    An ``order`` above 0 is the combination sweep on each cluster, capped as in ``ldpc_bp_osd``.
    """
    return _BpLsd(iterations, order, scaling, schedule)


class _BpLsd(LdpcDecoder):
    def _build(self, checks: Any, order: int, **options: Any) -> Any:
        from ldpc import BpLsdDecoder

        method = "lsd_cs" if order else "lsd_0"
        return BpLsdDecoder(checks, lsd_method=method, lsd_order=order, **options)
