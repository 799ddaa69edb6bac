"""The X errors or the Z errors of a CSS AEL code, as a classical problem over the prime field."""

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.codes._construction import Concatenation, built_by
from qsim_codes.codes._syndromes import any_errors, measuring
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._blocks import Blocks
from qsim_codes.decoders.syndrome._base import SyndromeDecoder
from qsim_codes.errors import InputError

MAX_QUDITS = 2048
MAX_COSET = 1 << 16


class CssHalf:
    """Half 0 is X and half 1 is Z. A *word* is that half of an error, with the qudits in the code's order."""

    def __init__(self, code: AelCode, half: int) -> None:
        if code.num_qudits > MAX_QUDITS:
            raise InputError(
                f"sos: {code.name} has {code.num_qudits:,} qudits, past the limit of {MAX_QUDITS:,}. "
                "Use list or ael."
            )
        self.n, self.places, self.symbol_size = code.n, built_by(code, Concatenation).places, code.symbol_size
        self._half, self._field, self._blocks = half, code.field, Blocks(code)
        inner = self._blocks.inner
        kernel = linear.null_space(self._field, (inner.hz, inner.hx)[half])
        if code.q ** len(kernel) > MAX_COSET:
            raise InputError(
                f"sos: a coset of the inner code {code.inner.name} has {code.q}^{len(kernel)} words, past "
                f"the limit of {MAX_COSET:,}. Use a smaller inner code, or list or ael."
            )
        digits = np.indices((code.q,) * len(kernel)).reshape(len(kernel), -1).T
        self._inner_words = linear.product(self._field, digits, kernel)
        self._inner_errors = any_errors(inner)
        self._inner_syndromes = measuring(inner, inner.stabilizers)
        self._inner_logicals = self._own(linear.dense(inner.operators.logicals[half]))
        self._syndromes = measuring(code, code.stabilizers)
        self._classes = measuring(code, code.operators.logicals[1 - half])
        self._stabilizers = linear.dense((code.hx, code.hz)[half])
        self.checks = code.check_types == "ZX"[half]

    def inner_syndromes(self, syndrome: np.ndarray) -> np.ndarray:
        return self._blocks.split(syndrome[None])[0][0]

    def inner_coset(self, syndrome: np.ndarray) -> np.ndarray:
        """Every word of one block with this inner syndrome. Those with one action come together."""
        error = self._inner_errors(syndrome[None])
        if (self._inner_syndromes(error) != syndrome).any():
            return self._inner_words[:0]
        words = self._field.add(self._own(error), self._inner_words)
        return words[np.lexsort(self._blocks.actions(self._whole(words)).T)]

    def corrected(
        self, words: np.ndarray, syndrome: np.ndarray, outer: SyndromeDecoder
    ) -> tuple[np.ndarray, np.ndarray]:
        """Words with the inner syndromes, moved by the outer decoder, and which now have the syndrome."""
        lacking = self._field.subtract(syndrome, self._syndromes(self._whole(words)))
        distinct, kinds = np.unique(self._blocks.split(lacking)[1], axis=0, return_inverse=True)
        actions = self._own(outer(distinct, None)).reshape(-1, len(self._inner_logicals))
        changes = np.zeros((len(distinct), words.shape[1]), np.int32)
        changes[:, self.places.ravel()] = linear.product(self._field, actions, self._inner_logicals).reshape(
            len(distinct), -1
        )
        words = self._field.add(words, changes[kinds.ravel()])
        return words, (self._syndromes(self._whole(words)) == syndrome).all(axis=1)

    def classes(self, words: np.ndarray) -> np.ndarray:
        return self._classes(self._whole(words))

    def hit(self, words: np.ndarray) -> np.ndarray:
        """Which symbols are not zero, along the last axis."""
        return np.asarray(words.reshape(*words.shape[:-1], self.n, self.symbol_size).any(axis=-1))

    def gathered(self, word: np.ndarray, suspicion: np.ndarray) -> np.ndarray:
        """The word of the same coset that is zero on the longest run of the least suspect symbols."""
        order = np.argsort(np.repeat(suspicion, self.symbol_size), kind="stable")
        rows, pivots = linear.rref(self._field, self._stabilizers[:, order])
        result = np.empty_like(word)
        result[order] = (word[order] - word[order][pivots].astype(np.int64) @ rows) % self._field.p
        return result

    def _own(self, errors: np.ndarray) -> np.ndarray:
        return np.split(errors, 2, axis=1)[self._half]

    def _whole(self, words: np.ndarray) -> np.ndarray:
        zeros = np.zeros_like(words)
        return np.hstack([zeros, words] if self._half else [words, zeros])
