"""One code, noise and decoder, solved exactly."""

from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact import _erasure as erasure
from qsim_codes.exact._assuming import Assuming
from qsim_codes.exact._checks import decoding_cost, require_memory
from qsim_codes.exact._codes import DenseCode, dense_code
from qsim_codes.exact._decoders import DecodingSetting, ExactDecoder, ExactResult, exact_decoders
from qsim_codes.exact._noise import DenseNoise, dense_noise
from qsim_codes.exact._noisy_code import Branch, Noisy, NoisyBlocks, after_noise, blocks_cost
from qsim_codes.exact._qudits import Qudits
from qsim_codes.spec._arguments import Probability, Range, checked

_SMALL = 1 << 26  # Complex numbers. Up to here a factor is used, since it keeps more digits.


def decode_exactly(code: Any, noise: Any, p: float | None = None, decoder: Any = "c_to_q") -> ExactResult:
    """The exact errors of a small code under any noise. Each argument is a spec or an object.

    Args:
        code: A stabilizer code over any field, or a code that is given by its vectors.
        noise: Pauli noise, erasure, or a channel such as ``amplitude_damping`` or ``kraus``.
        p: The strength of the noise, unless it takes none.
        decoder: ``c_to_q``, ``petz``, ``optimal`` or ``syndrome``. It is built for this noise, unless
            ``assuming`` names another.

    Returns:
        The errors of a decoded Bell pair, and the figures that only this decoder has.

    >>> result = decode_exactly("four_qubit_damping", "amplitude_damping", 0.01, "petz")
    >>> result.quantum_error < 0.001
    True
    """
    return ExactProblem(dense_code(code), dense_noise(noise), p).solver(exact_decoders.build(decoder))()


def recovery_operators(
    code: Any,
    noise: Any,
    p: float | None = None,
    decoder: Any = "c_to_q",
    *,
    erased: Sequence[int] | None = None,
) -> np.ndarray:
    """The Kraus operators of the recovery that ``decode_exactly`` applies, given the same arguments.

    Args:
        code, noise, p, decoder: As for ``decode_exactly``.
        erased: Under erasure, the erased qudits, counted from 0. The operators are then those for this
            pattern, and act on the other qudits in their order. Without it they act on all qudits, each
            with one more level, the last, which marks an erasure.

    Returns:
        A complex array of shape (operators, K, D), from the D levels after the noise to the K logical
        states; qudit 0 is the most significant. The R^dagger R sum to the identity.
        ``c_to_q(form="simple")`` has K + 1 rows, of which the last means failure.

    >>> recovery_operators("repetition(3)", "bit_flip", 0.1, "syndrome").shape
    (4, 2, 8)
    """
    problem = ExactProblem(dense_code(code), dense_noise(noise), p)
    return problem.operators(exact_decoders.build(decoder), erased)


class ExactProblem:
    """A code under noise, checked for fit and size before anything large is made."""

    def __init__(self, code: DenseCode, noise: DenseNoise, p: float | None) -> None:
        if noise.takes_p != (p is not None):
            raise InputError(
                f"{noise.name} needs p, such as --p 0.01." if noise.takes_p else f"{noise.name} takes no p."
            )
        self.code, self.noise, self.p = code, noise, checked(p, Probability, "p") if noise.takes_p else None
        site = Qudits(code.sites[0], code.symbol_width if noise.on_symbols else 1)
        self._kraus, self._name = noise.operators(self.p or 0, site), f"{code.name} under {noise.name}"
        (size, self._d), (count, made, taken) = code.shape, self._kraus.shape
        sites = next((sites for sites in range(1, size.bit_length()) if taken**sites == size), 0)
        if not sites:
            raise InputError(
                f"{noise.name} acts on dimension {taken}, but {code.name} has {size}, no power of that."
            )
        self._sites, self.output = Qudits(taken, sites), made**sites
        self._environment = min(count**sites, self.output * self._d * count)
        self.as_factor = decoding_cost(self.output, self._environment, self._d)
        self.as_blocks = blocks_cost(self.output, self._d, self._kraus, sites)

    def solver(self, decoder: ExactDecoder) -> Callable[[], ExactResult]:
        """The sizes and the decoder's fit are checked now, and the work is left to the call."""
        decoder, assumed = self._assumption(decoder)
        if self.noise.is_erasure and assumed.noise.is_erasure and decoder.takes_patterns:
            erasure.require_patterns_in_reach(self._sites, self._d, self._name)
            support = max(output for output, _ in erasure.pattern_sizes(self._sites, self._d))
            fitted = decoder.fitted(DecodingSetting(self.code, self.output, support, is_split=True))
            return lambda: fitted.result(self._patterns(), self.code.logical)
        as_factor, as_blocks = max(self.as_factor, assumed.as_factor), max(self.as_blocks, assumed.as_blocks)
        require_memory(min(as_factor, as_blocks), self._name)
        uses_blocks = as_factor > max(as_blocks, _SMALL)
        fitted = decoder.fitted(assumed.setting(uses_blocks))

        def solve() -> ExactResult:
            actual = self.noisy(uses_blocks)
            branch = Branch(actual if assumed is self else assumed.noisy(uses_blocks), actual)
            return fitted.result([branch], self.code.logical)

        return solve

    def operators(self, decoder: ExactDecoder, erased: Sequence[int] | None) -> np.ndarray:
        decoder, assumed = self._assumption(decoder)
        what = f"the recovery of {self._name}"
        if erased is None:
            advice = " Or ask for one pattern with erased=[...]." * self.noise.is_erasure
            require_memory(assumed.as_factor + self._choi_cost(self.output), what, advice)
            fitted, noisy = decoder.fitted(assumed.setting(False)), assumed.noisy(False)
            return fitted.recovery(Branch(noisy, noisy)).kraus(self.output)
        if not (self.noise.is_erasure and assumed.noise.is_erasure and decoder.takes_patterns):
            raise InputError("erased needs erasure noise, and a decoder that is built for it without povms.")
        erased = checked(erased, list[Annotated[int, Range(0, self._sites.count - 1)]], "erased")
        if len(set(erased)) < len(erased):
            raise InputError(f"erased names a qudit twice: {erased}.")
        support, environment = erasure.pattern_sizes(self._sites, self._d)[len(erased)]
        output, isometry = self._sites.levels ** (self._sites.count - len(erased)), self.code.isometry
        require_memory(decoding_cost(output, environment, self._d) + self._choi_cost(output), what)
        fitted = decoder.fitted(DecodingSetting(self.code, output, support, is_split=True))
        noisy = erasure.without(isometry, self._sites, erased)
        origin = None if self.p == 1 else erasure.intact(isometry)
        return fitted.recovery(Branch(noisy, noisy, origin=origin)).kraus(output)

    def setting(self, uses_blocks: bool) -> DecodingSetting:
        support = self.output if uses_blocks else min(self.output, self._environment * self._d)
        return DecodingSetting(self.code, self.output, support)

    def noisy(self, uses_blocks: bool) -> Noisy:
        apply = NoisyBlocks if uses_blocks else after_noise
        return apply(self.code.isometry, self._kraus, self._sites.count)

    def _patterns(self) -> Iterable[Branch]:
        return erasure.erasure_branches(self.code.isometry, self._sites, self.p or 0)

    def _choi_cost(self, output: int) -> int:
        return 6 * ((self._d + 1) * output) ** 2

    def _assumption(self, decoder: ExactDecoder) -> tuple[ExactDecoder, "ExactProblem"]:
        """The decoder itself, and the problem that it is built for."""
        if not isinstance(decoder, Assuming):
            return decoder, self
        assumed = ExactProblem(self.code, *decoder.assumed(self.noise, self.p))
        if assumed.output != self.output:
            raise InputError(
                f"a decoder for {assumed.noise.name} acts on dimension {assumed.output}, but "
                f"{self._name} has dimension {self.output}. Assume noise with the same output."
            )
        is_same = (assumed.noise.name, assumed.p) == (self.noise.name, self.p)
        return decoder.decoder, self if is_same else assumed
