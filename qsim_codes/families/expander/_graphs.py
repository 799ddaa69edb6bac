"""Bipartite graphs for distance amplification: complete, random and Ramanujan."""

import itertools
import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from qsim_codes.algebra._groups import SpecialLinear
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.fields._conway import prime_factors
from qsim_codes.algebra.fields._field import field
from qsim_codes.algebra.graphs._bipartite import BipartiteGraph
from qsim_codes.codes._limits import MAX_QUBITS, require_size
from qsim_codes.errors import InputError
from qsim_codes.families._registry import graphs
from qsim_codes.spec._arguments import Count, PositiveCount, Range


@graphs.register
def complete(n: PositiveCount) -> BipartiteGraph:
    """Every left vertex joined to every right one: the best mixing, at degree n."""
    require_size(n * n, "edges")
    return BipartiteGraph(np.tile(np.arange(n), (n, 1)))


@graphs.register
def random_regular(n: PositiveCount, degree: PositiveCount, seed: Count = 0) -> BipartiteGraph:
    """A union of random perfect matchings that share no edge. It is nearly Ramanujan."""
    if degree > n:
        raise InputError(f"random_regular: the degree must be at most n = {n}, not {degree}.")
    require_size(n * degree, "edges")
    if 2 * degree <= n:
        return BipartiteGraph(_matchings(n, degree, SeededStream(seed)))
    joined = np.ones((n, n), np.bool_)
    np.put_along_axis(joined, _matchings(n, n - degree, SeededStream(seed)), False, axis=1)
    return BipartiteGraph(np.nonzero(joined)[1].reshape(n, degree))


def _matchings(n: int, count: int, stream: SeededStream) -> np.ndarray:
    """With at most n / 2 matchings, a repeated edge always has a partner to swap with."""
    rows = np.empty((n, count), np.int64)
    for column in range(count):
        new, old = stream.permutation(n), rows[:, :column]
        for left in np.flatnonzero((old == new[:, None]).any(axis=1)).tolist():
            while new[left] in old[left]:
                other = int(stream.words(1)[0] % np.uint64(n))
                if new[other] not in old[left] and new[left] not in old[other]:
                    new[[left, other]] = new[[other, left]]
        rows[:, column] = new
    return rows


@graphs.register
def neighbours(rows: Sequence[Sequence[int]]) -> BipartiteGraph:
    """Left vertex i joined to the right vertices rows[i]. The bare list means the same."""
    return BipartiteGraph(rows)


Small = Annotated[int, Range(1, 10_000)]


@graphs.register
def lps(p: Small, q: Small) -> BipartiteGraph:
    """Lubotzky, Phillips and Sarnak's Ramanujan graph: degree p + 1, q (q^2 - 1) / 2 vertices per side.

    p and q are different odd primes, and any q above 2 sqrt(p) is large enough. It is a Cayley graph of
    PGL2(q) or, where p is a square modulo q, the double cover of one of PSL2(q).

    >>> lps(5, 7)
    <bipartite graph: 168 vertices per side, degree 6>
    """
    for name, value in (("p", p), ("q", q)):
        if not _is_odd_prime(value):
            raise InputError(f"lps: {name} must be an odd prime, such as {_prime_after(value)}, not {value}.")
    enough = _prime_after(math.isqrt(4 * p), other_than=p)
    if p == q:
        raise InputError(f"lps: p and q must differ. With p = {p}, q = {enough} would do.")
    if (edges := (p + 1) * SpecialLinear.order_of(q, projective=True)) > MAX_QUBITS:
        raise InputError(
            f"lps({p}, {q}) would have {edges:,} edges, past the limit of {MAX_QUBITS:,}. Use smaller primes."
        )
    group, matrices = SpecialLinear(field(q), projective=True), _matrices(_quaternions(p), q)
    # Right vertex g stands for t g, where t is the first generator. Then s leads from g to (s / t) g,
    # and s / t has determinant 1 whether or not p is a square.
    (a, b), (c, d) = matrices[0]
    quotients = np.array([[d, -b], [-c, a]]) @ matrices * pow(p, -1, q) % q
    steps = group.number(*quotients.reshape(-1, 4).T)
    if len(np.unique(steps)) < len(steps):
        raise InputError(
            f"lps: with p = {p}, q = {q} is so small that edges repeat. "
            f"Use a prime above 2 sqrt(p), such as q = {enough}."
        )
    return BipartiteGraph(group.multiply(steps, np.arange(group.order)[:, None]))


def _is_odd_prime(value: int) -> bool:
    return value > 2 and prime_factors(value) == [value]


def _prime_after(value: int, other_than: int = 0) -> int:
    return next(each for each in itertools.count(value + 1) if _is_odd_prime(each) and each != other_than)


def _quaternions(p: int) -> np.ndarray:
    """The p + 1 of norm p, up to sign, whose real part differs in parity from the other three parts."""
    parts = [part for part in range(-math.isqrt(p), math.isqrt(p) + 1) if part % 2 == (p % 4 == 3)]
    found = []
    for vector in itertools.product(parts, repeat=3):
        rest = p - sum(part * part for part in vector)
        if rest >= 0 and math.isqrt(rest) ** 2 == rest and (rest or vector[0] > 0):
            found.append((math.isqrt(rest), *vector))
    return np.array(found)


def _matrices(quaternions: np.ndarray, q: int) -> np.ndarray:
    """Their images modulo q, whose determinants are their norms, through x^2 + y^2 = -1."""
    x, y = next((x, y) for y in range(q) for x in range(q) if (x * x + y * y + 1) % q == 0)
    units = np.array([[1, 0, 0, 1], [x, -y, -y, -x], [0, 1, -1, 0], [y, x, x, -y]])
    return (quaternions @ units % q).reshape(-1, 2, 2)
