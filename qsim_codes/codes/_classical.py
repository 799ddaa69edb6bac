"""Classical linear codes, the ingredients of product constructions."""

from functools import cached_property
from typing import Any

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.errors import InputError


class ClassicalCode:
    """The binary linear code with the parity checks in the rows of ``checks``.

    >>> ClassicalCode([[1, 1, 0], [0, 1, 1], [1, 0, 1]]).k
    1
    """

    def __init__(self, checks: Any) -> None:
        self._checks = gf2.from_user(checks, "a classical code's checks")
        if self.n == 0:
            raise InputError("a classical code's checks have no columns. A code needs at least one bit.")

    @property
    def checks(self) -> Matrix:
        return gf2.frozen(self._checks)

    @property
    def n(self) -> int:
        return self._checks.shape[1]

    @property
    def num_checks(self) -> int:
        return self._checks.shape[0]

    @property
    def k(self) -> int:
        return self.n - self._rank

    @cached_property
    def _rank(self) -> int:
        return gf2.rank(self._checks)

    def _content_digest(self) -> str:
        return gf2.digest(self._checks)

    def __repr__(self) -> str:
        return f"<classical code: [{self.n}, {self.k}]>"
