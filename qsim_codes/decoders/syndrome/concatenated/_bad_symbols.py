"""Decoding a concatenated code by which of its symbols are bad."""

from dataclasses import dataclass

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import Concatenation
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders._contract import Capabilities, Compiled
from qsim_codes.decoders._problem import DecodingProblem, Paulis
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, SyndromeProblem, checked_batch
from qsim_codes.decoders.syndrome.concatenated._outer_step import OuterStep
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count

_ASSUMED_RATE = 0.1
_TRIALS = 32


@decoders.register
def bad_symbols(
    outer: sinter.Decoder | None = None, trials: Count = _TRIALS, seed: Count = 0
) -> sinter.Decoder:
    """For ael and concatenate codes under symbol noise: finds which symbols are bad, and solves on those.

    A bad symbol hits many inner blocks, so belief propagation pools what they see. It is a heuristic.

    Args:
        outer: The decoder of the outer code, by default as for ``ael``. It gets the shots that are in doubt,
            and every shot of a large code. Time is linear if its own is.
        trials: How many more sets of symbols a shot in doubt may try. A large code tries none.
        seed: The seed of those trials.

    Returns:
        The decoder. Its ``corrector`` assumes that a tenth of the symbols suffer uniformly random errors.
    """
    return BadSymbols(outer, trials, seed)


@dataclass(frozen=True, repr=False)
class BadSymbols(CodeDecoder):
    outer: sinter.Decoder | None = None
    trials: int = _TRIALS
    seed: int = 0

    capabilities = Capabilities(least_batch=16, needs_errors=False)

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        strings = min(code.q**code.symbol_size, 1 << 200) - 1
        pure = _ASSUMED_RATE / (strings + 2)
        return checked_batch(code, self._search(code, (pure, pure * strings, pure), self._outer_step(code)))

    def compile_for(self, problem: DecodingProblem) -> Compiled:
        on_code = SyndromeProblem.of(problem)
        if on_code.keyed_radius is not None:
            raise InputError("bad_symbols makes no use of a key. Use auto.")
        code, readout, outer = on_code.code, on_code.readout, self._outer_step(on_code.code)
        search, blocks = self._search(code, on_code.paulis, outer), Blocks(code)
        logical_digits = outer.logical_digits(readout.basis)

        def decode(shots: np.ndarray) -> np.ndarray:
            seen = readout.read(shots)
            actions = blocks.actions(blocks.taken_apart(search(seen.syndromes, seen.erased)))
            return gf2.pack_bytes(readout.bits_of(logical_digits(blocks.as_outer(actions))))

        return Compiled(
            problem, on_code.in_slices(decode), bad_symbols(outer.decoder, self.trials, self.seed)
        )

    def _search(self, code: StabilizerCode, paulis: Paulis, outer: OuterStep) -> SyndromeDecoder:
        from qsim_codes.decoders.syndrome.concatenated._symbol_search import SymbolSearch  # It loads numba.

        return SymbolSearch(code, paulis, outer, self.trials, self.seed)

    def _outer_step(self, code: StabilizerCode) -> OuterStep:
        if not isinstance(code.construction, Concatenation):
            raise InputError(
                f"bad_symbols needs a code made by ael or concatenate, and {code.name} is not one. Use auto."
            )
        return OuterStep(code.construction.outer, self.outer, True, "Choose another outer decoder.")
