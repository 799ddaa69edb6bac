"""Belief propagation with ordered-statistics decoding."""

import sinter

from qsim_codes.decoders._belief import Iterations, Scaling
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.builtin._bp import MinSum
from qsim_codes.spec._arguments import Count


@decoders.register
def bp_osd(iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.85) -> sinter.Decoder:
    """Min-sum belief propagation, then ordered-statistics decoding where that does not converge.

    An ``order`` above 0 adds the combination sweep of Roffe and others (2020), and is capped at the
    number of columns outside the basis. On erasure noise the result is maximum likelihood.
    """
    return MinSum(iterations, scaling, order)
