"""The decoder of error-reduction codes and of the linear-time codes built from them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import sinter

from qsim_codes.codes._construction import Stages, built_by
from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem.bp._solvers import Iterations
from qsim_codes.decoders.syndrome._base import SyndromeProblem
from qsim_codes.decoders.syndrome.linear_time._flipping import Flipping
from qsim_codes.decoders.syndrome.linear_time._wire_graph import WireBelief
from qsim_codes.errors import InputError

Method = Literal["sequential", "parallel", "bp"]


@decoders.register_as("error_reduction")
def error_reduction_decoder(method: Method = "sequential", iterations: Iterations = 200) -> sinter.Decoder:
    """For error_reduction and spielman codes, in linear time: method is sequential, parallel or bp.

    The first two flip bits greedily, one at a time or in rounds, and ignore priors and heralds. ``bp``
    runs belief propagation on the unencoder's graph for at most ``iterations``, and corrects far more.
    The tag on the circuit's first detector names the code and the noise.
    """
    return ErrorReduction(method, iterations)


@dataclass(frozen=True, repr=False)
class ErrorReduction(BuiltInDecoder):
    method: Method
    iterations: int

    capabilities = Capabilities(needs_errors=False)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        tag = problem.tag
        if not (tag.code and tag.code.is_staged):
            raise InputError(
                "error_reduction decodes the code-capacity experiment of error_reduction and spielman codes, "
                f"and this circuit ({tag.code.text if tag.code else 'no code named':.80}) is not one. "
                "Use bp_osd."
            )
        on_code = SyndromeProblem.of(problem)
        stages, (x, y, z) = built_by(on_code.code, Stages), on_code.paulis
        if self.method != "bp":
            return Compiled(problem, Flipping(stages, tag.basis, self.method == "parallel"))
        joint = np.array([[1 - x - y - z, z], [x, y]])
        return Compiled(problem, WireBelief(stages, tag.basis, joint, tag.heralded, self.iterations))
