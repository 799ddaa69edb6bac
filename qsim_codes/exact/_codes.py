"""Codes as encoding isometries."""

import itertools
from collections.abc import Iterator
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
from qsim_codes.exact._qudits import Qudits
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
        return self.source.q**self.source.num_qudits, self.logical.size

    @property
    def is_stabilizer_code(self) -> bool:
        """Whether it was given as one."""
        return isinstance(self.source, StabilizerCode)

    @property
    def logical(self) -> Qudits:
        """The qudits whose X and Z are the logical ones."""
        if isinstance(self.source, np.ndarray):
            return Qudits.of_size(self.source.shape[1])
        return Qudits(self.source.q, self.source.num_logical_qudits)

    @property
    def symbol_width(self) -> int:
        return 1 if isinstance(self.source, np.ndarray) else self.source.symbol_width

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
    """A dense code, or the isometry of a stabilizer code. One over GF(p^m) is expanded."""
    code = dense_codes.build_or(value, families)
    if isinstance(code, DenseCode):
        return code
    require_no_gauge(code, "exact decoding")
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
    require_memory(3 * code.q ** (code.num_qudits + code.num_logical_qudits), f"the isometry of {code.name}")


def encoded_states(code: StabilizerCode) -> np.ndarray:
    """The logical states of a code over a prime field, in the basis of its logical Z operators."""
    _require_room(code)
    return _encoder_outputs(code) if code.q == 2 else _projected_states(code)


def _projected_states(code: StabilizerCode) -> np.ndarray:
    """For odd p: project a random vector on logical 0, and shift that with the logical X operators."""
    p, n = code.q, code.num_qudits
    require_memory(6 * p**n, f"the isometry of {code.name}")
    grids = np.indices([p] * n, sparse=True)

    def powers(row: np.ndarray, states: np.ndarray) -> Iterator[np.ndarray]:
        # With the phase w^(x.z / 2), commuting operators multiply as their rows add.
        x, z = np.split(row.astype(np.int64), 2)
        exponents = sum((b * grid for b, grid in zip(z, grids, strict=True)), x @ z * (p + 1) // 2)
        phases = np.exp(2j * np.pi / p * (exponents % p))[..., None]
        yield states
        for _ in range(p - 1):
            states = states * phases
            for axis in np.flatnonzero(x):
                states = np.roll(states, x[axis], axis)
            yield states

    states = haar_isometry(p**n, 1, SeededStream(0).words(2 * p**n)).reshape(*[p] * n, 1)
    for row in (*code.stabilizers.toarray(), *code.logical_z.toarray()):
        states = np.asarray(sum(powers(row, states)))
        states /= np.linalg.norm(states)
    first = states.flat[np.argmax(np.abs(states) > np.abs(states).max() / 2)]
    states *= abs(first) / first  # The global phase, which the random vector left.
    for row in code.logical_x.toarray()[::-1]:
        states = np.concatenate(list(powers(row, states)), axis=-1)
    return states.reshape(p**n, -1)


def _encoder_outputs(code: StabilizerCode) -> np.ndarray:
    """Run the code's encoder on every message, in double precision, which stim's state vectors lack."""
    n, k = code.num_qudits, code.num_logical_qudits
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
