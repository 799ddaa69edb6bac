"""A circuit or an error model, as the mechanisms whose least undetected set is sought."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.circuits._heralds import with_tagged_heralds
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.errors import InputError
from qsim_codes.formats._stim import (
    deriving_error_model,
    read_circuit_or_model,
    require_bounded,
    require_bounded_model,
)


class FaultModel:
    """Mechanism i is the i-th error of nonzero probability in the flattened, undecomposed error model."""

    def __init__(self, given: Any) -> None:
        name = "the circuit" if isinstance(given, stim.Circuit) else "the error model"
        if isinstance(given, str | os.PathLike):
            name, given = str(given), read_circuit_or_model(Path(given))
        self.circuit = given if isinstance(given, stim.Circuit) else None
        if isinstance(given, stim.Circuit):
            require_bounded(given, name)
            with deriving_error_model(name):
                self.dem = with_tagged_heralds(given).detector_error_model(approximate_disjoint_errors=True)
        elif isinstance(given, stim.DetectorErrorModel):
            require_bounded_model(given, name)
            self.dem = given
        else:
            raise InputError(
                "give a stim.Circuit, a stim.DetectorErrorModel, or the path of a .stim or .dem file, not "
                f"{type(given).__name__}. A code has its own .distance(), and qc.circuit makes its circuit."
            )
        self.errors = ErrorModel.from_dem(self.dem)

    @property
    def symptoms(self) -> gf2.Matrix:
        """Heralds are left out: an erasure is known of, but it still counts as one fault."""
        return self.errors.symptoms

    def coordinates(self, detectors: np.ndarray) -> np.ndarray:
        """A row for each detector. There are no columns unless each has at least two coordinates."""
        rows = [self._coordinates[detector] for detector in detectors.tolist()]
        width = min(map(len, rows), default=0)
        return np.array([row[:width] for row in rows]) if width > 1 else np.zeros((len(rows), 0))

    @cached_property
    def _coordinates(self) -> dict[int, list[float]]:
        return self.dem.get_detector_coordinates()

    def flipped(self, mechanism: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The detectors that it flips, with its herald, and the observables."""
        columns, count = self.symptoms[[mechanism]].indices.tolist(), self.errors.num_detectors
        columns += [int(self.errors.heralds[mechanism])] * bool(self.errors.is_heralded[mechanism])
        return tuple(sorted(c for c in columns if c < count)), tuple(c - count for c in columns if c >= count)
