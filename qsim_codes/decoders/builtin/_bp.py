"""Belief propagation alone."""

from dataclasses import dataclass

import sinter

from qsim_codes.decoders._base import Decode, ModelDecoder
from qsim_codes.decoders._belief import Iterations, Scaling, as_problem
from qsim_codes.decoders._model import ErrorModel
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._solvers import min_sum_solver


@decoders.register
def bp(iterations: Iterations = 30, scaling: Scaling = 0.85) -> sinter.Decoder:
    """Layered min-sum belief propagation, 32 shots at a time.

    A shot that has not converged after ``iterations`` sweeps keeps its last guess, which need not
    explain its syndrome. That is common on topological codes; use ``bp_osd`` there.
    """
    return MinSum(iterations, scaling, None)


@dataclass(frozen=True, repr=False)
class MinSum(ModelDecoder):
    iterations: int
    scaling: float
    order: int | None

    def _prepare(self, model: ErrorModel) -> Decode:
        return min_sum_solver(as_problem(model), self.iterations, self.scaling, self.order)
