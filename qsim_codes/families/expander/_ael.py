"""Amplifying a code's distance on an expander, and the list-decodable instances of two theorems."""

import itertools
import math
from collections import Counter
from typing import Annotated

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.algebra.fields._field import field
from qsim_codes.algebra.graphs._bipartite import BipartiteGraph
from qsim_codes.codes._classical import ClassicalCode
from qsim_codes.codes._css import CSSCode
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._concatenated import require_symbol_fits
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.algebraic._random import random_css
from qsim_codes.families.algebraic._reed_solomon import folded_reed_solomon, reed_solomon
from qsim_codes.families.expander._graphs import random_regular
from qsim_codes.families.ldpc._products import hypergraph_product
from qsim_codes.list_decoding._ael import Spread, guarantees
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists
from qsim_codes.spec._arguments import Count, Probability, Range


@families.register
def ael(outer: StabilizerCode, inner: StabilizerCode, graph: BipartiteGraph | None = None) -> AelCode:
    """Concatenate, send each inner symbol along an edge, and fold at the right vertices.

    The graph's degree is the inner length, or divides it for a smaller alphabet. By default the graph is
    random_regular, of the inner length.

    >>> ael("reed_solomon(8, 7, 1)", "reed_solomon(8, 7, 1)", "complete(7)").distance_bounds().distance
    4
    """
    require_symbol_fits("ael", outer, inner)
    return AelCode(outer, inner, fitting_graph(outer.n, inner.n, graph))


def fitting_graph(blocks: int, length: int, graph: BipartiteGraph | None) -> BipartiteGraph:
    """The graph, if its edges are the symbols of that many inner blocks of that length."""
    degrees = [degree for degree in range(length, 0, -1) if length % degree == 0]
    sizes = [(blocks * length // degree, degree) for degree in degrees]
    if graph is None and length <= blocks:
        return random_regular(blocks, length)
    if graph is None or (graph.n, graph.degree) not in sizes:
        fault = "an inner code longer than the outer one needs a graph to be given"
        if graph is not None:
            fault = f"the graph has {graph.n} vertices per side, of degree {graph.degree}"
        fitting = ", ".join(f"({n}, {degree})" for n, degree in sizes if degree <= n)
        raise InputError(
            f"ael: {fault}. For {blocks} inner blocks of length {length}, (vertices, degree) must be one "
            f"of {fitting}."
        )
    return graph


_HEAVIEST_CHECK = 24
_COLUMN_TRIES = 16
_INNER_SEEDS = 4
_MOST_POINTS = 2047


@families.register
def ael_ldpc(
    rate: Probability,
    n: Annotated[int, Range(6, 4096)],
    seed: Count = 0,
    inner_length: Annotated[int, Range(6, 32)] | None = None,
) -> AelCode:
    """An LDPC code of n symbols and at least this rate: a hypergraph product, with Reed-Solomon inner codes.

    After Theorem 7.9 of Bergamaschi, Jeronimo, Mittal, Srivastava and Tulsiani. The inner length, which is
    the graph's degree, is by default 16, or n if that is less.

    >>> code = ael_ldpc(0.2, 16)
    >>> code.n, code.k >= 0.2 * 16
    (16, True)
    """
    length = inner_length or min(n, 16)
    if length > n:
        raise InputError(f"ael_ldpc: inner_length is a degree, so it must be at most n = {n}, not {length}.")
    bits = (length - 1).bit_length()
    qubits, most = n * length * bits, 0
    for k in range(2 - length % 2, length - 3, 2):  # The best inner distance first, down to 3.
        shapes = _product_shapes(n * k * bits)
        enough = [shape for shape, logicals in shapes.items() if logicals >= rate * qubits]
        most = max(most, *shapes.values(), 0)
        if enough:
            outer = _padded_product(*max(enough), n, k * bits, seed)
            return AelCode(outer, reed_solomon(1 << bits, length, k), random_regular(n, length, seed))
    works = f"the rate must be at most {_rounded_down(most / qubits)}" if most else "no outer code fits"
    raise InputError(
        f"ael_ldpc: with n = {n} and an inner length of {length}, {works}. "
        "A larger n or inner_length reaches higher rates."
    )


def _product_shapes(qubits: int) -> dict[tuple[int, int, int], int]:
    """The checks and two lengths of each pair of sparse codes that fits, with their product's least k."""
    shapes = {}
    for checks in range(5, math.isqrt(qubits // 2)):
        first = math.isqrt(qubits - checks**2)
        second = (qubits - checks**2) // first
        if checks < first and second <= min(math.comb(checks, 3), _HEAVIEST_CHECK * checks // 3):
            shapes[checks, first, second] = (first - checks) * (second - checks)
    return shapes


def _padded_product(checks: int, first: int, second: int, n: int, width: int, seed: int) -> StabilizerCode:
    """Z checks hold the spare qubits at 0. A shuffle keeps logical operators out of single symbols."""
    stream = SeededStream(seed, 1)
    code = hypergraph_product(_sparse_code(checks, first, stream), _sparse_code(checks, second, stream))
    spare, order = n * width - code.n, stream.permutation(n * width)
    hx, hz = (gf2.hstack([side, gf2.zeros(side.shape[0], spare)]) for side in (code.hx, code.hz))
    hz = gf2.vstack([hz, gf2.eye(n * width)[code.n :]])
    return CSSCode(hx[:, order], hz[:, order], symbol_size=width)


def _sparse_code(checks: int, length: int, stream: SeededStream) -> ClassicalCode:
    """Distinct columns of weight 3, so the distance is at least 4, in even rows that seldom meet twice."""
    columns: list[tuple[int, ...]] = []
    pairs: Counter[tuple[int, ...]] = Counter()
    loads = np.zeros(checks, np.int64)

    def crowding(rows: tuple[int, ...]) -> int:
        return int(loads[list(rows)].sum()) + 2 * sum(pairs[pair] for pair in itertools.combinations(rows, 2))

    while len(columns) < length:
        draws = [tuple(sorted(stream.permutation(checks)[:3].tolist())) for _ in range(_COLUMN_TRIES)]
        if fresh := [rows for rows in draws if rows not in columns]:
            rows = min(fresh, key=crowding)
            columns.append(rows)
            pairs.update(itertools.combinations(rows, 2))
            loads[list(rows)] += 1
    return ClassicalCode(gf2.from_entries(np.array(columns), np.arange(length)[:, None], (checks, length)))


@families.register
def ael_folded(
    rate: Probability,
    n: Annotated[int, Range(6)],
    seed: Count = 0,
    inner_length: Annotated[int, Range(5, 16)] | None = None,
    degree: Annotated[int, Range(2, 16)] | None = None,
) -> AelCode:
    """A code of about n symbols and at least this rate: folded Reed-Solomon, with random CSS inner codes.

    After Theorem 6.1 of Bergamaschi, Golowich and Gunn. The folding is the one with the largest guaranteed
    list radius. The inner length is by default 12, or n if that is less. A degree below it reduces the
    alphabet, and n is then rounded to whole inner blocks.

    >>> code = ael_folded(0.1, 8)
    >>> code.n, code.k >= 0.1 * 8
    (8, True)
    """
    from qsim_codes.list_decoding._exhaustive import proven_distance  # It loads numba.

    length = inner_length or min(n, 12)
    degree = degree or length
    if length % degree or degree > n:
        fitting = [size for size in range(2, min(length, n) + 1) if length % size == 0]
        remedy = f"Give one of {fitting}" if fitting else "Give another inner_length"
        raise InputError(
            f"ael_folded: the degree must divide the inner length {length} and be at most n = {n}, and it "
            f"is {degree}. {remedy}."
        )
    parts = length // degree
    blocks = max(3, -(-n // parts))
    foldings = [m for m in range(1, length - 3) if blocks * m <= _MOST_POINTS]
    if not foldings:
        raise InputError(
            f"ael_folded: the outer code may have {_MOST_POINTS:,} points, so at this degree n must be at "
            f"most {_MOST_POINTS * parts:,}, not {n:,}."
        )
    least = max(1, math.ceil(rate * blocks * length - 1e-9))
    dimensions = {m: least + (blocks * m - least) % 2 for m in foldings}
    # Two symbols' worth of checks on each side let the outer code correct a block.
    dimensions = {m: k for m, k in dimensions.items() if k <= (blocks - 4) * m}
    if not dimensions:
        most = max(0, blocks - 4) * foldings[-1] / (blocks * length)
        works = f"the rate must be at most {_rounded_down(most)}" if most else f"n must be above {4 * parts}"
        raise InputError(f"ael_folded: with n = {n:,}, inner length {length} and degree {degree}, {works}.")
    graph = random_regular(blocks * parts, degree, seed)
    spread, choices = Spread(graph, blocks), []
    for m, k in dimensions.items():
        over, points = field(1 << (blocks * m).bit_length()), blocks * m
        inners = [random_css(length, m, _INNER_SEEDS * seed + draw, over.q) for draw in range(_INNER_SEEDS)]
        distance, inner = max(((proven_distance(each), each) for each in inners), key=lambda pair: pair[0])
        side = ReedSolomonLists(over, over.exp(np.arange(points)), np.ones(points, int), (points + k) // 2, m)
        radius = max(option.radius for option in guarantees(spread, distance, distance - 1, [side]))
        choices.append(((radius, distance, m), inner))
    (*_, m), inner = max(choices, key=lambda pair: pair[0])
    return AelCode(folded_reed_solomon(inner.q, blocks * m, dimensions[m], m), inner, graph)


def _rounded_down(rate: float) -> float:
    return math.floor(1000 * rate) / 1000
