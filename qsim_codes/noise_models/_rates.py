"""The strengths of circuit-level faults, and the stim channel that each one stands for."""

import functools
import itertools
import math
from dataclasses import dataclass

Site = tuple[str, ...]
"""A qubit, or a pair in sorted order, as stim text spells them."""

UNBIASED = 0.5
DURATIONS = ("one_qubit_time", "two_qubit_time", "measurement_time", "reset_time")


@dataclass(frozen=True, repr=False, kw_only=True)
class Rates:
    """Each fault's probability at a scale of 1, on a whole device or at one of its sites."""

    gate: float = 0  # On two qubits.
    one_qubit_gate: float = 0
    reset: float = 0
    ancilla_measurement: float = 0
    data_measurement: float = 0
    idle: float = 0
    waiting: float = 0  # On top of idle, in a step that measures or resets.
    each_round: float = 0
    erasure: float = 0
    one_qubit_erasure: float | None = None  # By default, erasure.
    pair_erasure: float | None = None  # On a pair, in place of its qubits' own.
    bias: float = UNBIASED
    t1: float | None = None
    t2: float | None = None
    one_qubit_time: float | None = None
    two_qubit_time: float | None = None
    measurement_time: float | None = None
    reset_time: float | None = None

    @property
    def decays(self) -> bool:
        return self.t1 is not None or self.t2 is not None

    @property
    def idles(self) -> bool:
        return bool(self.idle or self.waiting or self.decays)

    @property
    def erases(self) -> bool:
        return bool(self.erasure or self.one_qubit_erasure or self.pair_erasure)

    @property
    def load(self) -> float:
        """The largest rate, as a share of the most that its channel allows."""
        flips = max(self.reset, self.ancilla_measurement, self.data_measurement, self.each_round)
        # stim cannot analyse depolarizing past the point where it mixes a qubit fully.
        mixing = max(self.gate * 16 / 15, max(self.one_qubit_gate, self.idle, self.waiting) * 4 / 3)
        return max(flips, mixing, self.erasure, self.one_qubit_erasure or 0, self.pair_erasure or 0)


@functools.lru_cache(maxsize=4096)
def channel(name: str, *probabilities: float) -> str:
    """A stim instruction without its targets, or nothing if it never acts."""
    return f"{name}({', '.join(f'{each:.12g}' for each in probabilities)})" if any(probabilities) else ""


@functools.lru_cache(maxsize=4096)
def pauli_channel(width: int, probability: float, bias: float) -> str:
    """A Pauli error on one or two qubits. One of Z and I alone is 2 * bias times as likely as any other."""
    if bias == UNBIASED and (width == 2 or probability <= 0.75):
        return channel(f"DEPOLARIZE{width}", probability)
    dephasing, other = (1.0, 0.0) if bias == math.inf else (bias, UNBIASED)
    _, *paulis = itertools.product("IXYZ", repeat=width)
    weights = [dephasing if set(letters) <= {"I", "Z"} else other for letters in paulis]
    return channel(f"PAULI_CHANNEL_{width}", *(probability * weight / sum(weights) for weight in weights))


@functools.lru_cache(maxsize=4096)
def decay_channel(time: float, t1: float | None, t2: float | None) -> str:
    """The Pauli twirl of amplitude and phase damping. Without T2 there is no pure dephasing."""
    t1 = t1 or math.inf
    flip = -math.expm1(-time / t1) / 4
    phase = -math.expm1(-time / (t2 or 2 * t1)) / 2 - flip
    return channel("PAULI_CHANNEL_1", flip, flip, max(phase, 0))
