"""The standard recovery of a stabilizer code: measure the checks, and apply a Pauli correction."""

import functools
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._field import field
from qsim_codes.errors import InputError
from qsim_codes.exact._checks import require_memory
from qsim_codes.exact._codes import DenseCode
from qsim_codes.exact._decoders import DecodingSetting, ExactDecoder, exact_decoders, petz
from qsim_codes.exact._noisy_code import Branch, Noisy, NoisyBlocks
from qsim_codes.exact._qudits import Qudits, after_paulis
from qsim_codes.exact._recovery import KrausRecovery

_TOLERANCE = 1e-7  # Above what a user's codewords may lack in orthonormality.
_BATCH = 256


@exact_decoders.register_as("syndrome")
def syndrome_recovery(correction: Literal["likeliest", "lightest"] = "likeliest") -> ExactDecoder:
    """Measure the checks of a stabilizer code, and apply a Pauli correction for the syndrome.

    Args:
        correction: "likeliest" takes the Pauli of the greatest entanglement fidelity under the noise,
            which for Pauli noise is maximum likelihood; ties go to the lightest. "lightest" takes a
            Pauli of least weight, whatever the noise.

    Returns:
        A decoder for ``decode_exactly`` and exact studies. A code that is given by its vectors must be
        a stabilizer code, and its checks are found from them.

    >>> import qsim_codes as qc
    >>> round(qc.decode_exactly("repetition(3)", "bit_flip", 0.1, syndrome_recovery()).quantum_error, 9)
    0.028
    """
    return _SyndromeDecoder(correction == "likeliest")


class _Corrections:
    """The lightest Pauli of each logical class, as ``paulis[syndrome, class]``, the lightest class first."""

    def __init__(self, code: DenseCode) -> None:
        require_memory(5 * code.shape[0] ** 2, f"finding the checks of {code.name}")
        self._isometry, self._qudits = code.isometry, Qudits(*code.sites)
        self._shifts, self._phases = self._qudits.shifts(), self._qudits.phases()
        (size, d), levels, digits = code.shape, self._qudits.levels, self._qudits.digits()
        over, checks = field(levels), self._stabilizer(code.name)
        x, z = np.split(checks, 2, axis=1)
        normalizer = linear.null_space(over, np.hstack([-z % levels, x]))
        classes, weights = np.zeros((size, size), np.int32), np.zeros((size, size), np.int8)
        for row in (*checks, *normalizer[linear.completion(over, checks, normalizer)]):
            a, b = np.split(row, 2)
            classes = classes * levels + (digits @ a - (digits @ b)[:, None]) % levels
        for is_hit in digits.T > 0:
            weights += is_hit[:, None] | is_hit
        by_weight = np.argsort(weights, axis=None, kind="stable")
        firsts = np.unique(classes.ravel()[by_weight], return_index=True)[1]
        self.paulis = by_weight[np.sort(firsts.reshape(-1, d * d))]

    def _stabilizer(self, name: str) -> np.ndarray:
        """Independent rows (x | z). On a stabilizer code each Pauli has the mean 0, or else a phase."""
        (size, d), qudits = self._isometry.shape, self._qudits
        diagonals = (self._isometry @ self._isometry.conj().T / d)[np.arange(size), self._shifts]
        axes = range(1, qudits.count + 1)
        means = np.abs(np.fft.ifftn(diagonals.reshape(size, *qudits.shape), axes=axes, norm="forward"))
        if np.abs(means - means.round()).max() > _TOLERANCE:
            raise InputError(f"{name} is not a stabilizer code, so it has no syndrome. Use optimal or petz.")
        rows = np.hstack([qudits.digits()[part] for part in np.nonzero(means.reshape(size, size) > 0.5)])
        return linear.rref(field(qudits.levels), rows)[0]

    def images(self, paulis: np.ndarray) -> np.ndarray:
        """The encoding isometry after each of these errors."""
        x, z = np.divmod(paulis, self._qudits.size)
        return after_paulis(self._isometry, self._shifts[x], self._phases[z])

    def likeliest(self, noisy: Noisy) -> np.ndarray:
        batches = np.array_split(self.paulis.ravel(), self.paulis.size // _BATCH + 1)
        chances = np.concatenate([_overlaps(noisy, self.images(batch)) for batch in batches])
        chances = chances.reshape(self.paulis.shape) / self.paulis.shape[1]
        rounding = 1e-15 if isinstance(noisy, NoisyBlocks) else 1e-26
        is_best = chances >= chances.max(axis=1, keepdims=True) * (1 - 1e-9) - rounding
        return self.paulis[np.arange(len(chances)), is_best.argmax(axis=1)]


_corrections = functools.lru_cache(maxsize=1)(_Corrections)  # A study asks again for each p.


def _overlaps(noisy: Noisy, images: np.ndarray) -> np.ndarray:
    """For each image W, the sum of |tr(W^dagger E)|^2 over the noisy code's Kraus operators E."""
    if isinstance(noisy, NoisyBlocks):
        columns = np.ascontiguousarray(images.transpose(2, 1, 0))
        after = np.array([(row @ columns).sum(axis=0) for row in noisy.blocks])
        return np.einsum("acm,acm->m", columns.conj(), after).real
    return (np.abs(np.tensordot(images.conj(), noisy, ([1, 2], [0, 2]))) ** 2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class _SyndromeDecoder(ExactDecoder):
    uses_noise: bool
    corrections: _Corrections | None = None

    def fitted(self, setting: DecodingSetting) -> ExactDecoder:
        code = setting.code
        if not code.is_stabilizer_code:
            if any(code.sites[0] % factor == 0 for factor in range(2, code.sites[0])):
                raise InputError(
                    f"{code.name} is not on qudits of a prime dimension, so it has no syndrome. "
                    "Use optimal or petz."
                )
            _corrections(code)
        if setting.is_split:
            # Both leave a uniformly random one of the logical errors that fit on the erased qudits.
            return petz()
        if setting.output != code.shape[0]:
            raise InputError(
                f"syndrome measures the checks of {code.name}, on dimension {code.shape[0]}, but this noise "
                f"leaves dimension {setting.output}. Use optimal or petz, or erasure one pattern at a time."
            )
        return replace(self, corrections=_corrections(code))

    def recovery(self, branch: Branch) -> KrausRecovery:
        table = self.corrections
        assert table is not None
        images = table.images(table.likeliest(branch.assumed) if self.uses_noise else table.paulis[:, 0])
        return KrausRecovery(np.eye(images.shape[1]), images.conj().transpose(0, 2, 1))
