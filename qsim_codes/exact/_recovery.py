"""The C-to-Q and Petz decoders as channels. Equations are those of Nakata, Matsuura and Koashi.

Most take ``given[c, e, a]``, a factor of states on the noisy output c and a reference a. All return
the decoded state ``result[x, a, y, b]``, the entry between |x, a> and <y, b|.
"""

import numpy as np
from scipy.linalg import dft, hadamard

from qsim_codes.exact._noisy_code import NoisyBlocks, thin_svd

Pair = tuple[np.ndarray, np.ndarray]


def _gram(kets: np.ndarray, bras: np.ndarray) -> np.ndarray:
    """For arrays [j, c, e, a], the state on (j, a) once c and e are traced out."""
    return np.einsum("jcea,kceb->jakb", kets, bras.conj(), optimize=True)


def _acting(operators: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Operators, or one operator on each of a stack of factors, applied to the output."""
    product = operators @ given.reshape(*given.shape[:-2], -1)
    return product.reshape(*product.shape[:-1], *given.shape[-2:])


def _record(bases: Pair, first: np.ndarray, naimark: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each level j of the record: its operator, its phases [j, l] of Eq. 31, and its vector."""
    phases, d = np.exp(1j * np.angle(np.round(bases[0].conj() @ bases[1].T, 13) + 0)), len(first)
    if naimark:
        return first, phases, bases[0]
    values, vectors = np.linalg.eigh(np.eye(first.shape[1]) - (first @ first).sum(axis=0))
    failure = vectors * np.sqrt(np.where(values > 1e-13, values, 0)) @ vectors.conj().T
    frame = np.pad(bases[0], (0, 1))
    frame[d, d] = 1
    return np.concatenate([first, failure[None]]), np.vstack([phases, np.ones(d)]), frame


def _in_frame(frame: np.ndarray, state: np.ndarray) -> np.ndarray:
    return np.einsum("jx,jakb,ky->xayb", frame, state, frame.conj(), optimize=True)


def c_to_q(given: np.ndarray, bases: Pair, povms: Pair, naimark: bool) -> np.ndarray:
    """Definition 1: record the first measurement coherently, then erase it with the second.

    Without ``naimark`` the record is Eq. 29, and the result has one more level, which means failure.
    """
    operators, phases, frame = _record(bases, povms[0], naimark)
    recorded, missed, levels = _acting(operators, given), np.zeros(()), np.arange(len(operators))
    if naimark:
        # Eq. 27 sends whatever the inverse extension misses to one fixed state of the output: level 0.
        missed = -_gram(recorded, recorded)
        missed[levels, :, levels, :] += np.einsum("jcea,ceb->jab", recorded, given.conj(), optimize=True)
    state = sum(
        (_gram(_acting(element, recorded), recorded) + element[0, 0].real * missed)
        * np.outer(turn, turn.conj())[:, None, :, None]
        for element, turn in zip(povms[1], phases.T, strict=True)
    )
    return _in_frame(frame, np.asarray(state))


def c_to_q_on_blocks(noisy: NoisyBlocks, bases: Pair, povms: Pair, naimark: bool) -> np.ndarray:
    """``c_to_q`` on a noisy Bell pair, from its blocks."""
    operators, phases, frame = _record(bases, povms[0], naimark)
    fixed = povms[1][:, 0, 0].real * naimark  # Each outcome's probability on Eq. 27's fixed state.
    second = povms[1] - fixed[:, None, None] * np.eye(operators.shape[1])

    def effects(j: int) -> np.ndarray:
        row = operators[: j + 1] @ np.tensordot(phases[j] * phases[: j + 1].conj(), second, 1) @ operators[j]
        row[j] += fixed.sum() * operators[j]
        return row

    return _in_frame(frame, noisy.decoded(map(effects, range(len(operators)))))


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


def petz_on_blocks(noisy: NoisyBlocks) -> np.ndarray:
    """``petz`` on a noisy Bell pair, from its blocks."""
    values, vectors = np.linalg.eigh(np.einsum("aacC->cC", noisy.blocks))
    inside = values > 1e-14 * values[-1]
    root = vectors[:, inside] / np.sqrt(values[inside]) @ vectors[:, inside].conj().T
    guess = vectors[:, ~inside] @ vectors[:, ~inside].conj().T / noisy.d

    def effects(x: int) -> np.ndarray:
        row = root @ noisy.blocks[: x + 1, x] @ root
        row[x] += guess
        return row

    return noisy.decoded(map(effects, range(noisy.d)))


def trace_distance_from_ideal(state: np.ndarray) -> float:
    levels, d = state.shape[:2]
    ideal = np.eye(levels, d).ravel() / np.sqrt(d)
    return float(np.abs(np.linalg.eigvalsh(state.reshape(levels * d, -1) - np.outer(ideal, ideal))).sum() / 2)


def pauli_twirl(state: np.ndarray) -> tuple[np.ndarray, float]:
    """The probability of each error X^x Z^z, and of anything but the identity.

    Those are Paulis on qubits if d is a power of two, and otherwise shifts and clocks of one qudit.
    """
    d = state.shape[1]
    labels, is_qubits = np.arange(d), d & d - 1 == 0
    characters = hadamard(d) if is_qubits else dft(d).conj()
    twirl = np.empty((d, d))
    for x in range(d):
        shifted = labels ^ x if is_qubits else (labels + x) % d
        block = state[shifted, labels][:, shifted, labels]
        twirl[x] = np.maximum(np.einsum("za,ab,zb->z", characters.conj(), block, characters).real / d, 0)
    failed = np.einsum("xaxa->", state[d:, :, d:]).real
    return twirl, float(twirl.ravel()[1:].sum() + max(failed, 0))
