"""Leverrier and Zemor's local decoder of quantum Tanner codes."""

from typing import Literal

import numpy as np
import sinter

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._cayley_complex import TannerComplex
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._base import CodeDecoder
from qsim_codes.decoders.syndrome._correctors import Corrector, checked_batch
from qsim_codes.errors import InputError


@decoders.register
def mismatch(method: Literal["sequential", "parallel"] = "sequential") -> sinter.Decoder:
    """For quantum_tanner codes: local corrections, made to agree greedily. method may be parallel.

    It treats bit flips and phase flips apart, and uses neither the noise's strength nor erasures.
    Where it gets stuck, its answer lacks the syndrome. That happens even on single errors unless both
    local codes and their duals have distance at least 3.
    """
    return _Mismatch(method == "parallel")


class _Mismatch(CodeDecoder):
    def __init__(self, parallel: bool) -> None:
        self._parallel = parallel

    def corrector(self, code: StabilizerCode) -> Corrector:
        from qsim_codes.decoders.syndrome._tanner_side import TannerSide, require_small_views

        structure = code.construction
        if not isinstance(structure, TannerComplex):
            raise InputError(
                f"mismatch needs a quantum_tanner code, folded or not, and {code.name} is not one. Use auto."
            )
        require_small_views(structure)
        x_checks, z_checks = TannerSide(structure, "X"), TannerSide(structure, "Z")

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            z, _ = x_checks.decode(syndromes[:, : x_checks.num_checks], self._parallel)
            x, _ = z_checks.decode(syndromes[:, x_checks.num_checks :], self._parallel)
            return np.hstack([x, z], dtype=np.int32)

        return checked_batch(code, correct)
