"""Decoding a concatenated code from the inside out."""

from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import Concatenation
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders._contract import Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Decode
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, SyndromeProblem, checked_batch
from qsim_codes.decoders.syndrome.concatenated._inner_blocks import InnerBlocks
from qsim_codes.decoders.syndrome.concatenated._outer_step import OuterStep
from qsim_codes.errors import InputError

_RARE = 1e-4
"""The probability of an error on a symbol where no noise is given: small, so that low weights win."""


@decoders.register_as("ael")
def ael_decoder(outer: sinter.Decoder | None = None, reliabilities: bool = True) -> sinter.Decoder:
    """For ael and concatenate codes: each inner block, and then the outer code by the decoder `outer`.

    By default that is chosen for the outer code. With ``reliabilities`` it is told how likely each block
    is to be wrong; one that cannot use this runs without, and warns. Time is linear if its own is.
    """
    return _Ael(outer, reliabilities)


@dataclass(frozen=True, repr=False)
class _Ael(CodeDecoder):
    outer: sinter.Decoder | None
    reliabilities: bool

    capabilities = Capabilities(needs_errors=False)

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        outer, others = self._outer_step(code), min(code.q**code.symbol_size, 1 << 60) - 1
        pure = _RARE / (others + 2)
        blocks, inner = Blocks(code), InnerBlocks(code, (pure, pure * others, pure))

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            of_blocks, of_outer = blocks.split(syndromes)
            errors = outer(of_outer, *inner.guesses(of_blocks, erased))
            return inner.errors(of_blocks, blocks.as_actions(errors))

        return checked_batch(code, correct)

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        on_code = SyndromeProblem.of(problem)
        if on_code.has_keyed_blocks:
            # It loads scipy's statistics.
            from qsim_codes.decoders.syndrome.concatenated._keyed import KeyedBlocks

            return Compiled(problem, on_code.in_slices(KeyedBlocks(on_code, self.outer), 4), self)
        outer = self._outer_step(on_code.code)
        choice = ael_decoder(outer.decoder, outer.uses_reliabilities)
        return Compiled(problem, self._decode(on_code, outer), choice)

    def _decode(self, on_code: SyndromeProblem, outer: OuterStep) -> Decode:
        """The logical operators are the outer code's, so the errors on the blocks are never needed."""
        if on_code.keyed_radius is not None:
            return self._decode_for(on_code)
        code, readout = on_code.code, on_code.readout
        blocks, inner = Blocks(code), InnerBlocks(code, on_code.paulis)
        logical_digits = outer.logical_digits(readout.basis)

        def decode(shots: np.ndarray) -> np.ndarray:
            seen = readout.read(shots)
            of_blocks, of_outer = blocks.split(seen.syndromes)
            errors = outer(of_outer, *inner.guesses(of_blocks, seen.erased))
            return gf2.pack_bytes(readout.bits_of(logical_digits(errors)))

        return on_code.in_slices(decode)

    def _outer_step(self, code: StabilizerCode) -> OuterStep:
        if not isinstance(code.construction, Concatenation):
            raise InputError(
                f"the decoder ael needs a code made by ael or concatenate, and {code.name} is not one. "
                "Use auto."
            )
        return OuterStep(code.construction.outer, self.outer, self.reliabilities)
