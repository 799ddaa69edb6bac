"""What a decoder is compiled for."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders.dem._model import ErrorModel
from qsim_codes.families._named import CodeName

Paulis = tuple[float, float, float]
"""The probabilities of an X, a mixed and a Z error on a symbol. They are 0 under erasure."""


class ExperimentTag:
    """What the first detector says of a code-capacity experiment. In other circuits ``code`` is None."""

    def __init__(self, dem: stim.DetectorErrorModel) -> None:
        fields = tags.of_first_detector(dem)
        self.code = CodeName(fields[tags.CODE]) if {tags.CODE, tags.BASIS} <= fields.keys() else None
        self.basis = fields.get(tags.BASIS, "")
        self.heralded = tags.ERASURE in fields
        self.describes_noise = self.heralded or tags.PAULI in fields
        self.paulis = (0.0, 0.0, 0.0) if self.heralded else _paulis(fields.get(tags.PAULI, ""))
        self.noisy_gates = tags.GATES in fields
        self.only_symbol_noise = tags.SYMBOLS in fields and not self.noisy_gates  # So this tag is exact.
        self.alternant = tags.ALTERNANT in fields
        self.algebraic = tags.ALGEBRA in fields  # The shots come from linear algebra, and there is no DEM.


def _paulis(text: str) -> Paulis | None:
    try:
        x, y, z = map(float, text.split(","))
    except ValueError:
        return None
    return (x, y, z) if min(x, y, z) >= 0 and x + y + z < 1.0001 else None


class DecodingProblem:
    """All that a decoder may know before it sees a shot. What is costly is derived at its first use.

    ``outline`` has the sizes and the first tag of the detector error model (DEM), and need have no errors.
    With ``wants_confidence``, a decoder whose capabilities include it fills ``DecodeResult.confidence``.
    ``gate_noise`` is the strength of the depolarizing noise on each two-qubit gate. It is None if that
    varies, or if the circuit is not at hand. It is read only for a linear-time code.
    """

    def __init__(
        self,
        outline: stim.DetectorErrorModel,
        derive_dem: Callable[[], stim.DetectorErrorModel],
        code: StabilizerCode | None = None,
        wants_confidence: bool = False,
        gate_noise: float | None = None,
    ) -> None:
        self.wants_confidence, self.gate_noise = wants_confidence, gate_noise
        self.outline, self._derive_dem, self.given_code = outline, derive_dem, code
        self.num_detectors, self.num_observables = outline.num_detectors, outline.num_observables

    @staticmethod
    def from_dem(
        dem: stim.DetectorErrorModel, code: StabilizerCode | None = None, wants_confidence: bool = False
    ) -> "DecodingProblem":
        return DecodingProblem(dem, lambda: dem, code, wants_confidence)

    @staticmethod
    def from_model(model: ErrorModel, wants_confidence: bool = False) -> "DecodingProblem":
        """The model is written as a DEM only for a decoder that asks for one."""
        outline = tags.outline(model.num_detectors, model.num_observables)
        problem = DecodingProblem(outline, model.to_dem, None, wants_confidence)
        problem.model_and_offset = model.without_likely_errors()
        return problem

    def part(self, dem: stim.DetectorErrorModel) -> "DecodingProblem":
        """A piece cut from this problem's DEM, whose first tag may still name the code."""
        return DecodingProblem.from_dem(dem, self.given_code, self.wants_confidence)

    @cached_property
    def tag(self) -> ExperimentTag:
        return ExperimentTag(self.outline)

    @cached_property
    def dem(self) -> stim.DetectorErrorModel:
        return self._derive_dem()

    @cached_property
    def model_and_offset(self) -> tuple[ErrorModel, np.ndarray]:
        """The DEM as matrices, as ``ErrorModel.without_likely_errors`` gives it."""
        return ErrorModel.from_dem(self.dem).without_likely_errors()

    @property
    def model(self) -> ErrorModel:
        return self.model_and_offset[0]

    @cached_property
    def code(self) -> StabilizerCode | None:
        """The code that was given. A bare circuit has the one that its tag names, which may be refused."""
        if self.given_code is None and self.tag.code:
            return self.tag.code.find(self.num_detectors, self.num_observables)
        return self.given_code
