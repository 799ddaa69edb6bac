"""The relay-bp package's Relay-BP."""

from dataclasses import dataclass
from typing import Annotated

import sinter

from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem.bp._solvers import Iterations
from qsim_codes.decoders.dem.external._adapter import CheckMatrices, ThirdPartyDecoder
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Range

_Gamma = Annotated[float, Range(-1, 1)]


@decoders.register
def relay_bp(
    gamma0: _Gamma = 0.1,
    first_iterations: Iterations = 80,
    legs: Annotated[int, Range(0, 10**6)] = 60,
    leg_iterations: Iterations = 60,
    gammas: tuple[_Gamma, _Gamma] = (-0.24, 0.66),
    solutions: Annotated[int, Range(1, 10**6)] = 1,
) -> sinter.Decoder:
    """Relay-BP by the relay-bp package (the peers extra), in 32-bit floats on one thread.

    The first leg has memory strength ``gamma0``. Each of the ``legs`` after it draws strengths from
    the interval ``gammas``. The answer is the likeliest of the first ``solutions`` found.
    """
    if not gammas[0] < gammas[1]:
        raise InputError(f"relay_bp: gammas must be [low, high] with low below high, not {list(gammas)}.")
    return _RelayBp(gamma0, first_iterations, legs, leg_iterations, gammas, solutions)


@dataclass(frozen=True, repr=False)
class _RelayBp(ThirdPartyDecoder):
    module = "relay_bp"
    package = "relay-bp"

    gamma0: float
    first_iterations: int
    legs: int
    leg_iterations: int
    gammas: tuple[float, float]
    solutions: int

    def _solver(self, matrices: CheckMatrices) -> Predict:
        from relay_bp import ObservableDecoderRunner, RelayDecoderF32

        decoder = RelayDecoderF32(
            matrices.checks,
            error_priors=matrices.priors,
            gamma0=self.gamma0,
            pre_iter=self.first_iterations,
            num_sets=self.legs,
            set_max_iter=self.leg_iterations,
            gamma_dist_interval=self.gammas,
            stop_nconv=self.solutions,
        )
        runner = ObservableDecoderRunner(decoder, matrices.observables, include_decode_result=False)
        return lambda syndromes: runner.decode_observables_batch(
            syndromes, parallel=False, progress_bar=False
        )
