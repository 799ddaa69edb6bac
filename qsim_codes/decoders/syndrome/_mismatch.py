"""Leverrier and Zemor's local decoder of quantum Tanner codes."""

from typing import Literal

import numpy as np
import sinter

from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra.fields._field import BINARY
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._cayley_complex import TannerComplex
from qsim_codes.decoders._registry import decoders
from qsim_codes.decoders.syndrome._base import CodeDecoder, SyndromeDecoder, checked_batch
from qsim_codes.errors import InputError

MOST_PLACES = 64
MOST_LOCAL_CHECKS = 20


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

    def corrector(self, code: StabilizerCode) -> SyndromeDecoder:

        structure = code.construction
        if not isinstance(structure, TannerComplex):
            raise InputError(
                f"mismatch needs a quantum_tanner code, folded or not, and {code.name} is not one. Use auto."
            )
        _require_small_views(structure)
        x_checks, z_checks = TannerChecks(structure, "X"), TannerChecks(structure, "Z")

        def correct(syndromes: np.ndarray, erased: np.ndarray | None) -> np.ndarray:
            z, _ = x_checks.decode(syndromes[:, : x_checks.num_checks], self._parallel)
            x, _ = z_checks.decode(syndromes[:, x_checks.num_checks :], self._parallel)
            return np.hstack([x, z], dtype=np.int32)

        return checked_batch(code, correct)


def _require_small_views(structure: TannerComplex) -> None:
    shapes = [structure.local_checks(kind).shape for kind in "XZ"]
    checks, places = max(shapes)
    if places > MOST_PLACES or checks > MOST_LOCAL_CHECKS:
        raise InputError(
            f"mismatch takes at most {MOST_PLACES} qubits and {MOST_LOCAL_CHECKS} checks at a vertex, but "
            f"this code has {places} and {checks}. Use shorter local codes, or bp_osd."
        )


class TannerChecks:
    """Finds the errors that the checks of one ``kind``, X or Z, detect."""

    def __init__(self, structure: TannerComplex, kind: str) -> None:
        from qsim_codes.kernels.graphs._mismatch import Squares  # It loads numba.

        local, (order, places, _) = structure.local_checks(kind), structure.corners.shape
        # Exchanging j = 0 and j = 1 puts the X checks where the Z checks are.
        classes = [0, 1, 2, 3] if kind == "Z" else [1, 0, 3, 2]
        self._powers = 1 << np.arange(len(local))
        self._checked, self._qubits = 2 * order, order * places
        self.num_checks = self._checked * len(local)
        columns = self._powers @ local
        corners = structure.corners[:, :, classes] + order * np.arange(4)
        self._squares = Squares(
            structure.views()[classes].reshape(-1, places),
            np.ascontiguousarray(corners.reshape(-1, 4), np.int32),
            columns,
            *_leaders(columns, len(local)),
            _splits(structure.bases[kind][0], places),
        )

    def decode(self, syndromes: np.ndarray, parallel: bool) -> tuple[np.ndarray, np.ndarray]:
        """The errors, and for each whether the whole mismatch was decomposed."""
        from qsim_codes.kernels.graphs._mismatch import decompose

        shots = len(syndromes)
        local = syndromes.reshape(shots, self._checked, len(self._powers)) @ self._powers
        errors, solved = np.zeros((shots, self._qubits), np.uint8), np.zeros(shots, np.bool_)
        decompose(self._squares, np.ascontiguousarray(local, np.int64), parallel, errors, solved)
        return errors, solved


def _leaders(columns: np.ndarray, checks: int) -> tuple[np.ndarray, np.ndarray]:
    """A minimum-weight word with each syndrome, and its weight, by breadth-first search."""
    leaders, weights = np.zeros(1 << checks, np.uint64), np.full(1 << checks, -1, np.int8)
    weights[0] = 0
    for weight in range(checks):
        frontier = np.flatnonzero(weights == weight)
        for place, column in enumerate(columns):
            new = frontier[weights[frontier ^ column] < 0]
            leaders[new ^ column], weights[new ^ column] = leaders[new] | np.uint64(1 << place), weight + 1
    return leaders, weights


def _splits(column_checks: np.ndarray, places: int) -> np.ndarray:
    """A local codeword is c + r, with codewords in c's columns and in r's rows.

    At a vertex of class ij the correction takes c if j = 0, and r if i = 1. Two ways to split differ by a
    stabilizer, so one linear map serves: c's columns agree with the word's on an information set.
    """
    height = column_checks.shape[1]
    reduced, pivots = linear.rref(BINARY, column_checks)
    remainder = np.zeros((height, height), np.uint64)
    remainder[:, pivots] = reduced.T
    whole = np.uint64(1) << np.arange(places, dtype=np.uint64)
    rows = (remainder @ whole.reshape(height, -1)).ravel()
    return np.array([whole ^ rows, np.zeros_like(whole), whole, rows])
