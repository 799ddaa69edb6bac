"""Spielman's recursion, which stacks error-reduction stages, and the degrees that it uses by default."""

from dataclasses import dataclass, replace

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._expanders import with_distinct_columns
from qsim_codes.codes.composite._stage import Degrees, Stage, random_stage


@dataclass(frozen=True)
class Design:
    """Degrees of each level's inner and outer stage, from the top. The last ones serve all deeper levels.

    A message of at most ``base_size`` qubits is encoded by one stage of rate 1/4, of degrees ``base``.
    ``top`` is the extra stage that gives rates above 1/4.
    """

    inner: tuple[Degrees, ...]
    outer: tuple[Degrees, ...]
    base: Degrees
    top: Degrees
    base_size: int = 64


class Stack:
    """Stages in the encoder's order. Qubits are numbered as they are added, after the message."""

    def __init__(self, k: int, design: Design, seed: int) -> None:
        self.stages: list[Stage] = []
        self._design, self._seed, self._qubits = design, seed, k

    def encode(self, message: np.ndarray, level: int = 0) -> np.ndarray:
        """Encode an even number of qubits into four times as many, and return those."""
        k = len(message)
        if k <= self._design.base_size:
            return np.concatenate([message, self._add(message, 3 * k // 2, self._design.base)])
        inner = self._design.inner[min(level, len(self._design.inner) - 1)]
        checks = self.encode(self._add(message, -(-k // 4), inner, shielded=True), level + 1)
        outer = self._design.outer[min(level, len(self._design.outer) - 1)]
        return np.concatenate([message, checks, self._add(checks, (3 * k - len(checks)) // 2, outer)])

    def encode_at_high_rate(self, message: np.ndarray, m: int) -> None:
        """Give a message m checks of each type, and encode only those."""
        self.encode(self._add(message, m, self._design.top, shielded=True))

    def _add(self, message: np.ndarray, m: int, degrees: Degrees, shielded: bool = False) -> np.ndarray:
        checks = self._qubits + np.arange(2 * m)
        self._qubits += 2 * m
        stream = SeededStream(self._seed, len(self.stages))
        stage = random_stage(checks[:m], message, checks[m:], degrees, stream, shielded)
        if not self.stages:  # Nothing else sees the message, so two equal columns would be distance 2.
            a, b = (with_distinct_columns(graph, stream) for graph in (stage.a, stage.b))
            stage = replace(stage, a=a, b=b)
        self.stages.append(stage)
        return checks


# The default degrees of ``spielman``, found by benchmarks/search_degrees.py.
#
# Users' results name this code by its spec alone, so these numbers must never change.

BASE = Degrees([5], [5], [7])


def _inner(first: float, second: float, middling: float, heavier: float, heavy: float, d: float) -> Degrees:
    blocks = [first, second, *[middling] * 7, heavier, heavier, heavy]
    return Degrees(blocks, blocks, [d])


TUNED = Design(
    inner=(
        _inner(2, 2, 3, 4, 13.9, 0.7),
        _inner(2.1, 2.6, 3.1, 4.4, 9.4, 0),
        _inner(5.1, 2.1, 3, 6, 9.4, 0.6),
    ),
    outer=(
        Degrees([1.3, 1, 1, 1, 1, 1, 1, 1.2], [1.2, 1, 1, 1, 1, 1, 2.1, 1], [2.9, 2.1]),
        Degrees([1, 1.2, 1.2, 1, 1, 1, 1.1, 1.2], [1.4, 1.2, 1.2, 1, 1, 1, 1.5, 1], [4, 0.5]),
        Degrees([1.3, 1.5, 2.5, 1.8, 1.8, 1.8, 1.7, 3], [3.7, 1, 1.7, 1.4, 1.4, 1.4, 2.3, 2.6], [6, 0.4]),
    ),
    base=BASE,
    # With so few checks, columns of weight two would close short cycles.
    top=Degrees([3, 3, 3, 3, 7], [3, 3, 3, 3, 7], [0]),
)
