"""Noise from a user's own function."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from qsim_codes.algebra._qudit_paulis import symbol_supports
from qsim_codes.approximate_codes._code import underlying
from qsim_codes.codes._given_errors import error_rows
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.noise_models._base import FixedWeightNoise, Noise, noise_models
from qsim_codes.noise_models._symbols import Draw, Errors
from qsim_codes.spec._arguments import Count


@functools.partial(noise_models.checking, "custom_noise")
def custom_noise(function: Callable[..., Any], w: Count, tamper: Callable[..., Any] | None = None) -> Noise:
    """Each shot suffers ``function(code, w, random)``: a row (x | z) or Pauli string on at most w symbols.

    ``random`` is a numpy Generator, and its only source of randomness: it must keep no state between calls.
    For a keyed code the function gets the underlying code, and never the key. ``tamper(fractions, random)``
    gets the key fractions of the symbols that were hit, as rows of bits, and returns what the receiver sees
    there. By default that is random.
    """
    if not callable(function) or not (tamper is None or callable(tamper)):
        raise InputError(
            "custom_noise takes functions, as in custom_noise(lambda code, w, random: ..., w=3)."
        )
    return _Custom(w, cloudpickle.dumps((function, tamper)))  # By value, so a notebook's reach the workers.


@dataclass(frozen=True, repr=False)
class _Custom(FixedWeightNoise):
    functions: bytes

    def source(self, code: StabilizerCode, p: float, basis: str) -> Draw:
        base, functions = underlying(code), cloudpickle.loads(self.functions)
        first, second = (self._draw(base, 4, np.random.default_rng(0), functions).rows for _ in range(2))
        if not np.array_equal(first, second):  # Each batch gets a fresh copy, which would replay its draws.
            raise InputError(
                "the noise function must keep no state, and draw only from the generator it is given."
            )
        return functools.partial(self._draw, base)

    def _draw(
        self, code: StabilizerCode, shots: int, random: np.random.Generator, loaded: Any = None
    ) -> Errors:
        function, tamper = loaded or cloudpickle.loads(self.functions)
        rows = np.zeros((shots, 2, code.n * code.symbol_size), np.int32)
        for row in rows:
            error, is_single = error_rows(code, function(code, self.w, random))
            if not is_single:
                raise InputError("the noise function must return one error, not a matrix of them.")
            row[:] = error.toarray().reshape(2, -1)[:, : row.shape[1]]
        errors = Errors(rows.reshape(shots, -1), tamper=tamper)
        if (most := symbol_supports(errors.rows, code.symbol_size).sum(axis=1).max()) > self.w:
            raise InputError(f"the noise function acted on {most} symbols, but w = {self.w}. Raise w.")
        return errors
