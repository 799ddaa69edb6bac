"""Random codes."""

from typing import Annotated

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import Matrix
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._registry import families
from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Count, Range


@families.register
def random_css(n: Annotated[int, Range(1, 4000)], k: Count, seed: Count = 0) -> CSSCode:
    """A uniformly random dense [[n, k]] CSS code. Z checks get the larger half of the n - k checks."""
    if k > n:
        raise InputError(f"random_css: k must be at most n = {n}, not {k}.")
    stream = SeededStream(seed)
    hx = _full_rank(stream, (n - k) // 2, n)
    commuting = gf2.null_space(hx)
    hz = gf2.product(_full_rank(stream, (n - k + 1) // 2, commuting.shape[0]), commuting)
    return CSSCode(hx, hz)


def _full_rank(stream: SeededStream, height: int, width: int) -> Matrix:
    while True:
        matrix = gf2.mod2(stream.bits(height, width))
        if gf2.rank(matrix) == height:
            return matrix
