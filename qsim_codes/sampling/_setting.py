"""A task without its decoder."""

import functools
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import cloudpickle
import numpy as np
import stim

from qsim_codes.codes._construction import Stages
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._problem import DecodingProblem
from qsim_codes.errors import InputError
from qsim_codes.experiments._build import error_model, gate_noise_of, outline
from qsim_codes.results._schema import CONFIDENCE, SOURCE
from qsim_codes.sampling._shot_sources import FromModel, FromStim, ShotSource

_MAX_QUBITS_OF_DENSE_MODEL = 4096


@dataclass(frozen=True)
class Setting:
    """A task without its decoder."""

    circuit: stim.Circuit
    metadata: dict[str, Any]
    code: StabilizerCode | None = None
    source: ShotSource = field(default_factory=FromStim)
    steps_per_round: int | None = None
    postselection_mask: np.ndarray | None = None
    """Bit-packed, as sinter takes it."""

    @cached_property
    def problem(self) -> DecodingProblem:
        wants_confidence = self.metadata.get(CONFIDENCE) is True
        return decoding_problem(self.circuit, self.code, self.source, wants_confidence)

    @cached_property
    def pickled_code(self) -> bytes:
        """For the workers, whose decoders must see the code that the plan saw."""
        named = self.problem.tag.code
        code = self.code or (named.living if named else None)
        # A linear-time code is quicker built than sent.
        is_rebuilt = code and isinstance(code.construction, Stages) and code.name == code.spec
        return _pickled(None if is_rebuilt else code)

    def __str__(self) -> str:
        if self.code is None:
            return self.metadata[SOURCE]
        return "{code} under {noise} in basis {basis}".format(**self.metadata)


def decoding_problem(
    circuit: stim.Circuit,
    code: StabilizerCode | None = None,
    source: ShotSource | None = None,
    wants_confidence: bool = False,
) -> DecodingProblem:
    if isinstance(source, FromModel):
        return DecodingProblem.from_dem(source.model, code, wants_confidence)
    derive = functools.partial(_error_model, circuit, code)
    problem = DecodingProblem(outline(circuit), derive, code, wants_confidence)
    if problem.tag.code and problem.tag.code.is_staged:  # No other decoder asks, and reading takes time.
        problem.gate_noise = gate_noise_of(circuit)
    return problem


def _error_model(circuit: stim.Circuit, code: StabilizerCode | None) -> stim.DetectorErrorModel:
    is_dense = code and isinstance(code.construction, Stages) and len(code.construction.stages) > 1
    if code and is_dense and code.num_qudits > _MAX_QUBITS_OF_DENSE_MODEL:
        raise InputError(
            f"this code's error model is dense, and is derived only up to {_MAX_QUBITS_OF_DENSE_MODEL:,} "
            'qubits. Use error_reduction(method="bp") on the code itself, which does not need it.'
        )
    return error_model(circuit)


@functools.lru_cache(maxsize=1)  # Settings of one code follow each other, and share these bytes.
def _pickled(code: StabilizerCode | None) -> bytes:
    return cloudpickle.dumps(code)
