"""Belief propagation, alone or with ordered-statistics decoding."""

import functools
from dataclasses import dataclass

import sinter

from qsim_codes import kernels
from qsim_codes.decoders._contract import ModelDecoder
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.decoders.dem.bp._solvers import ONE, Iterations, Scaling, Solver, as_graph, message_limit
from qsim_codes.spec._arguments import Count


@decoders.register
def bp(iterations: Iterations = 30, scaling: Scaling = 0.85) -> sinter.Decoder:
    """Layered min-sum belief propagation, 32 shots at a time.

    A shot that has not converged within ``iterations`` keeps its last guess, which need not
    explain its syndrome. That is common on topological codes; use ``bp_osd`` there.
    """
    return MinSum(iterations, scaling, None)


@dataclass(frozen=True, repr=False)
class MinSum(ModelDecoder):
    iterations: int
    scaling: float
    order: int | None

    def _prepare(self, model: ErrorModel) -> Predict:
        graph = as_graph(model)
        state = (kernels.new_lanes(graph), self.iterations, round(self.scaling * ONE), message_limit(graph))
        return Solver(graph, functools.partial(kernels.min_sum, graph, *state), self.order)


@decoders.register
def bp_osd(iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.85) -> sinter.Decoder:
    """Min-sum belief propagation, then ordered-statistics decoding where that does not converge.

    An ``order`` above 0 adds the combination sweep of Roffe and others (2020), and is capped at the
    number of columns outside the basis. On erasure noise the result is maximum likelihood.
    """
    return MinSum(iterations, scaling, order)
