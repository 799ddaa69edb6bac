"""Bounded-distance decoding, up to half the designed distance."""

import numpy as np
import sinter

from qsim_codes.algebra._forms import from_symplectic, to_symplectic
from qsim_codes.codes._classical import ClassicalCode, alternant_of
from qsim_codes.codes._construction import Expanded, constituents, unexpanded
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import any_errors
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, checked_batch, through_source
from qsim_codes.errors import InputError


@decoders.register
def unique() -> sinter.Decoder:
    """For codes from BCH, cyclic and Reed-Solomon codes: errors and erasures, by Berlekamp-Massey.

    It corrects e errors and f erasures where 2e + f is below the designed distance. Beyond that it may
    find nothing, and then applies nothing.
    """
    return _Unique()


class _Unique(CodeDecoder):
    capabilities = Capabilities(least_batch=4, needs_errors=False, erasures=True)

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        if isinstance(code.construction, Expanded):
            return checked_batch(code, through_source(code, self.corrector(unexpanded(code))))
        codes = constituents(code)
        if not codes:
            raise InputError(
                "unique needs a code made from BCH, cyclic or Reed-Solomon codes whose roots are distinct "
                f"and lie in a field of at most 2^20 elements, and {code.name} is not one. Use auto."
            )
        some_errors = any_errors(code)

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            words = some_errors(syndromes)
            erased = None if erased is None else np.repeat(erased, code.symbol_size, axis=1)
            if len(codes) == 1:
                large = codes[0].field
                return to_symplectic(large, _nearest_error(codes[0], from_symplectic(large, words), erased))
            halves = zip(codes, np.split(words, 2, axis=1), strict=True)
            return np.hstack([_nearest_error(classical, half, erased) for classical, half in halves])

        return checked_batch(code, correct)


def _nearest_error(code: ClassicalCode, words: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
    """Each word less the codeword within the radius, or zeros where there is none."""
    alternant, own = alternant_of(code), code.field
    if alternant.field is own:
        errors, found = alternant.errors(np.ascontiguousarray(words), erased)
    else:
        errors, found = alternant.errors(alternant.field.embed(words, own), erased)
        errors = alternant.field.restrict(errors, own)
        found &= (errors >= 0).all(axis=1)
    errors[~found] = 0
    return errors
