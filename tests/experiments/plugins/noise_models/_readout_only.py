"""A noise model that is one new file."""

from qsim_codes.noise_models._base import noise_models
from qsim_codes.noise_models._circuit_level import CircuitNoise


@noise_models.register
def readout_only(factor: float = 1) -> CircuitNoise:
    """Only the data's measurements fail."""
    return CircuitNoise(data_measurement=factor)
