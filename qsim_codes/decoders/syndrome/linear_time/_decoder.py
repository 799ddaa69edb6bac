"""The decoder of error-reduction codes and of the linear-time codes built from them."""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np
import sinter
import stim

from qsim_codes.circuits import _tags as tags
from qsim_codes.codes._construction import Stages, built_by
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.decoders._contract import Compiled, OutlineDecoder
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.dem.bp._solvers import Iterations
from qsim_codes.decoders.syndrome._base import edited, pauli_kinds
from qsim_codes.decoders.syndrome.linear_time._flipping import Flipping
from qsim_codes.decoders.syndrome.linear_time._wire_graph import WireBelief, detectors_by_qubit
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.spec._syntax import parse

Method = Literal["sequential", "parallel", "bp"]


@decoders.register_as("error_reduction")
def error_reduction_decoder(method: Method = "sequential", iterations: Iterations = 200) -> sinter.Decoder:
    """For error_reduction and spielman codes, in linear time: method is sequential, parallel or bp.

    The first two flip bits greedily, one at a time or in rounds, and ignore priors and heralds. ``bp``
    runs at most ``iterations`` sweeps of belief propagation on the unencoder's graph, and corrects
    far more. The code and the noise are read from the tag on the circuit's first detector.
    """
    return ErrorReduction(method, iterations)


@dataclass(frozen=True, repr=False)
class ErrorReduction(OutlineDecoder):
    method: Method
    iterations: int

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        fields = tags.of_first_detector(dem)
        if not describes_staged_code(fields):
            raise InputError(
                "error_reduction decodes the channel experiment of error_reduction and spielman codes, "
                f"and this circuit ({fields.get(tags.CODE, 'no code named'):.80}) is not one. Use bp_osd."
            )
        basis, heralded = fields.get(tags.BASIS, ""), tags.ERASURE in fields
        code = _code(fields[tags.CODE], dem.num_detectors, dem.num_observables)
        sizes = (len(code.check_types) + code.n * heralded, code.k * len(basis))
        if basis not in ("X", "Z", "XZ") or sizes != (dem.num_detectors, dem.num_observables):
            raise edited(code.name)
        layout = (
            built_by(code, Stages).stages,
            detectors_by_qubit(code),
            built_by(code, Stages).message,
            basis,
        )
        if self.method == "bp":
            decode = WireBelief(*layout, _joint_probabilities(fields), heralded, self.iterations)
            return Compiled(decode, dem)
        return Compiled(Flipping(*layout, self.method == "parallel"), dem)


def describes_staged_code(fields: dict[str, str]) -> bool:
    """Whether a first detector's tag is that of a staged code's channel experiment."""
    return tags.BASIS in fields and fields.get(tags.CODE, "").partition("(")[0] in (
        "error_reduction",
        "spielman",
    )


@functools.lru_cache(maxsize=1)  # A study compiles the same code for each p.
def _code(spec: str, detectors: int, observables: int) -> StabilizerCode:
    sizes = parse(spec).kwargs
    # Before building, so that a small file cannot ask for a huge code.
    if sizes.get("k") not in (observables, observables / 2) or sizes.get("m", 0) not in range(detectors):
        raise edited(spec)
    code = families.build(spec)
    assert isinstance(code.construction, Stages)
    return code


def _joint_probabilities(fields: dict[str, str]) -> np.ndarray:
    """The chance of each (X bit, Z bit) on a qubit that is not erased."""
    x, y, z = pauli_kinds(fields)
    return np.array([[1 - x - y - z, z], [x, y]])
