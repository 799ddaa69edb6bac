"""One code, noise and decoder, solved exactly."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact._checks import decoding_cost, require_memory
from qsim_codes.exact._codes import DenseCode, dense_code
from qsim_codes.exact._decoders import ExactDecoder, ExactResult, exact_decoders
from qsim_codes.exact._noise import DenseNoise, dense_noise
from qsim_codes.exact._noisy_code import NoisyBlocks, after_noise, blocks_cost
from qsim_codes.spec._arguments import Probability, checked

_SMALL = 1 << 26  # Complex numbers. Up to here a factor is used, since it keeps more digits.


def decode_exactly(code: Any, noise: Any, p: float | None = None, decoder: Any = "c_to_q") -> ExactResult:
    """The exact errors of a small code under any noise. Each argument is a spec or an object.

    >>> result = decode_exactly("four_qubit_damping", "amplitude_damping", 0.01, "petz")
    >>> result.quantum_error < 0.001
    True
    """
    return ExactProblem(dense_code(code), dense_noise(noise), p).solver(exact_decoders.build(decoder))()


class ExactProblem:
    """A code under noise, checked for fit and size before anything large is made."""

    def __init__(self, code: DenseCode, noise: DenseNoise, p: float | None) -> None:
        if noise.takes_p != (p is not None):
            raise InputError(
                f"{noise.name} needs p, such as --p 0.01." if noise.takes_p else f"{noise.name} takes no p."
            )
        self._code, self._kraus = code, noise.operators(checked(p or 0, Probability, "p"))
        (size, self._d), (count, made, taken) = code.shape, self._kraus.shape
        self._sites = next((sites for sites in range(1, size.bit_length()) if taken**sites == size), 0)
        if not self._sites:
            raise InputError(
                f"{noise.name} acts on dimension {taken}, but {code.name} has {size}, no power of that."
            )
        self._output = made**self._sites
        environment = min(count**self._sites, self._output * self._d * count)
        as_factor = decoding_cost(self._output, environment, self._d)
        as_blocks = blocks_cost(self._output, self._d, self._kraus, self._sites)
        self._uses_blocks = as_factor > max(as_blocks, _SMALL)
        require_memory(min(as_factor, as_blocks), f"{code.name} under {noise.name}")

    def solver(self, decoder: ExactDecoder) -> Callable[[], ExactResult]:
        """The decoder's fit is checked now, and the work is left to the call."""
        decoder.require_fit(self._output, self._d)
        return lambda: decoder.result(self.noisy())

    def noisy(self) -> np.ndarray | NoisyBlocks:
        apply = NoisyBlocks if self._uses_blocks else after_noise
        return apply(self._code.isometry, self._kraus, self._sites)
