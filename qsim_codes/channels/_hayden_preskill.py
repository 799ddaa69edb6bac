"""The Hayden-Preskill protocol over many random dynamics, beside the bounds on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.channels._black_holes import clifford_sample, haar_sample, require_haar_memory, spectrum
from qsim_codes.channels._decoders import exact_c_to_q
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count, PositiveCount, Range, checked

_MOST_QUBITS = 2000


@dataclass(frozen=True, kw_only=True)
class BlackHolePoint:
    """Mean errors with their standard errors, which are None for one sample. A bound above 1 says nothing.

    ``classical_bound`` and ``quantum_bound`` are Theorem 3's, for large black holes. ``finite_size_bound``
    is Proposition 5's on the classical error, where it applies and is below 1. ``decoupling_bound`` is
    Theorem 2's on the best decoder's quantum error.
    """

    radiated: int
    classical_error: float
    quantum_error: float
    classical_standard_error: float | None
    quantum_standard_error: float | None
    classical_bound: float
    quantum_bound: float
    finite_size_bound: float | None
    decoupling_bound: float


def hayden_preskill(
    black_hole: int,
    message: int,
    radiated: Sequence[int] | int | None = None,
    *,
    entropy: float = 0.0,
    samples: int = 100,
    dynamics: str = "haar",
    measurement: str = "projection",
    seed: int = 0,
) -> list[BlackHolePoint]:
    """Throw ``message`` qubits into a black hole, scramble it, and decode from ``radiated`` qubits.

    ``entropy`` is the black hole's collision entropy: 0 if pure, ``black_hole`` if fully mixed. Haar
    dynamics are decoded by the C-to-Q decoder with that ``measurement``, and Clifford dynamics by the
    best decoder. ``radiated`` defaults to every amount within 5 of the threshold.
    """
    black_hole = checked(black_hole, Annotated[int, Range(0, _MOST_QUBITS)], "black_hole")
    message = checked(message, Annotated[int, Range(1, _MOST_QUBITS)], "message")
    entropy = checked(entropy, Annotated[float, Range(0, black_hole)], "entropy")
    samples, seed = checked(samples, PositiveCount, "samples"), checked(seed, Count, "seed")
    is_haar = checked(dynamics, Literal["haar", "clifford"], "dynamics") == "haar"
    decoder = exact_c_to_q(measurement=measurement)  # type: ignore[arg-type]
    n, threshold = black_hole + message, message + (black_hole - entropy) / 2
    if radiated is None:
        radiated = [count for count in range(n + 1) if abs(count - threshold) <= 5]
    given = radiated if isinstance(radiated, Sequence | np.ndarray) else [radiated]
    counts = [checked(count, Annotated[int, Range(0, n)], "radiated") for count in given]
    if not counts:
        raise InputError("give at least one number of radiated qubits.")
    streams = (SeededStream(seed, sample) for sample in range(samples))
    if is_haar:
        require_haar_memory(black_hole, message, entropy, counts)
        errors = np.array(
            [haar_sample(black_hole, message, entropy, counts, decoder, stream) for stream in streams]
        )
    elif entropy.is_integer():
        errors = np.array(
            [clifford_sample(black_hole, message, int(entropy), counts, stream) for stream in streams]
        )
    else:
        raise InputError(f"Clifford dynamics need a whole entropy, such as {round(entropy)}, not {entropy}.")
    points = []
    for count, sampled in zip(counts, errors.transpose(1, 0, 2), strict=True):
        (classical, quantum), ratio = sampled.mean(axis=0).tolist(), 2.0 ** min(threshold - count, 500)
        spreads = (sampled.std(axis=0, ddof=1) / math.sqrt(samples)).tolist() if samples > 1 else [None, None]
        points.append(
            BlackHolePoint(
                radiated=count,
                classical_error=classical,
                quantum_error=quantum,
                classical_standard_error=spreads[0],
                quantum_standard_error=spreads[1],
                classical_bound=ratio**2,
                quantum_bound=(1 + math.sqrt(2)) * ratio,
                finite_size_bound=_finite_size_bound(n - count, message, count, entropy, ratio**2)
                if is_haar
                else None,
                decoupling_bound=math.sqrt(ratio),
            )
        )
    return points


def _finite_size_bound(
    inside: int, message: int, radiated: int, entropy: float, leading: float
) -> float | None:
    """Eqs. 118 and 120, at the best epsilon."""
    weights = spectrum(entropy)
    flatness = len(weights) * weights[-1]
    if flatness <= 0.5:
        return None
    epsilon = np.linspace(max(0.0, 2 * (1 - flatness)), 1, 202)[1:-1]
    concentration = (
        (1 - (1 - epsilon / 2) / flatness) ** 2 * math.log2(math.e) / 6 * 2.0 ** (radiated + entropy)
    )
    log_delta = message + 2.0 ** (inside + 1) * (inside + np.log2(5 / epsilon)) - concentration
    best = float((leading / (1 - epsilon) + 2.0 ** np.minimum(log_delta, 1)).min())
    return best if best < 1 else None
