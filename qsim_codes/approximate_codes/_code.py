"""Codes that depend on a random key, and so correct more than any fixed code, nearly always."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from qsim_codes.algebra._field_matrices import compressed
from qsim_codes.algebra.fields._large_field import to_digits
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._operators import Operators
from qsim_codes.codes._stabilizer import Definition, StabilizerCode, redefined
from qsim_codes.codes.composite._concatenated import StackedCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count, checked
from qsim_codes.spec._provenance import short_digest

if TYPE_CHECKING:
    from qsim_codes.approximate_codes._blockwise import BlockTests
    from qsim_codes.approximate_codes._pieces import SharingInPieces
    from qsim_codes.approximate_codes._sharing import RobustSharing


class Keying(NamedTuple):
    """The public code, the keyed test on its message, and how the key travels, if not privately."""

    base: StabilizerCode
    test: "PurityTest | BlockTests"
    sharing: "RobustSharing | SharingInPieces | None"


class KeyedCode(StabilizerCode):
    """A stabilizer code for each key. Get one from ``private``, ``approximate``, ``keyed_ael`` or the like.

    It has no checks until ``with_key`` fixes them. Whatever an adversary does to ``radius`` symbols, the
    decoded state is within ``failure_bound`` of the message, in the diamond norm.
    """

    def __init__(
        self,
        base: StabilizerCode,
        test: "PurityTest | BlockTests",
        radius: int,
        bound: float,
        sharing: "RobustSharing | SharingInPieces | None",
    ) -> None:
        operators = Operators(base.field, base.num_qudits).knowing(num_logical_qudits=test.message)
        super().__init__(Definition(operators, symbol_size=base.symbol_size))
        self.keying = Keying(base, test, sharing)
        self._radius, self._bound = radius, bound

    @property
    def radius(self) -> int:
        return self._radius

    @property
    def failure_bound(self) -> float:
        # A wrong key, with some probability, moves the state by up to twice that in this norm.
        return min(1.0, self._bound + (2 * self.keying.sharing.failure_bound if self.keying.sharing else 0))

    @property
    def key_digits(self) -> int:
        """The length of the key, in digits over the prime field."""
        return self.keying.test.key_digits

    @property
    def share_bits(self) -> int:
        """The bits that each symbol carries of the key, or 0 if the key travels privately."""
        return self.keying.sharing.share_bits if self.keying.sharing else 0

    @property
    def rate(self) -> float:
        """The message's fraction of all that is sent, with the key's shares counted."""
        return self.num_logical_qudits / (
            self.num_qudits + self.n * self.share_bits / math.log2(self.field.p)
        )

    @property
    def singleton_bound(self) -> float:
        """n (1 - rate) / 2: no code of this length and rate, approximate or not, survives more symbols."""
        return self.n * (1 - self.rate) / 2

    @property
    def exact_limit(self) -> int:
        """The most symbols that an exact code of this length and rate can correct: n (1 - rate) / 4."""
        return math.floor(self.singleton_bound / 2 + 1e-9)

    @property
    def is_css(self) -> bool:
        return False

    def with_key(self, key: int) -> StabilizerCode:
        """The stabilizer code of one key, from 0 to p^key_digits - 1, over the prime field."""
        p = self.field.p
        if checked(key, Count, "key") >= p**self.key_digits:
            raise InputError(f"key must be below {p}^{self.key_digits}, not {key}.")
        code = code_of_key(self.keying.test, p, int(key), has_standard_logicals=False)
        return StackedCode(code, self.keying.base)

    @property
    def operators(self) -> NoReturn:
        raise InputError(
            f"the checks of {self.name} depend on its key. It runs in a study of the channel experiment, "
            "and in Python with_key(key) gives one of its stabilizer codes."
        )

    def __content_digest__(self) -> str:
        settings = f"{self.keying.base.__content_digest__()} {guarantees(self)}"
        return short_digest(settings.encode())


class AuthenticatedCode(KeyedCode):
    """A keyed code that authenticates each symbol of ``outer``. The public code has no checks."""

    outer: StabilizerCode
    corrects_errors: bool
    """Whether its bound counts on a decoder that also corrects the bad symbols that pass their tests."""

    def __content_digest__(self) -> str:
        return short_digest(f"{self.outer.__content_digest__()} {guarantees(self)}".encode())


def code_of_key(test: "PurityTest | BlockTests", p: int, key: int, **known: Any) -> StabilizerCode:
    """One key's code, with the test's own logical operators."""
    checks, x, z = test.operators(to_digits(key, p, test.key_digits))
    code = StabilizerCode(checks, q=p)
    logicals = compressed(code.field, x), compressed(code.field, z)
    return redefined(code, operators=code.operators.knowing(logicals=logicals, **known))


def underlying(code: StabilizerCode) -> StabilizerCode:
    """The public code on whose symbols the noise acts."""
    return code.keying.base if isinstance(code, KeyedCode) else code


def guarantees(code: KeyedCode) -> dict[str, Any]:
    keys = ("radius", "failure_bound", "rate", "exact_limit", "singleton_bound", "key_digits", "share_bits")
    return {key: getattr(code, key) for key in keys}
