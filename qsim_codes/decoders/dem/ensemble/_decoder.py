"""The ensemble decoder."""

from dataclasses import dataclass
from typing import Annotated

import sinter

from qsim_codes.decoders._contract import BuiltInDecoder, Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem.ensemble._efforts import EFFORTS
from qsim_codes.decoders.dem.ensemble._escalation import Escalation
from qsim_codes.spec._arguments import Count, Range


@decoders.register
def ensemble(effort: Annotated[int, Range(1, 3)] = 2, seed: Count = 0) -> sinter.Decoder:
    """Belief propagation, then a search for the likeliest logical class wherever a shot is in doubt.

    It takes any detector error model, and needs no tags, coordinates or training. A shot's answer does not
    depend on the other shots of its batch.

    Args:
        effort: 1 searches once, and only where belief propagation does not converge. 2 searches unless two
            runs agree, with up to 16 members, and sums over degenerate errors in close cases. 3 searches
            every shot, with up to 60 members.
        seed: The seed of the members' perturbed priors, and of the order of the detectors.

    Returns:
        The decoder. It gives a confidence on request.

    References:
        The rewired graph is that of Maan et al. (2025), arXiv:2510.14060.
    """
    return _Ensemble(effort, seed)


@dataclass(frozen=True, repr=False)
class _Ensemble(BuiltInDecoder):
    effort: int
    seed: int

    capabilities = Capabilities(confidence=True)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        decode = Escalation(problem.model, EFFORTS[self.effort], self.seed, problem.wants_confidence)
        return Compiled.of_model(problem, decode)
