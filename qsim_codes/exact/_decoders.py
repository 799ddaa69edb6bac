"""Exact decoders by name, and what they report."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact import _recovery as recovery
from qsim_codes.exact._checks import orthonormal_rows, povm
from qsim_codes.exact._measurements import (
    classical_error,
    noisy_states,
    outcome_probabilities,
    pretty_good,
    projection_bound,
)
from qsim_codes.exact._noisy_code import NoisyBlocks
from qsim_codes.spec._registry import Registry

Decoded = tuple[np.ndarray, dict[str, Any]]
"""A decoded state, and the fields of ``ExactResult`` that only its decoder has."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ExactResult:
    """The errors of one exact decoder. Pairs are for the first basis and the second; Petz has none.

    ``quantum_error`` is the trace distance of a decoded Bell pair from a perfect one. ``twirl[x, z]``
    is the probability of the logical error X^x Z^z once the code is Pauli twirled, and ``twirled_error``
    is then the error in the diamond norm (Proposition 1). ``quantum_bound`` is Theorem 1's, with the
    term ``complementarity``. ``classical_bounds`` are Proposition 3's, for the projection-based PGM.
    """

    quantum_error: float
    twirled_error: float
    twirl: np.ndarray
    classical_errors: tuple[float, float] | None = None
    classical_bounds: tuple[float, float] | None = None
    complementarity: float | None = None
    quantum_bound: float | None = None


class ExactDecoder:
    """A recovery channel. Users only pass it on, so its methods are internal and may change."""

    def decode(self, noisy: np.ndarray, given: np.ndarray) -> Decoded:
        """The decoder for the noisy code, applied to ``given``."""
        raise NotImplementedError

    def decode_blocks(self, noisy: NoisyBlocks) -> Decoded:
        """The same on a noisy Bell pair, from density matrices."""
        raise NotImplementedError

    def require_fit(self, output: int, d: int) -> None:
        """Refuse sizes that its own matrices do not have."""

    def result(self, noisy: np.ndarray | NoisyBlocks) -> ExactResult:
        if isinstance(noisy, NoisyBlocks):
            state, figures = self.decode_blocks(noisy)
        else:
            state, figures = self.decode(noisy, noisy / np.sqrt(noisy.shape[2]))
        twirl, lost = recovery.pauli_twirl(state)
        return ExactResult(
            quantum_error=recovery.trace_distance_from_ideal(state),
            twirl=twirl,
            twirled_error=lost,
            **figures,
        )


exact_decoders = Registry(
    "dense decoder", ExactDecoder, package=__package__, group="qsim_codes.exact_decoders"
)


@exact_decoders.register_as("c_to_q")
def exact_c_to_q(
    first: str | np.ndarray | list = "Z",
    second: str | np.ndarray | list = "X",
    measurement: Literal["pgm", "projection"] = "pgm",
    form: Literal["naimark", "simple"] = "naimark",
    povms: Any = None,
) -> ExactDecoder:
    """The C-to-Q decoder from two bases, each "Z", "X" or a list of vectors. Swap them for the other order.

    Each basis is read by the ordinary or the projection-based pretty-good measurement, unless
    ``povms`` gives the two POVMs. ``form`` chooses Eq. 26 or Eq. 29 for the coherent record.
    """
    if povms is not None and (not hasattr(povms, "__len__") or len(povms) != 2):
        raise InputError("c_to_q: povms must be two POVMs, one for each basis.")
    bases = (_basis(first, "the first basis"), _basis(second, "the second basis"))
    given = None if povms is None else (povm(povms[0], "the first POVM"), povm(povms[1], "the second POVM"))
    return _CToQ(bases, given, measurement == "projection", form == "naimark")


@exact_decoders.register
def petz() -> ExactDecoder:
    """The Petz recovery map, whose infidelity is at most twice the best decoder's."""
    return _Petz()


def _basis(value: Any, name: str) -> Any:
    if not isinstance(value, str):
        return orthonormal_rows(value, name)
    if value.upper() not in ("X", "Z"):
        raise InputError(f'c_to_q: {name} must be "Z", "X" or a list of vectors, not {value!r}.')
    return value.upper()


def _vectors(basis: Any, d: int) -> np.ndarray:
    """X is that of each qubit if d is a power of two, and otherwise the Fourier basis."""
    if not isinstance(basis, str):
        return basis
    if basis == "Z":
        return np.eye(d, dtype=np.complex128)
    if d & d - 1:
        return np.fft.ifft(np.eye(d), norm="ortho")
    return functools.reduce(np.kron, [np.array([[1, 1], [1, -1]])] * (d.bit_length() - 1)) / np.sqrt(d + 0j)


class _Petz(ExactDecoder):
    def decode(self, noisy: np.ndarray, given: np.ndarray) -> Decoded:
        return recovery.petz(given, noisy), {}

    def decode_blocks(self, noisy: NoisyBlocks) -> Decoded:
        return recovery.petz_on_blocks(noisy), {}


@dataclass(frozen=True, eq=False)
class _CToQ(ExactDecoder):
    bases: tuple[Any, Any]
    povms: tuple[np.ndarray, np.ndarray] | None
    projection_based: bool
    naimark: bool

    def require_fit(self, output: int, d: int) -> None:
        povms = self.povms or (None, None)
        for order, basis, given in zip(("first", "second"), self.bases, povms, strict=True):
            if not isinstance(basis, str) and basis.shape != (d, d):
                raise InputError(
                    f"the {order} basis must be {d} vectors of length {d}, one for each logical state."
                )
            if given is not None and given.shape != (d, output, output):
                raise InputError(
                    f"the {order} POVM must be {d} matrices of size {output}, the dimension after the noise."
                )

    def decode(self, noisy: np.ndarray, given: np.ndarray) -> Decoded:
        bases, povms, figures = self._measure(noisy.shape[2], functools.partial(noisy_states, noisy))
        return recovery.c_to_q(given, bases, povms, self.naimark), figures

    def decode_blocks(self, noisy: NoisyBlocks) -> Decoded:
        bases, povms, figures = self._measure(noisy.d, noisy.states)
        return recovery.c_to_q_on_blocks(noisy, bases, povms, self.naimark), figures

    def _measure(
        self, d: int, states_of: Callable[[np.ndarray], np.ndarray]
    ) -> tuple[recovery.Pair, recovery.Pair, dict[str, Any]]:
        """The two bases, their POVMs, and the classical figures."""
        first, second = (_vectors(basis, d) for basis in self.bases)
        states = [states_of(first), states_of(second)]
        povms = self.povms or (
            pretty_good(states[0], self.projection_based),
            pretty_good(states[1], self.projection_based),
        )
        outcomes = [outcome_probabilities(*pair) for pair in zip(povms, states, strict=True)]
        errors = tuple(map(classical_error, outcomes))
        # Eq. 34, with 1 - F_BC written as a variance so that unbiased bases give exactly 0.
        bias = d * np.abs(first.conj() @ second.T).var(axis=0)
        complementarity = float(max(0.0, outcomes[1].mean(axis=1) @ bias))
        figures = {
            "classical_errors": errors,
            "complementarity": complementarity,
            "quantum_bound": float(np.sqrt([errors[0] * (2 - errors[0]), errors[1], complementarity]).sum()),
        }
        if self.projection_based and self.povms is None:
            figures["classical_bounds"] = tuple(map(projection_bound, states))
        return (first, second), povms, figures
