"""Recovery channels. Equations are those of Nakata, Matsuura and Koashi.

A channel acts on ``given[c, e, a]``, a factor of states on the noisy output c and a reference a. It returns
the decoded state ``result[x, a, y, b]``, the entry between |x, a> and <y, b|.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from qsim_codes.exact._noisy_code import Noisy, NoisyBlocks, thin_svd
from qsim_codes.exact._qudits import Qudits

Pair = tuple[np.ndarray, np.ndarray]


class Recovery:
    """A channel from the noisy output to the logical states."""

    def on_factor(self, given: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def on_blocks(self, noisy: NoisyBlocks) -> np.ndarray:
        raise NotImplementedError

    def decoded(self, noisy: Noisy) -> np.ndarray:
        """What becomes of a Bell pair."""
        if isinstance(noisy, NoisyBlocks):
            return self.on_blocks(noisy)
        return self.on_factor(noisy / np.sqrt(noisy.shape[2]))

    def kraus(self, output: int) -> np.ndarray:
        """Its Kraus operators [k, x, c], by default from its Choi matrix, the largest first."""
        choi = self.on_factor(np.eye(output, dtype=np.complex128)[:, None, :])
        values, vectors = np.linalg.eigh(choi.reshape(len(choi) * output, -1))
        kept = values > 1e-13
        return (vectors[:, kept] * np.sqrt(values[kept])).T.reshape(-1, len(choi), output)[::-1]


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


@dataclass(frozen=True, eq=False)
class CToQRecovery(Recovery):
    """Definition 1: record the first measurement coherently, then erase it with the second.

    Without ``naimark`` the record is Eq. 29, and the result has one more level, which means failure.
    Eq. 27 sends whatever the inverse extension misses to one fixed state of the output, on which the
    second measurement's outcomes have the probabilities ``fixed``.
    """

    bases: Pair
    povms: Pair
    naimark: bool
    fixed: np.ndarray

    def on_factor(self, given: np.ndarray) -> np.ndarray:
        operators, phases, frame = _record(self.bases, self.povms[0], self.naimark)
        recorded, missed, levels = _acting(operators, given), np.zeros(()), np.arange(len(operators))
        if self.naimark:
            missed = -_gram(recorded, recorded)
            missed[levels, :, levels, :] += np.einsum("jcea,ceb->jab", recorded, given.conj(), optimize=True)
        state = sum(
            (_gram(_acting(element, recorded), recorded) + chance * missed)
            * np.outer(turn, turn.conj())[:, None, :, None]
            for element, chance, turn in zip(self.povms[1], self.fixed, phases.T, strict=True)
        )
        return _in_frame(frame, np.asarray(state))

    def on_blocks(self, noisy: NoisyBlocks) -> np.ndarray:
        operators, phases, frame = _record(self.bases, self.povms[0], self.naimark)
        fixed = self.fixed * self.naimark
        second = self.povms[1] - fixed[:, None, None] * np.eye(operators.shape[1])

        def effects(j: int) -> np.ndarray:
            erasers = np.tensordot(phases[j] * phases[: j + 1].conj(), second, 1)
            row = operators[: j + 1] @ erasers @ operators[j]
            row[j] += fixed.sum() * operators[j]
            return row

        return _in_frame(frame, noisy.decoded(map(effects, range(len(operators)))))


@dataclass(frozen=True, eq=False)
class KrausRecovery(Recovery):
    """``operators[k, x, s]`` act on the orthonormal columns s of ``support``. Outside those it guesses."""

    support: np.ndarray
    operators: np.ndarray

    def on_factor(self, given: np.ndarray) -> np.ndarray:
        (count, d, _), output = self.operators.shape, len(self.support)
        inside = _acting(self.support.conj().T, given)
        outside = (given - _acting(self.support, inside))[None]
        state = np.einsum("xy,ab->xayb", np.eye(d) / d, _gram(outside, outside)[0, :, 0])
        # A block of Kraus operators at a time, since all at once would be the environment squared.
        for start in range(0, count, output):
            decoded = _acting(self.operators[start : start + output].transpose(1, 0, 2), inside)
            state = state + _gram(decoded, decoded)
        return state

    def on_blocks(self, noisy: NoisyBlocks) -> np.ndarray:
        rows = self.operators.transpose(1, 0, 2) @ self.support.conj().T
        guess = (np.eye(len(self.support)) - self.support @ self.support.conj().T) / noisy.d

        def effects(x: int) -> np.ndarray:
            row = rows[: x + 1].conj().transpose(0, 2, 1) @ rows[x]
            row[x] += guess
            return row

        return noisy.decoded(map(effects, range(noisy.d)))

    def kraus(self, output: int) -> np.ndarray:
        d, adjoint = self.operators.shape[1], self.support.conj().T
        guesses = np.einsum("xy,co->oxyc", np.eye(d) / np.sqrt(d), null_space(adjoint).conj())
        return np.concatenate([self.operators @ adjoint, guesses.reshape(-1, d, output)], dtype=np.complex128)


def petz_recovery(noisy: Noisy) -> Recovery:
    """The Petz map of the noisy code for the maximally mixed message. Outside its support it guesses."""
    if isinstance(noisy, NoisyBlocks):
        return _PetzOfBlocks(noisy)
    output, environment, d = noisy.shape
    left, _, right = thin_svd(noisy.reshape(output, -1))
    return KrausRecovery(left, right.conj().T.reshape(environment, d, -1))


@dataclass(frozen=True, eq=False)
class _PetzOfBlocks(Recovery):
    assumed: NoisyBlocks

    def on_blocks(self, noisy: NoisyBlocks) -> np.ndarray:
        blocks = self.assumed.blocks
        values, vectors = np.linalg.eigh(np.einsum("aacC->cC", blocks))
        inside = values > 1e-14 * values[-1]
        root = vectors[:, inside] / np.sqrt(values[inside]) @ vectors[:, inside].conj().T
        guess = vectors[:, ~inside] @ vectors[:, ~inside].conj().T / noisy.d

        def effects(x: int) -> np.ndarray:
            row = root @ blocks[: x + 1, x] @ root
            row[x] += guess
            return row

        return noisy.decoded(map(effects, range(noisy.d)))


def trace_distance_from_ideal(state: np.ndarray) -> float:
    levels, d = state.shape[:2]
    ideal = np.eye(levels, d).ravel() / np.sqrt(d)
    return float(np.abs(np.linalg.eigvalsh(state.reshape(levels * d, -1) - np.outer(ideal, ideal))).sum() / 2)


def pauli_twirl(state: np.ndarray, logical: Qudits) -> tuple[np.ndarray, float]:
    """The probability of each error X^x Z^z on the logical qudits, and of anything but the identity."""
    d = state.shape[1]
    labels, characters, twirl = np.arange(d), logical.phases(), np.empty((d, d))
    for x, shifted in enumerate(logical.shifts()):
        block = state[shifted, labels][:, shifted, labels]
        twirl[x] = np.maximum(np.einsum("za,ab,zb->z", characters.conj(), block, characters).real / d, 0)
    failed = np.einsum("xaxa->", state[d:, :, d:]).real
    return twirl, float(twirl.ravel()[1:].sum() + max(failed, 0))
