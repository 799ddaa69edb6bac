"""A user's check matrix and priors, as the error model whose observables are its columns."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.decoders.dem._model import NO_HERALD, ErrorModel
from qsim_codes.decoders.dem.bp._solvers import rows
from qsim_codes.errors import InputError
from qsim_codes.kernels.bp._arrays import Frame, Rows

_POSTERIOR_PASSES = 30
_DENSE_BITS = 1 << 30


def as_numbers(value: Any, name: str) -> np.ndarray:
    """A plain dense array of real numbers or booleans."""
    try:
        array = np.asarray(value.toarray() if sparse.issparse(value) else value)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length.") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be an array of numbers, not {value!r:.60}.")
    return array


def _as_checks(value: Any) -> Matrix:
    given = value if sparse.issparse(value) else as_numbers(value, "checks")
    if given.ndim != 2:
        raise InputError(f"checks must be a matrix with a row for each check, but has shape {given.shape}.")
    if sparse.issparse(given):
        matrix = sparse.csr_array(given, copy=True)
        matrix.sum_duplicates()
        entries = matrix.tocoo()
        places, values = entries.coords, entries.data
    else:
        places = given.nonzero()
        values = given[places]
    for at in np.flatnonzero((values != 0) & (values != 1))[:1]:
        raise InputError(
            f"checks must hold only 0 and 1, but row {places[0][at]} has {values[at]} in column "
            f"{places[1][at]}. If its entries are sums, reduce them modulo 2."
        )
    return gf2.from_entries(places[0][values != 0], places[1][values != 0], given.shape)


def _as_priors(value: Any, shape: tuple[int, int]) -> np.ndarray:
    priors = as_numbers(value, "priors").astype(np.float64)
    if priors.shape not in ((), shape[1:]):
        raise InputError(
            f"priors must be one probability, or one for each of the {shape[1]:,} columns of checks, but has "
            f"shape {priors.shape}." + " Is checks transposed?" * (priors.shape == shape[:1])
        )
    for at in np.flatnonzero(~((priors >= 0) & (priors <= 1)))[:1]:
        where = f" (column {at})" * priors.ndim
        raise InputError(
            f"priors must be probabilities from 0 to 1, not {priors.flat[at]}{where}. "
            "A log-likelihood ratio L is the probability 1 / (1 + exp(L))."
        )
    return np.broadcast_to(priors, shape[1:]).copy()


class MatrixProblem:
    """Columns with priors above 1/2 are taken as having happened, and ``likely`` marks them.

    The model keeps the columns that a likeliest error can need: none that is certain or that no check sees,
    and of equal columns only the one that is likeliest to differ from ``likely``.
    """

    def __init__(self, checks: Any, priors: Any) -> None:
        self.checks = _as_checks(checks)
        self.priors = _as_priors(priors, self.checks.shape)
        self.likely = (self.priors > 0.5).astype(np.uint8)
        self._chances = np.minimum(self.priors, 1 - self.priors)
        self._offset = self.checks @ self.likely & 1
        by_column = gf2.mod2(self.checks.T)
        useful = np.flatnonzero((self._chances > 0) & (gf2.row_weights(by_column) > 0))
        useful = useful[np.argsort(-self._chances[useful], kind="stable")]
        self._kept = np.sort(useful[gf2.distinct_rows(by_column[useful])[0]])
        self.columns: Matrix = by_column[self._kept]

    def new_frame(self) -> Frame:
        offset = gf2.pack_bytes(self._offset)
        return Frame(len(self._offset), rows(self.columns), self._kept, offset, np.empty_like(offset))

    def model(self) -> ErrorModel:
        count, checks = self.columns.shape
        parts, chances = gf2.hstack([self.columns, gf2.eye(count)]), self._chances[self._kept]
        heralds, owners = np.full(count, NO_HERALD), np.arange(count)
        return ErrorModel(checks, chances, heralds, parts, owners, [""] * (checks + count))

    @cached_property
    def _redundancies(self) -> Matrix:
        return gf2.dependencies(gf2.mod2(self.columns.T))

    def contradiction(self, syndrome: np.ndarray) -> list[int] | None:
        """Checks whose parity no possible error changes, though this syndrome does.

        It is empty if there are none, and None if the matrix is too large for dense elimination.
        """
        if len(syndrome) * sum(self.columns.shape) > _DENSE_BITS:
            return None
        broken = np.flatnonzero(self._redundancies @ (syndrome.astype(np.uint8) ^ self._offset) & 1)
        return min(gf2.supports(self._redundancies[broken]), key=len, default=[])

    @cached_property
    def _uncertain(self) -> tuple[np.ndarray, Rows]:
        columns = np.flatnonzero(self._chances)
        return columns, rows(self.checks[:, columns])

    def posteriors(self, syndromes: np.ndarray) -> np.ndarray:
        """By sum-product on the user's own columns, equal ones included."""
        from qsim_codes.kernels.bp._marginals import marginals

        columns, checks = self._uncertain
        shifted = np.ascontiguousarray(syndromes.astype(np.uint8) ^ self._offset)
        chances = self._chances[columns]
        odds = marginals(checks, chances / (1 - chances), shifted, _POSTERIOR_PASSES)
        result = np.tile(self.priors, (len(syndromes), 1))
        result[:, columns] = np.where(self.likely[columns], 1, odds) / (1 + odds)
        return result
