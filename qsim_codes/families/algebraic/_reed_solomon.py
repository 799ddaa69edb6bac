"""Quantum Reed-Solomon codes, plain and folded."""

from collections.abc import Sequence

from qsim_codes.algebra.fields._field import field
from qsim_codes.codes._construction import CssConstituents
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode, redefined
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.classical._derived import linear_dual
from qsim_codes.families.classical._evaluation import generalized_reed_solomon
from qsim_codes.families.derived._folding import regrouped
from qsim_codes.spec._arguments import Count, PositiveCount


@families.register
def reed_solomon(q: int, n: PositiveCount, k: Count, multipliers: Sequence[int] | None = None) -> CSSCode:
    """The [[n, k, (n - k) / 2 + 1]] code over GF(q) of the polynomials of degree below (n + k) / 2.

    Those of degree below (n - k) / 2 are the X checks. The points are those of generalized_reed_solomon.

    >>> reed_solomon(8, 7, 1).known_distance
    4
    """
    if n > field(q).q:
        raise InputError(f"reed_solomon: n must be at most q = {q}, not {n}. quantum_mds has longer codes.")
    if k > n - 2 or (n - k) % 2:
        raise InputError(
            f"reed_solomon: n - k counts the X and Z checks, so it must be even and at least 2, not {n - k}."
        )
    words, checks = (
        generalized_reed_solomon(q, n, size, None, multipliers) for size in ((n + k) // 2, (n - k) // 2)
    )
    code = CSSCode(checks.generator, words.checks, q=q)
    return redefined(
        code,
        operators=code.operators.knowing(num_logical_qudits=k * code.field.m),
        construction=CssConstituents(x=words, z=linear_dual(checks, "euclidean")),
        known_distance=(n - k) // 2 + 1,
    )


@families.register
def folded_reed_solomon(
    q: int, n: PositiveCount, k: Count, m: PositiveCount, multipliers: Sequence[int] | None = None
) -> StabilizerCode:
    """reed_solomon with m consecutive qudits in a symbol. Here n and k count qudits, not symbols.

    >>> folded_reed_solomon(256, 255, 15, 15)
    <folded_reed_solomon(q=256, n=255, k=15, m=15, multipliers=None): [[17, 1]] over GF(256)>
    """
    if n >= q:
        raise InputError(
            f"folded_reed_solomon: the points are powers of one element, so n must be below q = {q}, not {n}."
        )
    if n % m:
        raise InputError(f"folded_reed_solomon: m must divide n = {n}, and {m} does not.")
    # Any (n - k) / 2 + 1 qudits hold a logical operator, so the fewest symbols that cover as many do.
    return redefined(regrouped(reed_solomon(q, n, k, multipliers), m), known_distance=(n - k) // 2 // m + 1)
