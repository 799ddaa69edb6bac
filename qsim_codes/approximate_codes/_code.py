"""Codes that depend on a random key, and so correct more than any fixed code, nearly always."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from qsim_codes.algebra._field_matrices import compressed
from qsim_codes.algebra.fields._large_field import to_digits
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._concatenated import StackedCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count, checked
from qsim_codes.spec._provenance import short_digest

if TYPE_CHECKING:
    from qsim_codes.approximate_codes._blockwise import BlockTests
    from qsim_codes.approximate_codes._sharing import RobustSharing


class KeyedCode(StabilizerCode):
    """A stabilizer code for each key. Get one from ``private``, ``approximate`` or ``keyed_ael``.

    It has no checks until ``with_key`` fixes them. Whatever an adversary does to ``radius`` symbols, the
    decoded state is within ``failure_bound`` of the message, in the diamond norm.
    """

    def __init__(
        self,
        base: StabilizerCode,
        test: "PurityTest | BlockTests",
        radius: int,
        bound: float,
        sharing: "RobustSharing | None",
    ) -> None:
        self._base, self._test, self._sharing = base, test, sharing
        self._radius, self._bound = radius, bound
        self._field, self._num_qubits = base._field, base._num_qubits
        self._symbol_size, self._known_distance = base.symbol_size, None
        self._num_logical_qubits = test.message

    @property
    def radius(self) -> int:
        return self._radius

    @property
    def failure_bound(self) -> float:
        # A wrong key, with some probability, moves the state by up to twice that in this norm.
        return min(1.0, self._bound + (2 * self._sharing.failure_bound if self._sharing else 0))

    @property
    def key_digits(self) -> int:
        """The length of the key, in digits over the prime field."""
        return self._test.key_digits

    @property
    def share_bits(self) -> int:
        """The bits that each symbol carries of the key, or 0 if the key travels privately."""
        return self._sharing.share_bits if self._sharing else 0

    @property
    def rate(self) -> float:
        """The message's share of all that is sent, with the key's shares counted."""
        return self._num_logical_qubits / (
            self._num_qubits + self.n * self.share_bits / math.log2(self._field.p)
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
        return StackedCode(self._test_code(self._digits(key)), self._base)

    def _digits(self, key: int) -> np.ndarray:
        p = self._field.p
        if checked(key, Count, "key") >= p**self.key_digits:
            raise InputError(f"key must be below {p}^{self.key_digits}, not {key}.")
        return to_digits(int(key), p, self.key_digits)

    def _test_code(self, digits: np.ndarray) -> StabilizerCode:
        checks, x, z = self._test.operators(digits)
        code = StabilizerCode(checks, q=self._field.p)
        code._logicals = compressed(code._field, x), compressed(code._field, z)
        code._has_standard_logicals = False
        return code

    def _facts(self) -> dict[str, Any]:
        keys = (
            "radius",
            "failure_bound",
            "rate",
            "exact_limit",
            "singleton_bound",
            "key_digits",
            "share_bits",
        )
        return {key: getattr(self, key) for key in keys}

    def _require_checks(self) -> NoReturn:
        raise InputError(
            f"the checks of {self.name} depend on its key. It runs in a study of the channel experiment, "
            "and in Python with_key(key) gives one of its stabilizer codes."
        )

    def __getattr__(self, name: str) -> Any:
        if name in ("_stabilizers", "_signs"):
            self._require_checks()
        raise AttributeError(name)

    @property
    def _expanded(self) -> StabilizerCode:
        self._require_checks()

    @cached_property
    def _logicals(self) -> Any:
        self._require_checks()

    def _content_digest(self) -> str:
        settings = f"{self._base._content_digest()} {self._facts()}"
        return short_digest(settings.encode())


def underlying(code: StabilizerCode) -> StabilizerCode:
    """The public code whose symbols noise strikes."""
    return code._base if isinstance(code, KeyedCode) else code
