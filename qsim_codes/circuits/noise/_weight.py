"""Errors on a fixed number of symbols."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.circuits._noise import DrawnNoise, Noise, PauliNoise, noise_models
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count, Probability
from qsim_codes.spec._syntax import Spec

_DEPOLARIZING: Any = Spec("depolarizing")  # The registry builds it, as it does any argument.
_XYZ_BITS = np.array([[1, 0], [1, 1], [0, 1]], np.uint8)


@dataclass(frozen=True, repr=False)
class FixedWeight(DrawnNoise):
    w: int
    each: PauliNoise
    prior: float

    _takes_p = False

    def _tag(self, p: float) -> str:
        return self.each._tag(self.prior)

    def _channel(self, p: float) -> str:
        return self.each._channel(self.prior)

    def _metadata(self) -> dict[str, int]:
        return {"w": self.w}

    def _require_fit(self, code: StabilizerCode) -> None:
        if self.w > code.n:
            raise InputError(f"weight: w must be at most the {code.n} symbols of {code.name}, not {self.w}.")
        if code.symbol_size > 1 and len(set(self.each.shares)) > 1:
            raise InputError(f"weight: symbols of {code.symbol_size} qubits take only each=depolarizing.")

    def _draw(self, symbols: int, symbol_size: int, shots: int, random: np.random.Generator) -> Matrix:
        hit = np.argpartition(random.random((shots, symbols)), self.w - 1, axis=1)[:, : self.w]
        # bits[shot, hit, 0 for X or 1 for Z, qubit of the symbol]
        if symbol_size == 1:
            bits = _XYZ_BITS[random.choice(3, hit.shape, p=self.each.shares)][..., None]
        else:
            bits = np.zeros((*hit.shape, 2, symbol_size), np.uint8)
            while (blank := ~bits.any(axis=(2, 3))).any():
                bits[blank] = random.integers(2, size=(blank.sum(), 2, symbol_size))
        shot, index, half, offset = np.nonzero(bits)
        qubits = symbols * symbol_size
        return gf2.from_entries(
            shot, half * qubits + hit[shot, index] * symbol_size + offset, (shots, 2 * qubits)
        )


@noise_models.register
def weight(w: Count, each: Noise = _DEPOLARIZING, prior: Probability = 0.01) -> Noise:
    """Exactly w symbols, chosen uniformly, suffer an error of the kind `each`. It takes no p.

    Decoders are given the error model of ``each`` at p = ``prior``.
    """
    if not isinstance(each, PauliNoise):
        raise InputError(f"weight: each must be Pauli noise, such as bit_flip, not {each.name}.")
    if prior in (0, 1):
        raise InputError("weight: prior must be above 0 and below 1, or decoders rule out the errors drawn.")
    return FixedWeight(w, each, prior)
