"""Decoding the X and Z errors of a Reed-Solomon code together, as one interleaved word."""

import numpy as np
import sinter

from qsim_codes.algebra.fields._alternant import Alternant
from qsim_codes.codes._classical import alternant_of
from qsim_codes.codes._construction import Expanded, constituents, unexpanded
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import any_errors
from qsim_codes.decoders._contract import Capabilities
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, checked_batch, through_source
from qsim_codes.errors import InputError
from qsim_codes.list_decoding._algebraic import has_list_recovery
from qsim_codes.list_decoding._interleaved import SharedLocator


@decoders.register
def interleaved() -> sinter.Decoder:
    """For CSS Reed-Solomon codes: one locator for X and Z, which corrects random errors up to 2(d - 1)/3.

    It keeps whatever ``unique`` finds, so it corrects every error that ``unique`` does. Past that it
    relies on the X and Z errors being random and on the same symbols, and guarantees nothing.

    Returns:
        The decoder. It applies nothing to a half, X or Z, for which it finds no error.

    References:
        Bleichenbacher, Kiayias and Yung (2003); Schmidt, Sidorenko and Bossert (2009).
    """
    return _Interleaved()


def is_interleaved(code: StabilizerCode) -> bool:
    """Whether its X and Z errors are checked by Reed-Solomon codes on the same points."""
    if not has_list_recovery(code):
        return False
    x, z = map(alternant_of, constituents(code))
    return min(x.redundancy, z.redundancy) > 0 and np.array_equal(x.points, z.points)


class _Interleaved(CodeDecoder):
    capabilities = Capabilities(least_batch=4, needs_errors=False, erasures=True)

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:
        if not is_interleaved(unexpanded(code)):
            raise InputError(
                "interleaved needs a CSS code made from two Reed-Solomon codes on the same points, and "
                f"{code.name} is not one. Use auto."
            )
        if isinstance(code.construction, Expanded):
            return checked_batch(code, through_source(code, self.corrector(unexpanded(code))))
        checks, some_errors = [alternant_of(each) for each in constituents(code)], any_errors(code)
        locator = SharedLocator(*checks)

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            erased = None if erased is None else np.repeat(erased, code.symbol_size, axis=1)
            return _errors(checks, locator, np.split(some_errors(syndromes), 2, axis=1), erased)

        return checked_batch(code, correct)


def _errors(
    checks: list[Alternant], locator: SharedLocator, words: list[np.ndarray], erased: np.ndarray | None
) -> np.ndarray:
    """Each half alone. Where one is found it locates the other, and where neither is they share a locator."""
    (x, has_x), (z, has_z) = (checks[half].errors(words[half], erased) for half in (0, 1))
    suspects, is_located = (x != 0) | (z != 0) | (False if erased is None else erased), has_x | has_z
    if len(hard := np.flatnonzero(~is_located)):
        suspects[hard], is_located[hard] = locator.supports(
            [half[hard] for half in words], None if erased is None else erased[hard]
        )
    for half, (errors, is_found) in enumerate([(x, has_x), (z, has_z)]):
        left = is_located & ~is_found
        errors[left] = checks[half].errors(words[half][left], suspects[left])[0]
    return np.hstack([x, z])
