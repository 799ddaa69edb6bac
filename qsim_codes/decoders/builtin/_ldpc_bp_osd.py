"""The ldpc package's BP-OSD."""

from typing import Any

import sinter

from qsim_codes.decoders._belief import Iterations, Scaling
from qsim_codes.decoders._ldpc import LdpcDecoder, Schedule
from qsim_codes.decoders._registry import decoders
from qsim_codes.spec._arguments import Count


@decoders.register
def ldpc_bp_osd(
    iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.625, schedule: Schedule = "parallel"
) -> sinter.Decoder:
    """Min-sum and ordered statistics by the ldpc package (the peers extra).

    An ``order`` above 0 is the combination sweep, capped at the number of columns outside the basis.
    """
    return _BpOsd(iterations, order, scaling, schedule)


class _BpOsd(LdpcDecoder):
    def _build(self, checks: Any, order: int, **options: Any) -> Any:
        from ldpc import BpOsdDecoder

        method = "osd_cs" if order else "osd_0"
        return BpOsdDecoder(checks, osd_method=method, osd_order=order, **options)
