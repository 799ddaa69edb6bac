"""Error-reduction codes, and the linear-time codes that Spielman's recursion builds from them."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.graphs._expanders import with_distinct_columns
from qsim_codes.codes._limits import MAX_QUBITS, require_size
from qsim_codes.codes.composite._stage import Degrees, Stage, random_stage
from qsim_codes.codes.composite._staged import StagedCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import Added, Count, PositiveCount, Range

_LARGEST_DEGREE = 16
_SMALLEST_K = 32

MessageDegree = Annotated[float, Range(1, _LARGEST_DEGREE)]
CheckDegree = Annotated[float, Range(0, _LARGEST_DEGREE)]


@dataclass(frozen=True)
class Design:
    """Degrees of each level's inner and outer stage, from the top. The last ones serve all deeper levels.

    A message of at most ``base_size`` qubits is encoded by one stage of rate 1/4, of degrees ``base``.
    ``top`` is the extra stage that gives rates above 1/4. The first inner stage has ``first_checks``
    checks of each type for every 64 message qubits, and deeper ones have 16.
    """

    inner: tuple[Degrees, ...]
    outer: tuple[Degrees, ...]
    base: Degrees
    top: Degrees
    base_size: int = 64
    first_checks: int = 16


class _Recursion:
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
        m = -(-k * (16 if self.stages else self._design.first_checks) // 64)
        checks = self.encode(self._add(message, m, inner, shielded=True), level + 1)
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

# The degrees of ``tuned_for="distance"``, which must never change either. Random columns of weight four have
# a distance proportional to their number. An eighth more checks in the first stage wins back the threshold
# that lighter columns would give, and the outermost stage pays for them.
FOR_DISTANCE = Design(
    inner=(Degrees([4], [4], [1]),),
    outer=(Degrees([1], [1], [3]), Degrees([1], [1], [3]), Degrees([2], [2], [3])),
    base=BASE,
    top=Degrees([4], [4], [1]),
    first_checks=18,
)


@families.register
def error_reduction(
    k: PositiveCount,
    m: PositiveCount,
    d1: MessageDegree | Sequence[MessageDegree] = 5,
    d2: CheckDegree | Sequence[CheckDegree] = 9,
    seed: Count = 0,
) -> StagedCode:
    """A [[k + 2m, k]] code with a constant-depth encoder, which reduces errors but leaves a few.

    Each message qubit meets d1 of the m X-check qubits and d1 of the m Z-check qubits, and each
    X-check qubit meets d2 Z-check qubits. A fractional degree is a mean, and a list gives the degrees
    of equal blocks of qubits.

    >>> error_reduction(k=64, m=96).n
    256
    """
    require_size(k + 2 * m)
    degrees = _degrees(d1, d2)
    if degrees.largest > m:
        raise InputError(
            f"error_reduction: a degree of {degrees.largest} needs that many check qubits, but m = {m}. "
            f"Use m={degrees.largest} or more, or degrees of at most {m}."
        )
    x_checks, message, z_checks = np.split(np.arange(k + 2 * m), [m, m + k])
    return StagedCode([random_stage(x_checks, message, z_checks, degrees, SeededStream(seed), False)])


@families.register
def spielman(
    k: PositiveCount,
    seed: Count = 0,
    d1: MessageDegree | Sequence[MessageDegree] | None = None,
    d2: CheckDegree | Sequence[CheckDegree] | None = None,
    rate: float = 0.25,
    tuned_for: Annotated[Literal["threshold", "distance"], Added] = "threshold",
) -> StagedCode:
    """A Spielman-type [[4k, k]] code, or one of higher rate: linearly many CNOTs, logarithmic depth.

    Args:
        k: The number of logical qubits.
        seed: Chooses the random graphs.
        d1: With d2, the degrees of every stage but the base, as in ``error_reduction``. Bit flipping needs
            heavy ones, such as d1=5 and d2=9. Without them, the degrees suit belief propagation.
        d2: See d1.
        rate: The least rate, from 1/4 to below 1.
        tuned_for: With "distance", the distance grows with k. The default degrees were tuned for the
            threshold alone, and have logical operators of weight 5 at k = 4096.

    Returns:
        The code, given by its encoder.

    References:
        Spielman (1996), for the classical recursion.

    >>> spielman(k=256).n, spielman(k=256, rate=0.5).n
    (1024, 512)
    """
    require_size(4 * k)
    if (d1 is None) != (d2 is None):
        raise InputError("spielman: give both d1 and d2, such as d1=5, d2=9, or neither.")
    design = FOR_DISTANCE if tuned_for == "distance" else TUNED
    if d1 is not None and d2 is not None:
        if tuned_for == "distance":
            raise InputError('spielman: tuned_for="distance" sets the degrees. Give either it or d1 and d2.')
        degrees = _degrees(d1, d2)
        design = Design((degrees,), (degrees,), BASE, degrees)
    recursion = _Recursion(k, design, seed)
    if not _can_build(k, rate, design):
        raise _nearest_sizes(k, rate, design)
    if rate == 0.25:
        recursion.encode(np.arange(k))
    else:
        recursion.encode_at_high_rate(np.arange(k), _top_checks(k, rate))
    return StagedCode(recursion.stages)


def _degrees(d1: float | Sequence[float], d2: float | Sequence[float]) -> Degrees:
    first, second = (np.atleast_1d(degree).tolist() for degree in (d1, d2))
    if not first or not second:
        raise InputError("d1 and d2 must each be a degree or a list of at least one.")
    return Degrees(first, first, second)


def _top_checks(k: int, rate: float) -> int:
    """The most checks of each type that, once encoded at rate 1/4, leave at least this rate."""
    return math.floor(k * (1 - rate) / rate / 8 + 1e-9)


def _can_build(k: int, rate: float, design: Design) -> bool:
    if not 0.25 < rate < 1:
        return rate == 0.25 and k % 2 == 0 and k >= _SMALLEST_K
    # There must be room to give each message qubit a set of checks of its own.
    m, least = _top_checks(k, rate), max(2, math.floor(min(design.top.a)))
    return m >= max(_SMALLEST_K // 2, 2 * design.top.largest) and math.comb(m, least) >= 2 * k


def _nearest_sizes(k: int, rate: float, design: Design) -> InputError:
    if rate == 0.25:
        near = [size for size in (k - 1, k + 1) if size >= _SMALLEST_K] or [_SMALLEST_K]
        cause, remedies = f"k must be even and at least {_SMALLEST_K}", [f"k={size}" for size in near]
    else:
        in_range = 0.25 < rate < 1
        cause = (
            "this rate leaves too few checks for this k" if in_range else "rate must be from 0.25 to below 1"
        )
        sizes = range(k, MAX_QUBITS // 4) if in_range else range(0)
        least = bisect.bisect(sizes, False, key=lambda size: _can_build(size, rate, design))
        remedies = [f"k={size}" for size in sizes[least : least + 1]]
        rates = [other / 1000 for other in range(250, 1000) if _can_build(k, other / 1000, design)]
        remedies += [f"rate={other}" for other in sorted(rates, key=lambda other: abs(other - rate))[:1]]
        remedies = remedies or [f"k={_SMALLEST_K} with rate=0.25"]
    return InputError(f"spielman(k={k}, rate={rate}): {cause}. Use {' or '.join(remedies)}.")
