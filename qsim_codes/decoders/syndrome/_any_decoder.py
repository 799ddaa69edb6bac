"""Any registered decoder, as a function from a code's syndromes to its errors.

A decoder of DEMs gets a model in which each bit of an error is an observable. Reliabilities reach it as
heralds: each bit has one for each level of its posterior error probability.
"""

import numpy as np
import sinter
from scipy import special

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._construction import constituents
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._syndromes import effects
from qsim_codes.decoders._contract import capabilities_of, compile_decoder
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder
from qsim_codes.errors import InputError
from qsim_codes.spec._provenance import provenance_of

_SEARCHED_SYMBOLS = 16
_FLIP_PROBABILITY = 0.02
# Log odds against an error. The first has no herald. They are closest where an error is likeliest.
_LEVELS = np.array([12, 7.8, 5, 3.1, 1.7, 0.7, 0])
_HERALD_RATE = 1e-3
_LEAST_POSTERIOR = 1e-30


def default_for(code: StabilizerCode) -> sinter.Decoder:
    """A decoder that gives this code's errors, and not only their logical flips."""
    if constituents(code):
        return decoders.build("unique")
    return decoders.build("list" if code.n <= _SEARCHED_SYMBOLS or code.q > 2 else "bp_osd(order=10)")


def syndrome_decoder(decoder: sinter.Decoder, code: StabilizerCode) -> SyndromeDecoder:
    """The errors that it finds need not have the syndrome. A decoder of DEMs ignores erasures."""
    if isinstance(decoder, CodeDecoder):
        return decoder.corrector(code)
    name = provenance_of(decoder).given
    if code.q > 2 or not capabilities_of(decoder).needs_errors:
        raise InputError(
            f"{name} cannot give the errors of {code.name}. Use {provenance_of(default_for(code)).given}."
        )
    find = _error_finder(decoder, code, np.array([_FLIP_PROBABILITY]))
    return lambda syndromes, erased: find(gf2.pack_bytes(syndromes))


def with_heralds(syndromes: np.ndarray, log_odds: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Packed shots: the syndrome and, for each level but the first, the bits that are nearest to it."""
    below = [log_odds < middle for middle in ((levels[:-1] + levels[1:]) / 2).tolist()]
    heralds = [*map(np.not_equal, below, below[1:]), below[-1]]
    return gf2.pack_bytes(np.hstack([syndromes != 0, *heralds]))


def as_log_odds(posteriors: np.ndarray) -> np.ndarray:
    return np.log(1 / np.clip(posteriors, _LEAST_POSTERIOR, 0.5) - 1)


class HeraldLevels:
    """Takes a qubit code's syndromes, and the probability of each bit (x | z) of its error, to errors."""

    def __init__(self, decoder: sinter.Decoder, code: StabilizerCode, levels: np.ndarray = _LEVELS) -> None:
        self._find, self._levels = _error_finder(decoder, code, special.expit(-levels)), levels

    def __call__(self, syndromes: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
        log_odds = as_log_odds(posteriors)
        # The likeliest error does not depend on their scale, so each shot uses all of the levels.
        log_odds *= self._levels[0] / log_odds.max(axis=1, keepdims=True, initial=1e-6)
        return self._find(with_heralds(syndromes, log_odds, self._levels))

    @staticmethod
    def work_with(decoder: sinter.Decoder) -> bool:
        """Whether it follows them on the [[4, 2, 2]] code, where nothing else locates the error."""
        code, errors = CSSCode([[1] * 4], [[1] * 4]), np.tile(np.eye(4, dtype=np.int32), 2)
        correct = HeraldLevels(decoder, code, np.array([8.0, 1.0]))
        return np.array_equal(correct(code.syndrome(errors), np.where(errors, 0.3, 1e-4)), errors)


def _error_finder(decoder: sinter.Decoder, code: StabilizerCode, priors: np.ndarray) -> Predict:
    """A function from packed shots of ``_revealing_model`` to the errors that the decoder finds."""
    decode = compile_decoder(decoder, DecodingProblem.from_model(_revealing_model(code, priors)))
    bits = 2 * code.num_qudits
    return lambda shots: gf2.unpack_bytes(decode.decode_or_give_up(shots).predictions, bits).astype(np.int32)


def _revealing_model(code: StabilizerCode, priors: np.ndarray) -> ErrorModel:
    """Independent bit flips and phase flips, each of which is an observable of its own.

    Each prior after the first gives each bit a herald, which fires with it or alone, as an erasure's does.
    """
    bits, checks = 2 * code.num_qudits, len(code.check_types)
    heralds = bits * (len(priors) - 1)
    flips = gf2.hstack([effects(code, code.stabilizers), gf2.zeros(bits, heralds), gf2.eye(bits)])
    given, own = np.repeat(priors[1:], bits), checks + np.arange(heralds)
    labels = [f"{tags.CHECK}={kind}" for kind in code.check_types] + [tags.HERALD] * heralds
    labels += [f"{tags.LOGICAL}={kind}" for kind in "ZX" for _ in range(code.num_qudits)]
    return ErrorModel(
        checks + heralds,
        np.concatenate([np.full(bits, priors[0]), _HERALD_RATE * given, _HERALD_RATE * (1 - given)]),
        np.concatenate([np.full(bits, NO_HERALD), own, own]),
        gf2.vstack([flips] * len(priors)),
        np.arange(bits + heralds),
        labels,
    )
