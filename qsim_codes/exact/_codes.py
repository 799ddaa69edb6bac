"""Codes as encoding isometries."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.circuits.encoders._encoder import synthesis_of
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes._subsystem import require_no_gauge
from qsim_codes.errors import InputError
from qsim_codes.exact._checks import orthonormal_rows, require_memory
from qsim_codes.exact._noisy_code import haar_isometry
from qsim_codes.experiments._base import require_logical_qubits
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import Count, PositiveCount, Range
from qsim_codes.spec._provenance import short_name
from qsim_codes.spec._registry import Registry

_HALF = np.sqrt(0.5)


@dataclass(frozen=True, eq=False)
class DenseCode:
    """A code's isometry. That of a stabilizer code is made on first use, after every check of its size."""

    source: np.ndarray | StabilizerCode
    stabilizer_name: str | None = None

    @cached_property
    def isometry(self) -> np.ndarray:
        """A column for each logical state. Qubit 0 is the most significant."""
        return self.source if isinstance(self.source, np.ndarray) else encoded_states(self.source)

    @property
    def shape(self) -> tuple[int, ...]:
        if isinstance(self.source, np.ndarray):
            return self.source.shape
        return 2**self.source.num_qudits, 2**self.source.num_logical_qudits

    @property
    def name(self) -> str:
        return self.stabilizer_name or short_name(self)

    @property
    def sites(self) -> tuple[int, int]:
        """The dimension and number of its subsystems, taken to be as small as equal ones can be."""
        size = self.shape[0]
        roots = ((round(size ** (1 / n)), n) for n in range(size.bit_length(), 0, -1))
        return next((q, n) for q, n in roots if q**n == size)


dense_codes = Registry("dense code", DenseCode, package=__package__, group="qsim_codes.dense_codes")


def dense_code(value: Any) -> DenseCode:
    """A dense code, or the isometry of a stabilizer code on qubits. One over GF(2^m) is expanded."""
    code = dense_codes.build_or(value, families)
    if isinstance(code, DenseCode):
        return code
    require_no_gauge(code, "exact decoding")
    if code.q % 2:
        raise InputError(
            f"{code.name} is over GF({code.q}), and exact decoding takes stabilizer codes only on qubits. "
            "Sample it in the channel experiment, or give its vectors to codewords, with kraus noise."
        )
    if code.ebits:
        raise InputError(
            f"{code.name} uses ebits, which must stay free of noise, but exact decoding puts noise on "
            "every qubit. Sample it in the channel experiment."
        )
    require_logical_qubits(code)
    _require_room(code.expanded)
    return DenseCode(code.expanded, code.name)


@dense_codes.register
def codewords(vectors: Any) -> DenseCode:
    """The code spanned by these orthonormal vectors, one for each logical state."""
    rows = orthonormal_rows(vectors, "the codewords")
    if len(rows) < 2:
        raise InputError("a code needs at least two codewords, or it holds no information.")
    return DenseCode(rows.T)


@dense_codes.register
def haar(n: Annotated[int, Range(1, 64)], k: PositiveCount = 1, seed: Count = 0) -> DenseCode:
    """A Haar-random encoding of k qubits into n."""
    if k > n:
        raise InputError(f"haar: k must be at most n = {n}, not {k}.")
    require_memory(5 << n + k, f"haar(n={n}, k={k})")
    return DenseCode(haar_isometry(2**n, 2**k, SeededStream(seed).words(2 << n + k)))


@dense_codes.register
def four_qubit_damping() -> DenseCode:
    """The four-qubit code of Leung, Nielsen, Chuang and Yamamoto, for amplitude damping."""
    isometry = np.zeros((16, 2), np.complex128)
    isometry[[0b0000, 0b1111, 0b0011, 0b1100], [0, 0, 1, 1]] = _HALF
    return DenseCode(isometry)


def _require_room(code: StabilizerCode) -> None:
    require_memory(3 << code.num_qudits + code.num_logical_qudits, f"the isometry of {code.name}")


def encoded_states(code: StabilizerCode) -> np.ndarray:
    """Run the code's encoder on every message, in double precision, which stim's state vectors lack."""
    n, k = code.num_qudits, code.num_logical_qudits
    _require_room(code)
    encoder, labels = synthesis_of(code), np.arange(2**n)
    state = np.zeros((2**n, 2**k), np.complex128)
    messages = np.arange(2**k)[:, None] >> np.arange(k)[::-1] & 1
    state[messages @ (1 << n - 1 - encoder.message), np.arange(2**k)] = 1
    gates = [("H", qubit, qubit) for qubit in encoder.pluses]
    for name, controls, targets in itertools.chain(*encoder.layers):
        gates += [(name, *pair) for pair in zip(controls, targets, strict=True)]
    for name, control, target in gates:
        is_set, partner = (labels >> n - 1 - control & 1)[:, None] == 1, labels ^ 1 << n - 1 - target
        if name == "H":
            state = (np.where(is_set, -state, state) + state[partner]) * _HALF
        else:
            state = np.where(is_set, state[partner] if name == "CX" else 1j * state, state)
    return state
