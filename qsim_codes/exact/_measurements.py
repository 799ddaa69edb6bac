"""Decoding classical information: pretty-good measurements, their errors and their bound.

``states[j]`` is a factor of the noisy state of message j, which is ``states[j] @ states[j]^dagger``.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from qsim_codes.errors import StudyWarning
from qsim_codes.exact._noisy_code import Noisy, NoisyBlocks, thin_svd


def noisy_states(noisy: Noisy, basis: np.ndarray) -> np.ndarray:
    """The factors for the basis in the rows of ``basis``."""
    if isinstance(noisy, NoisyBlocks):
        return noisy.states(basis)
    return np.einsum("cea,ja->jce", noisy, basis, optimize=True)


def pretty_good(states: np.ndarray, projection_based: bool) -> np.ndarray:
    """The POVM S^(-1/2) S_j S^(-1/2), for S_j each state or the projection onto its support (Eq. 42).

    It comes from a polar decomposition, so nothing small is inverted. Outside all supports it guesses.
    """
    factors = [_support(state) for state in states] if projection_based else list(states)
    left, _, right = thin_svd(np.hstack(factors))
    blocks = np.split(left @ right, np.cumsum([factor.shape[1] for factor in factors])[:-1], axis=1)
    guess = (np.eye(len(left)) - left @ left.conj().T) / len(states)
    return np.array([block @ block.conj().T + guess for block in blocks])


def _support(state: np.ndarray) -> np.ndarray:
    values = np.linalg.svd(state, compute_uv=False)
    if ((values > 1e-14 * values[0]) & (values < 1e-9 * values[0])).any():
        warnings.warn(
            "a noisy state has eigenvalues too small to tell from 0, so its support, and with it the "
            'projection-based measurement, may be wrong. Use a larger p, or measurement="pgm".',
            StudyWarning,
            2,
        )
    return thin_svd(state)[0]


def outcome_probabilities(measurement: np.ndarray, states: np.ndarray) -> np.ndarray:
    """Entry (l, j) is the probability of outcome l, given message j."""
    return np.array(
        [np.einsum("jce,jce->j", states.conj(), element @ states).real for element in measurement]
    )


def classical_error(probabilities: np.ndarray) -> float:
    """Summed from the wrong outcomes, which keeps a small error's digits."""
    return float(max(0.0, probabilities[~np.eye(len(probabilities), dtype=bool)].sum() / len(probabilities)))


def projection_terms(states: np.ndarray) -> tuple[float, float]:
    """Proposition 3 (Eq. 44) divides the overlaps of different states by d times the least eigenvalue."""
    decompositions = [thin_svd(state)[:2] for state in states]
    factors = [left * values for left, values in decompositions]
    overlaps = sum(
        2 * np.linalg.norm(first.conj().T @ second) ** 2
        for i, first in enumerate(factors)
        for second in factors[:i]
    )
    return float(overlaps), float(len(states) * min(values[-1] for _, values in decompositions) ** 2)


def projection_bound(terms: Sequence[tuple[float, float]]) -> float:
    """Proposition 3 for states that are direct sums, from the terms of each summand."""
    return sum(overlaps for overlaps, _ in terms) / min(least for _, least in terms)
