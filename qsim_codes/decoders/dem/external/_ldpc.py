"""The ldpc package's BP-OSD and BP-LSD."""

import abc
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import sinter

from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders._result import Predict
from qsim_codes.decoders.dem.bp._solvers import Iterations, Scaling
from qsim_codes.decoders.dem.external._adapter import CheckMatrices, ThirdPartyDecoder
from qsim_codes.spec._arguments import Count

BpSchedule = Literal["parallel", "serial"]


@dataclass(frozen=True, repr=False)
class LdpcDecoder(ThirdPartyDecoder):
    module = package = "ldpc"

    iterations: int
    order: int
    scaling: float
    schedule: BpSchedule

    @abc.abstractmethod
    def _build(self, checks: Any, order: int, **options: Any) -> Any:
        """ldpc's decoder object, given the options of its belief propagation."""

    def _solver(self, matrices: CheckMatrices) -> Predict:
        decoder = self._build(
            matrices.checks,
            min(self.order, matrices.free_columns),  # ldpc does not check this bound.
            error_channel=matrices.priors.tolist(),
            max_iter=self.iterations,
            bp_method="minimum_sum",
            ms_scaling_factor=self.scaling,
            schedule=self.schedule,
        )
        observables = matrices.observables
        return lambda syndromes: np.array([observables @ decoder.decode(row) & 1 for row in syndromes])


@decoders.register
def ldpc_bp_osd(
    iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.625, schedule: BpSchedule = "parallel"
) -> sinter.Decoder:
    """Min-sum and ordered statistics by the ldpc package (the peers extra).

    An ``order`` above 0 is the combination sweep, capped at the number of columns outside the basis.
    """
    return _BpOsd(iterations, order, scaling, schedule)


class _BpOsd(LdpcDecoder):
    def _build(self, checks: Any, order: int, **options: Any) -> Any:
        from ldpc import BpOsdDecoder

        method = "osd_cs" if order else "osd_0"
        return BpOsdDecoder(checks, osd_method=method, osd_order=order, **options)


@decoders.register
def ldpc_bp_lsd(
    iterations: Iterations = 30, order: Count = 0, scaling: Scaling = 0.625, schedule: BpSchedule = "parallel"
) -> sinter.Decoder:
    """Min-sum and localised statistics by the ldpc package (the peers extra).

    An ``order`` above 0 is the combination sweep on each cluster, capped as in ``ldpc_bp_osd``.
    """
    return _BpLsd(iterations, order, scaling, schedule)


class _BpLsd(LdpcDecoder):
    def _build(self, checks: Any, order: int, **options: Any) -> Any:
        from ldpc import BpLsdDecoder

        method = "lsd_cs" if order else "lsd_0"
        return BpLsdDecoder(checks, lsd_method=method, lsd_order=order, **options)
