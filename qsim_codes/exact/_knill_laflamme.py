"""The Knill-Laflamme conditions, checked on a code's vectors."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from qsim_codes.algebra._qudit_paulis import contracted
from qsim_codes.codes._subsystem import require_no_gauge
from qsim_codes.errors import InputError
from qsim_codes.exact._checks import require_memory
from qsim_codes.exact._codes import DenseCode, dense_codes, encoded_states
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import PositiveCount, checked

_TOLERANCE = 1e-7  # Above what a user's codewords may lack in orthonormality.
_MOST_PRODUCTS = 1e12
_COPY_COST = 50  # Moving an amplitude takes about as long as this many products.


@dataclass(frozen=True, eq=False)
class KnillLaflamme:
    """``error`` is the first Pauli error (x | z) that breaks the conditions, and ``distance`` its weight.

    Both are None if no error up to ``max_weight`` does. ``pure`` says that every error of lower weight, or
    then every one checked, takes the code to a space orthogonal to it.
    """

    distance: int | None
    pure: bool
    error: np.ndarray | None


def knill_laflamme(code: Any, max_weight: int | None = None) -> KnillLaflamme:
    """Check <i|E|j> = c(E) [i = j] for every Pauli error E, by weight, on a dense or stabilizer code.

    >>> found = knill_laflamme("cws_5_6_2")
    >>> found.distance, found.pure
    (2, True)
    """
    max_weight = checked(max_weight, PositiveCount | None, "max_weight")
    code = dense_codes.build_or(code, families)
    require_no_gauge(code, "the test of the Knill-Laflamme conditions")
    if isinstance(code, DenseCode):
        (base, n), width, vectors = code.sites, 1, code.isometry
        digits = n
    else:
        base, n, width, vectors = code.field.p, code.n, code.symbol_width, encoded_states(code.expanded)
        digits = code.num_qudits
    states, pure = vectors.shape[1], True
    for weight in range(1, min(n, max_weight or n) + 1):
        _require_reach(code.name, vectors, n, weight, base ** (width * weight))
        was_pure = pure
        for symbols in itertools.combinations(range(n), weight):
            places = (width * np.array(symbols)[:, None] + np.arange(width)).ravel()
            elements = _matrix_elements(vectors.reshape(*[base] * digits, states), places)
            means = np.einsum("eii->e", elements) / states
            impure = np.abs(means) > _TOLERANCE
            impure[0] = False
            broken = np.abs(elements - means[:, None, None] * np.eye(states)).max(axis=(1, 2)) > _TOLERANCE
            # One state meets the conditions trivially, so by convention it must be pure.
            if len(failures := np.flatnonzero(broken if states > 1 else impure)):
                error = np.zeros(2 * digits, np.int32)
                error[[*places, *digits + places]] = np.unravel_index(failures[0], [base] * 2 * len(places))
                is_dense = isinstance(code, DenseCode)
                return KnillLaflamme(weight, was_pure, error if is_dense else contracted(code.field, error))
            pure = pure and not impure.any()
    return KnillLaflamme(None, pure, None)


def _require_reach(name: str, vectors: np.ndarray, n: int, weight: int, dimension: int) -> None:
    side = dimension * vectors.shape[1]
    what = f"checking the errors of weight {weight} on {name}"
    require_memory(3 * vectors.size + 5 * side**2, what)
    if math.comb(n, weight) * vectors.size * (side + _COPY_COST) > _MOST_PRODUCTS:
        raise InputError(
            f"{what} would take too long. "
            + f"Every lower weight meets the conditions; stop there with max_weight={weight - 1}. "
            * (weight > 1)
            + "For a stabilizer code, code.distance() needs no vectors."
        )


def _matrix_elements(vectors: np.ndarray, places: np.ndarray) -> np.ndarray:
    """<i| X(x) Z(z) |j> as an array [(x, z), i, j], for every x and z on the axes ``places``."""
    base, states, count = vectors.shape[0], vectors.shape[-1], len(places)
    size, shape = base**count, (base,) * count
    rows = np.moveaxis(vectors, [*places, -1], range(count + 1)).reshape(size * states, -1)
    overlaps = (rows.conj() @ rows.T).reshape(size, states, size, states)
    labels = np.indices(shape).reshape(count, size)
    shifted = np.ravel_multi_index(tuple(labels[:, :, None] + labels[:, None]), shape, mode="wrap")
    diagonals = overlaps[shifted, :, np.arange(size)].reshape(size, *shape, states, states)
    return np.fft.ifftn(diagonals, axes=range(1, count + 1), norm="forward").reshape(-1, states, states)
