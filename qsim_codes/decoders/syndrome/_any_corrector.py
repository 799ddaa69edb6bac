"""Any registered decoder, as a function from a code's syndromes to its errors."""

import numpy as np
import sinter

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import capabilities_of
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._base import CodeDecoder
from qsim_codes.decoders.syndrome._correctors import Corrector
from qsim_codes.decoders.syndrome._herald_levels import error_finder
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import provenance_of

_SEARCHED_SYMBOLS = 16
_FLIP_CHANCE = 0.02


def default_for(code: StabilizerCode) -> sinter.Decoder:
    """A decoder that gives this code's errors, and not only their logical flips."""
    if constituents(code):
        return decoders.build("unique")
    return decoders.build("list" if code.n <= _SEARCHED_SYMBOLS or code.q > 2 else "bp_osd(order=10)")


def corrector_of(decoder: sinter.Decoder, code: StabilizerCode) -> Corrector:
    """The errors that it finds need not have the syndrome. A decoder of error models ignores erasures."""
    if isinstance(decoder, CodeDecoder):
        return decoder.corrector(code)
    name = provenance_of(decoder).given
    if code.q > 2 or not capabilities_of(decoder).needs_errors:
        raise InputError(
            f"{name} cannot give the errors of {code.name}. Use {provenance_of(default_for(code)).given}."
        )
    find = error_finder(decoder, code, np.array([_FLIP_CHANCE]))
    return lambda syndromes, erased: find(gf2.pack_bytes(syndromes))
