"""Files of detector error models."""

from pathlib import Path

import stim

from qsim_codes.formats._recognition import CIRCUIT, ERROR_MODEL, wrong_kind
from qsim_codes.formats._stim import read_circuit_or_model, require_bounded_model


def read_model(path: Path) -> stim.DetectorErrorModel:
    """The model in a .dem file, if it is within the limits."""
    found = read_circuit_or_model(path, wanted=ERROR_MODEL)
    if isinstance(found, stim.Circuit):
        raise wrong_kind(CIRCUIT, path, ERROR_MODEL.name)
    require_bounded_model(found, path)
    return found
