"""One sample of the Hayden-Preskill protocol: (classical error, quantum error) for each amount radiated."""

import math

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.channels._checks import decoding_cost, require_memory
from qsim_codes.channels._decoders import ExactDecoder
from qsim_codes.channels._factors import haar_isometry, with_least_environment, with_least_output


def spectrum(entropy: float) -> np.ndarray:
    """The flattest spectrum of least rank with this collision entropy: equal values, and one no larger."""
    rank = math.ceil(2**entropy - 1e-9)
    if rank == 1:
        return np.ones(1)
    step = math.sqrt(max(0.0, 2**-entropy - 1 / rank) / (rank * (rank - 1)))
    return np.append(np.full(rank - 1, 1 / rank + step), 1 / rank - (rank - 1) * step)


def require_haar_memory(black_hole: int, message: int, entropy: float, radiated: list[int]) -> None:
    n, d, rank = black_hole + message, 2**message, 2 ** math.ceil(entropy)
    costs = [
        decoding_cost(min(rank << count, d << n - count), min(1 << n - count, d * rank << count), d)
        for count in radiated
    ]
    try:
        require_memory(max(costs) + (5 * d * rank << n), f"Haar dynamics on {n} qubits")
    except ValueError as error:
        raise type(error)(f"{error} Clifford dynamics reach hundreds.") from None


def haar_sample(
    black_hole: int,
    message: int,
    entropy: float,
    radiated: list[int],
    decoder: ExactDecoder,
    stream: SeededStream,
) -> list[tuple[float, float]]:
    """Only the columns of the unitary that the message and the black hole's state reach are drawn."""
    weights, size, d = spectrum(entropy), 2 ** (black_hole + message), 2**message
    columns = len(weights) * d
    isometry = haar_isometry(size, columns, stream.words(2 * size * columns))
    # The black hole's eigenstate is entangled with the old radiation, which the decoder holds.
    by_old_radiation = (isometry.reshape(size, len(weights), d) * np.sqrt(weights)[:, None]).transpose(
        1, 0, 2
    )
    errors = []
    for count in radiated:
        noisy = by_old_radiation.reshape(len(weights) << count, size >> count, d)
        result = decoder._result(np.ascontiguousarray(with_least_environment(with_least_output(noisy))))
        assert result.classical_errors is not None
        errors.append((sum(result.classical_errors) / 2, result.quantum_error))
    return errors


def clifford_sample(
    black_hole: int, message: int, entropy: int, radiated: list[int], stream: SeededStream
) -> list[tuple[float, float]]:
    n = black_hole + message
    return [clifford_errors(_random_subsystem(n, n - count, stream), message, entropy) for count in radiated]


def _random_subsystem(n: int, qubits: int, stream: SeededStream) -> np.ndarray:
    """Some qubits' Paulis before a random Clifford: a uniform subspace where the form has full rank."""
    while True:
        rows = stream.bits(2 * qubits, 2 * n)
        half = rows[:, :n].astype(np.float32) @ rows[:, n:].T
        if gf2.dense_rank((half + half.T).astype(np.int32) & 1) == 2 * qubits:
            return rows


def clifford_errors(hidden: np.ndarray, message: int, entropy: int) -> tuple[float, float]:
    """The best errors, given rows (x | z) that generate the inputs which end inside the black hole.

    Inputs are the message, the qubits entangled with the old radiation, and qubits in |0>. A hidden
    Pauli that leaves the last two unchanged is a logical error that nothing reveals, and all of those
    are equally likely.
    """
    x, z = np.split(hidden, 2, axis=1)
    revealing = np.hstack([x[:, message:], z[:, message : message + entropy]])
    revealed = gf2.dense_rank(revealing)
    flips, phases, both = (
        1 - 2.0 ** (revealed - gf2.dense_rank(np.hstack([revealing, *parts])))
        for parts in ([x[:, :message]], [z[:, :message]], [x[:, :message], z[:, :message]])
    )
    return (flips + phases) / 2, both
