"""Random codes."""

from typing import Annotated

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _linear as linear
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.fields._field import BINARY, MAX_ORDER, Field, field
from qsim_codes.codes._css import CSSCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.spec._arguments import Added, Count, Range


@families.register
def random_css(
    n: Annotated[int, Range(1, 4000)], k: Count, seed: Count = 0, q: Annotated[int, Added] = 2
) -> CSSCode:
    """A uniformly random dense [[n, k]] CSS code. Z checks get the larger half of the n - k checks."""
    if k > n:
        raise InputError(f"random_css: k must be at most n = {n}, not {k}.")
    stream, x_checks, z_checks = SeededStream(seed), (n - k) // 2, (n - k + 1) // 2
    if field(q) is not BINARY:
        return CSSCode(*_orthogonal_pair(field(q), stream, x_checks, z_checks, n), q=q)
    hx = _full_rank_bits(stream, x_checks, n)
    commuting = gf2.null_space(hx)
    return CSSCode(hx, gf2.product(_full_rank_bits(stream, z_checks, commuting.shape[0]), commuting))


@families.register
def wozencraft(
    r: Annotated[int, Range(1, 20)], s: Annotated[int, Range(2, 4000)], q: int = 2, seed: Count = 0
) -> CSSCode:
    """A random [[r s, r (s - 2)]] CSS code: one X and one Z check over GF(q^r), written out over GF(q).

    With probability at least 1 - 2 q^(-g r s) its relative distance is at least the inverse q-ary entropy
    of 1 / s - g (Bergamaschi, Golowich and Gunn, Lemma 7.3).

    >>> code = wozencraft(r=4, s=3)
    >>> code.n, code.k
    (12, 4)
    """
    small = field(q)
    if q**r > MAX_ORDER:
        largest = max(power for power in range(r) if q**power <= MAX_ORDER)
        raise InputError(
            f"wozencraft: GF({q}^{r}) is past the limit of {MAX_ORDER:,} elements. "
            f"Over {small}, r must be at most {largest}."
        )
    large = field(q**r)
    x, z = _orthogonal_pair(large, SeededStream(seed), 1, 1, s)
    basis = large.exp(np.arange(r))

    def traces(check: np.ndarray) -> np.ndarray:
        """Each multiple of a check by the basis, in coordinates of the dual basis."""
        return large.trace(large.multiply(large.multiply(basis[:, None], check)[..., None], basis), small)

    # Z takes coordinates of the basis itself, so that an X and a Z row have the trace of x.z as product.
    to_basis = linear.solver(small, traces(np.ones(1, np.int32))[:, 0])
    hz = linear.product(small, traces(z).reshape(r * s, r), to_basis)
    return CSSCode(traces(x).reshape(r, r * s), hz.reshape(r, r * s), q=q)


def _orthogonal_pair(
    over: Field, stream: SeededStream, first: int, second: int, width: int
) -> tuple[np.ndarray, np.ndarray]:
    """Two matrices of full rank with these heights, uniform among those whose rows are orthogonal."""
    rows = _full_rank(over, stream, first, width)
    orthogonal = linear.null_space(over, rows)
    return rows, linear.product(over, _full_rank(over, stream, second, len(orthogonal)), orthogonal)


def _full_rank(over: Field, stream: SeededStream, height: int, width: int) -> np.ndarray:
    while True:
        matrix = stream.below(over.q, height, width)
        if linear.rank(over, matrix) == height:
            return matrix


def _full_rank_bits(stream: SeededStream, height: int, width: int) -> Matrix:
    while True:
        matrix = gf2.mod2(stream.bits(height, width))
        if gf2.rank(matrix) == height:
            return matrix
