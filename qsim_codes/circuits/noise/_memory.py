"""Noise for memory experiments."""

from qsim_codes.circuits._circuit_noise import CircuitNoise
from qsim_codes.circuits._noise import Noise, noise_models


@noise_models.register
def phenomenological() -> Noise:
    """For memory: each round, X and Z flips on the data and wrong check results, each with probability p."""
    return CircuitNoise(each_round=1, ancilla_measurement=1)


@noise_models.register
def uniform() -> Noise:
    """For memory: every gate, reset, measurement and idle step fails with probability p."""
    return CircuitNoise(gate=1, reset=1, ancilla_measurement=1, data_measurement=1, idle=1)


@noise_models.register
def si1000() -> Noise:
    """For memory: superconducting-inspired noise, with gates at p, resets at 2p and measurements at 5p."""
    return CircuitNoise(gate=1, reset=2, ancilla_measurement=5, data_measurement=5, idle=0.1, waiting=2)
