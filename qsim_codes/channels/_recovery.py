"""The C-to-Q and Petz decoders as channels. Equations are those of Nakata, Matsuura and Koashi.

Each takes ``given[c, e, a]``, a factor of states on the noisy output c and a reference a, and returns
the decoded state ``result[x, a, y, b]``, the entry between |x, a> and <y, b|.
"""

import numpy as np

from qsim_codes.channels._factors import thin_svd


def _gram(kets: np.ndarray, bras: np.ndarray) -> np.ndarray:
    """For arrays [j, c, e, a], the state on (j, a) once c and e are traced out."""
    return np.einsum("jcea,kceb->jakb", kets, bras.conj(), optimize=True)


def _acting(operators: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Operators, or one operator on each of a stack of factors, applied to the output."""
    product = operators @ given.reshape(*given.shape[:-2], -1)
    return product.reshape(*product.shape[:-1], *given.shape[-2:])


def c_to_q(
    given: np.ndarray,
    bases: tuple[np.ndarray, np.ndarray],
    povms: tuple[np.ndarray, np.ndarray],
    naimark: bool,
) -> np.ndarray:
    """Definition 1: record the first measurement coherently, then erase it with the second.

    Without ``naimark`` the record is Eq. 29, and the result has one more level, which means failure.
    """
    (first_basis, second_basis), (first, second), d = bases, povms, len(bases[0])
    phases = np.exp(1j * np.angle(np.round(first_basis.conj() @ second_basis.T, 13) + 0))  # Eq. 31, [j, l]
    frame = first_basis
    if naimark:
        recorded = _acting(first, given)
        # Eq. 27 sends whatever the inverse extension misses to one fixed state of the output: level 0.
        missed = -_gram(recorded, recorded)
        missed[np.arange(d), :, np.arange(d), :] += np.einsum(
            "jcea,ceb->jab", recorded, given.conj(), optimize=True
        )
    else:
        values, vectors = np.linalg.eigh(np.eye(first.shape[1]) - (first @ first).sum(axis=0))
        failure = vectors * np.sqrt(np.where(values > 1e-13, values, 0)) @ vectors.conj().T
        recorded, missed = _acting(np.concatenate([first, failure[None]]), given), np.zeros(())
        phases, frame = np.vstack([phases, np.ones(d)]), np.pad(first_basis, (0, 1))
        frame[d, d] = 1
    state = sum(
        (_gram(_acting(element, recorded), recorded) + element[0, 0].real * missed)
        * np.outer(turn, turn.conj())[:, None, :, None]
        for element, turn in zip(second, phases.T, strict=True)
    )
    return np.einsum("jx,jakb,ky->xayb", frame, state, frame.conj(), optimize=True)


def petz(given: np.ndarray, noisy: np.ndarray) -> np.ndarray:
    """The Petz map of the noisy code for the maximally mixed message. Outside its support it guesses."""
    output, environment, d = noisy.shape
    left, _, right = thin_svd(noisy.reshape(output, -1))
    inside = _acting(left.conj().T, given)
    outside = (given - _acting(left, inside))[None]
    state = np.einsum("xy,ab->xayb", np.eye(d) / d, _gram(outside, outside)[0, :, 0])
    # A block of Kraus operators at a time, since all at once would be the environment squared.
    operators = right.conj().T.reshape(environment, d, -1).transpose(1, 0, 2)
    for start in range(0, environment, output):
        decoded = _acting(operators[:, start : start + output], inside)
        state = state + _gram(decoded, decoded)
    return state
