"""Quantum BCH codes."""

from typing import Annotated, Literal

from qsim_codes.algebra.fields._field import field
from qsim_codes.algebra.fields._polynomials import coset
from qsim_codes.algebra.fields._roots import Roots
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.algebraic._hermitian import hermitian
from qsim_codes.families.algebraic._nested import nested_css
from qsim_codes.families.classical._cyclic import Period, bch
from qsim_codes.spec._arguments import Range


@families.register
def quantum_bch(
    n: Period, d: Annotated[int, Range(2)], q: int = 2, form: Literal["euclidean", "hermitian"] = "euclidean"
) -> StabilizerCode:
    """The code of distance at least d from a BCH code that contains its dual, on qudits of dimension q.

    The Euclidean form gives the CSS code of bch(n, d, q). The Hermitian form takes bch(n, d, q^2).

    >>> quantum_bch(15, 3).k
    7
    """
    conjugation = field(q).q if form == "hermitian" else 1
    over = field(q * conjugation)
    largest = _largest_distance(Roots(over, n), conjugation)
    if d > largest:
        raise InputError(
            f"the BCH code of length {n} and designed distance {d} over {over} does not contain its {form} "
            + (
                f"dual. The largest d for which it does is {largest}."
                if largest > 1
                else "dual, and none of this length does. Choose another length or the other form."
            )
        )
    code = bch(n, d, over.q)
    return hermitian(code) if form == "hermitian" else nested_css(code)


def _largest_distance(roots: Roots, conjugation: int) -> int:
    """A cyclic code contains its dual unless it has both of the zeros z and -conjugation * z."""
    zeros: set[int] = set()
    for zero in range(1, roots.n):
        zeros.update(coset(zero, roots.over.q, roots.n))
        if -conjugation * zero % roots.n in zeros:
            return zero
    return 1
