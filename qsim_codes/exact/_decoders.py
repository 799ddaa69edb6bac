"""Exact decoders by name, and what they report."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from qsim_codes.errors import InputError
from qsim_codes.exact._checks import orthonormal_rows, povm
from qsim_codes.exact._codes import DenseCode
from qsim_codes.exact._measurements import (
    classical_error,
    noisy_states,
    outcome_probabilities,
    pretty_good,
    projection_bound,
    projection_terms,
)
from qsim_codes.exact._noisy_code import Branch, Noisy, NoisyBlocks
from qsim_codes.exact._qudits import Qudits
from qsim_codes.exact._recovery import (
    CToQRecovery,
    Pair,
    Recovery,
    pauli_twirl,
    petz_recovery,
    trace_distance_from_ideal,
)
from qsim_codes.spec._registry import Registry

Decoded = tuple[np.ndarray, dict[str, Any]]
"""A decoded state, and the fields of ``ExactResult`` that only its decoder has."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ExactResult:
    """The errors of one exact decoder. Pairs are for the first basis and the second of ``c_to_q``.

    ``quantum_error`` is the trace distance of a decoded Bell pair from a perfect one. ``twirl[x, z]``
    is the probability of the logical error X^x Z^z once the code is Pauli twirled, and ``twirled_error``
    is then the error in the diamond norm (Proposition 1). ``quantum_bound`` is Theorem 1's, with the
    term ``complementarity``. ``classical_bounds`` are Proposition 3's, for the projection-based PGM.

    ``twirled_error`` is also the entanglement infidelity. Only ``optimal`` has an ``optimality_gap``, and
    only under the noise that it was built for: no recovery's infidelity is lower by more than that.
    """

    quantum_error: float
    twirled_error: float
    twirl: np.ndarray
    classical_errors: tuple[float, float] | None = None
    classical_bounds: tuple[float, float] | None = None
    complementarity: float | None = None
    quantum_bound: float | None = None
    optimality_gap: float | None = None


@dataclass(frozen=True)
class DecodingSetting:
    """What a decoder must fit: the dimension after the noise, and the most that one branch's states span.

    ``is_split`` says that the noise is erasure, and that each of its patterns is a branch.
    """

    code: DenseCode
    output: int
    support: int
    is_split: bool = False


class ExactDecoder:
    """Builds a recovery channel. Users only pass it on, so its methods are internal and may change."""

    @property
    def takes_patterns(self) -> bool:
        """Whether it can be built for each pattern of erasures apart."""
        return True

    def fitted(self, setting: DecodingSetting) -> "ExactDecoder":
        """The decoder for this code, or a refusal."""
        return self

    def recovery(self, branch: Branch) -> Recovery:
        """The channel for the branch's assumed noisy code."""
        raise NotImplementedError

    def decode(self, branches: Iterable[Branch]) -> Decoded:
        states = (branch.weight * self.recovery(branch).decoded(branch.actual) for branch in branches)
        return np.asarray(sum(states)), {}

    def result(self, branches: Iterable[Branch], logical: Qudits) -> ExactResult:
        state, figures = self.decode(branches)
        twirl, lost = pauli_twirl(state, logical)
        return ExactResult(
            quantum_error=trace_distance_from_ideal(state), twirl=twirl, twirled_error=lost, **figures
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


def _vectors(basis: Any, logical: Qudits) -> np.ndarray:
    if not isinstance(basis, str):
        return basis
    if basis == "Z":
        return np.eye(logical.size, dtype=np.complex128)
    return logical.phases() / np.sqrt(logical.size + 0j)


class _Petz(ExactDecoder):
    def recovery(self, branch: Branch) -> Recovery:
        return petz_recovery(branch.assumed)


@dataclass(frozen=True, eq=False)
class _CToQ(ExactDecoder):
    bases: tuple[Any, Any]
    povms: tuple[np.ndarray, np.ndarray] | None
    projection_based: bool
    naimark: bool

    @property
    def takes_patterns(self) -> bool:
        return self.povms is None

    def fitted(self, setting: DecodingSetting) -> ExactDecoder:
        povms, output, logical = self.povms or (None, None), setting.output, setting.code.logical
        d = logical.size
        for order, basis, given in zip(("first", "second"), self.bases, povms, strict=True):
            if not isinstance(basis, str) and basis.shape != (d, d):
                raise InputError(
                    f"the {order} basis must be {d} vectors of length {d}, one for each logical state."
                )
            if given is not None and given.shape != (d, output, output):
                raise InputError(
                    f"the {order} POVM must be {d} matrices of size {output}, the dimension after the noise."
                )
        return replace(self, bases=(_vectors(self.bases[0], logical), _vectors(self.bases[1], logical)))

    def recovery(self, branch: Branch) -> Recovery:
        return self._recovery(branch, self._states(branch.assumed))

    def decode(self, branches: Iterable[Branch]) -> Decoded:
        state, outcomes, terms = np.zeros(()), np.zeros(()), []
        for branch in branches:
            states = self._states(branch.assumed)
            recovery = self._recovery(branch, states)
            states = states if branch.is_matched else self._states(branch.actual)
            pairs = zip(recovery.povms, states, strict=True)
            outcomes = outcomes + branch.weight * np.array([outcome_probabilities(*pair) for pair in pairs])
            if self.projection_based and self.povms is None and branch.is_matched:
                terms.append([projection_terms(np.sqrt(branch.weight) * each) for each in states])
            state = state + branch.weight * recovery.decoded(branch.actual)
        errors, (first, second) = tuple(map(classical_error, outcomes)), recovery.bases
        # Eq. 34, with 1 - F_BC written as a variance so that unbiased bases give exactly 0.
        bias = len(first) * np.abs(first.conj() @ second.T).var(axis=0)
        complementarity = float(max(0.0, outcomes[1].mean(axis=1) @ bias))
        return state, {
            "classical_errors": errors,
            "classical_bounds": tuple(map(projection_bound, zip(*terms, strict=True))) or None,
            "complementarity": complementarity,
            "quantum_bound": float(np.sqrt([errors[0] * (2 - errors[0]), errors[1], complementarity]).sum()),
        }

    def _bases(self, noisy: Noisy) -> Pair:
        logical = Qudits.of_size(noisy.d if isinstance(noisy, NoisyBlocks) else noisy.shape[2])
        return _vectors(self.bases[0], logical), _vectors(self.bases[1], logical)

    def _states(self, noisy: Noisy) -> Pair:
        first, second = self._bases(noisy)
        return noisy_states(noisy, first), noisy_states(noisy, second)

    def _recovery(self, branch: Branch, states: Pair) -> CToQRecovery:
        bases, projections = self._bases(branch.assumed), self.projection_based
        povms = self.povms or (pretty_good(states[0], projections), pretty_good(states[1], projections))
        # Eq. 27's fixed state is the first level of the whole output.
        second = povms[1]
        if branch.origin is not None:
            second = pretty_good(noisy_states(branch.origin, bases[1]), projections)
        return CToQRecovery(bases, povms, self.naimark, second[:, 0, 0].real)
