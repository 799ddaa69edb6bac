"""Approximate codes from list decoding and purity testing (Bergamaschi, Golowich and Gunn, section 4)."""

import functools
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated

from qsim_codes.algebra.fields._field import field
from qsim_codes.approximate_codes._code import KeyedCode, code_of_key
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._stabilizer import StabilizerCode, require_checks
from qsim_codes.codes.composite._concatenated import units
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.list_decoding._choice import list_decoder_of
from qsim_codes.list_decoding._decoder import LONGEST_LIST, ListDecoder
from qsim_codes.spec._arguments import Count, PositiveCount, Range

if TYPE_CHECKING:
    from qsim_codes.approximate_codes._sharing import RobustSharing

FAILURE_BITS = 30
LONGEST_KEY = 128

KeyDigits = Annotated[int, Range(1, LONGEST_KEY)]
FailureBits = Annotated[int, Range(1, 100)]


@families.register
def purity_testing(
    n: Annotated[int, Range(2, 4000)], key_digits: PositiveCount, key: Count, q: int = 2
) -> StabilizerCode:
    """One key's code in the polynomial purity testing family (Barnum et al., 2002), for a prime q.

    With r = n // key_digits it holds (r - 1) key_digits qudits. Any one Pauli error changes them
    unnoticed for at most 2r - 1 of the q^key_digits keys.

    >>> purity_testing(n=12, key_digits=4, key=7).k
    8
    """
    over = field(q)
    if over.m > 1:
        raise InputError(f"purity_testing: q must be prime, such as {over.p}, not {q}.")
    test = PurityTest(q, n, key_digits)
    if key >= q**key_digits:
        raise InputError(f"purity_testing: key must be below {q}^{key_digits}. Lower it, or add key_digits.")
    # Only key 0 gives a CSS code, whose encoder follows the standard form. That form has these logicals too.
    return code_of_key(test, q, key)


@families.register
def private(
    code: StabilizerCode, radius: Count | None = None, key_digits: KeyDigits | None = None
) -> KeyedCode:
    """The message in a purity testing code, in this code. Sender and receiver share a fresh secret key.

    The key picks the true error out of the list. ``radius`` defaults to the list decoder's, and the key
    to the length that keeps the most message with a failure bound of 2^-30.
    """
    return KeyedCode(code, *_tested("private", code, radius, key_digits, FAILURE_BITS), None)


@families.register
def approximate(
    code: StabilizerCode,
    radius: Count | None = None,
    key_digits: KeyDigits | None = None,
    sharing_bits: FailureBits = FAILURE_BITS + 2,
) -> KeyedCode:
    """private(code) with no side channel: each symbol carries a share of the key, on which noise also acts.

    The shares give a wrong key with probability at most 2^-sharing_bits.
    """
    test, radius, bound = _tested("approximate", code, radius, key_digits, FAILURE_BITS + 1)
    return KeyedCode(
        code, test, radius, bound, sharing_of(code.n, radius, test.key_digits, test.p, sharing_bits)
    )


@functools.lru_cache(maxsize=64)
def sharing_of(
    n: int, radius: int, key_digits: int, p: int = 2, failure_bits: int = FAILURE_BITS + 2
) -> "RobustSharing":
    from qsim_codes.approximate_codes._sharing import RobustSharing

    try:
        return RobustSharing(n, radius, key_digits * (p - 1).bit_length(), failure_bits)
    except InputError as error:
        raise InputError(f"the key cannot be shared among {n} symbols at radius {radius}: {error}") from None


def require_private(what: str, code: StabilizerCode, lists: ListDecoder) -> None:
    if lists.bound > LONGEST_LIST:
        raise InputError(
            f"{what}: at radius {lists.radius} a list of {code.name} may pass {LONGEST_LIST:,} entries, "
            "which is more than the decoder keeps. Give a smaller radius."
        )
    if not lists.is_below_distance():
        raise InputError(
            f"{what}: {lists.radius} symbols of {code.name} hold a logical operator, so an adversary could "
            "learn the key. Give a radius below the distance."
        )


def _tested(
    what: str, code: StabilizerCode, radius: int | None, key_digits: int | None, failure_bits: int
) -> tuple[PurityTest, int, float]:
    """A purity test on the code's logical qudits, the radius, and Lemma 4.1's bound."""
    require_checks(code)
    lists, qudits, p = list_decoder_of(code, radius), code.num_logical_qudits, code.field.p
    require_private(what, code, lists)

    def bound(digits: int, blocks: int) -> Fraction:
        return 2 * lists.bound * Fraction(2 * blocks - 1, p**digits)

    if key_digits is None:
        lengths = range(1, min(qudits // 2, LONGEST_KEY) + 1)
        enough = [s for s in lengths if bound(s, qudits // s) <= Fraction(1, 2**failure_bits)]
        if not enough:
            least = next(s for s in range(1, 10_000) if bound(s, 2) <= Fraction(1, 2**failure_bits))
            raise InputError(
                f"{what}: {code.name} is too small. A failure bound of 2^-{FAILURE_BITS} needs {2 * least} "
                f"logical {units(code)}, and it has {qudits}. Choose a larger code, or set key_digits."
            )
        key_digits = max(enough, key=lambda s: (qudits // s - 1) * s)
    if 2 * key_digits > qudits:
        raise InputError(
            f"{what}: key_digits must be at most half of the {qudits} logical {units(code)} of "
            f"{code.name}, not {key_digits}."
        )
    failure_bound = min(1.0, float(bound(key_digits, qudits // key_digits)))
    return PurityTest(p, qudits, key_digits), lists.radius, failure_bound
