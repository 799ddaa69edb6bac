"""Belief propagation, alone or with ordered-statistics decoding."""

from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import Iterations, PropagatingDecoder, Scaling, Solver, as_graph
from qsim_codes.kernels.bp._arrays import Legs
from qsim_codes.spec._arguments import Count


@decoders.register
def bp(iterations: Iterations = 30, scaling: Scaling = 0.85) -> sinter.Decoder:
    """Layered min-sum belief propagation, 32 shots at a time.

    A shot that has not converged within ``iterations`` keeps its last guess, which need not
    explain its syndrome. That is common on topological codes; use ``bp_osd`` there.
    """
    return MinSum(iterations, scaling, None)


@dataclass(frozen=True, repr=False)
class MinSum(PropagatingDecoder):
    iterations: int
    scaling: float
    order: int | None

    def solver(self, model: ErrorModel) -> Solver:
        none = np.zeros(0, np.int16)
        one_leg = Legs(self.iterations, 0, 1, 0, 0, 0, none, none)
        return Solver(as_graph(model), one_leg, self.scaling, self.order)


@decoders.register
def bp_osd(iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.85) -> sinter.Decoder:
    """Min-sum belief propagation, then ordered-statistics decoding where that does not converge.

    An ``order`` above 0 adds the combination sweep of Roffe and others (2020), and is capped at the
    number of columns outside the basis. On erasure noise the result is maximum likelihood.
    """
    return MinSum(iterations, scaling, order)
