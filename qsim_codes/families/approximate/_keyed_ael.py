"""Approximate codes without list recovery: AEL codes with a keyed inner code (Theorem 7.1)."""

import functools
import itertools
from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra.fields._field import field
from qsim_codes.algebra.graphs._bipartite import BipartiteGraph
from qsim_codes.approximate_codes._code import KeyedCode
from qsim_codes.approximate_codes._purity import PurityTest
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._ael import AelCode
from qsim_codes.codes.composite._concatenated import require_stackable, units
from qsim_codes.errors import InputError
from qsim_codes.families._registry import families
from qsim_codes.families.algebraic._reed_solomon import folded_reed_solomon
from qsim_codes.families.approximate._keyed import FAILURE_BITS, KeyDigits, require_private, sharing_of
from qsim_codes.families.expander._ael import fitting_graph
from qsim_codes.families.expander._graphs import random_regular
from qsim_codes.list_decoding._ael import Spread, designed_distance
from qsim_codes.list_decoding._choice import list_decoder_of
from qsim_codes.list_decoding._reed_solomon import ReedSolomonLists
from qsim_codes.spec._arguments import Count, Range

_TARGET = 2.0 ** -(FAILURE_BITS + 2)  # Each of two ways to fail counts twice in the norm.
_LONGEST_OUTER = 2048


@families.register
def keyed_ael(
    outer: StabilizerCode,
    inner: StabilizerCode,
    key_digits: KeyDigits,
    graph: BipartiteGraph | None = None,
    radius: Count | None = None,
    shared: bool = False,
) -> KeyedCode:
    """ael with a purity test, and a key of its own, in each inner block. The keys are private, or shared.

    Args:
        outer: Any code whose symbol is one block's message. With an LDPC code the result is LDPC for every
            key (Theorem 1.5). Unless it is algebraic, the bound uses as much of its distance as is proven.
        inner: The code of each block. Its lists set how many of a block's edges may be hit.
        key_digits: The length of each block's key.
        graph: The graph of ``ael``, without alphabet reduction.
        radius: The symbols that an adversary may corrupt. By default the most with a failure bound of 2^-30.
        shared: Whether the keys are shared among the symbols.

    Returns:
        The code, with its ``radius`` and ``failure_bound``.

    References:
        Bergamaschi, Golowich and Gunn, Theorem 7.1 and Corollary 7.2.
    """
    from qsim_codes.approximate_codes._blockwise import BlockTests, failure_probability

    require_stackable("keyed_ael", outer, inner)
    test = PurityTest(inner.field.p, inner.num_logical_qudits, key_digits)
    if outer.symbol_width != test.message:
        raise InputError(
            f"keyed_ael: a symbol of {outer.name} is {outer.symbol_width} {units(outer)}, but with a key of "
            f"{key_digits} digits {inner.name} holds {test.message}. They must be equal."
        )
    if graph is not None and (graph.n, graph.degree) != (outer.n, inner.n):
        raise InputError(f"keyed_ael: the graph must have {outer.n} vertices per side, of degree {inner.n}.")
    graph = fitting_graph(outer.n, inner.n, graph)
    lists = list_decoder_of(inner, None)
    require_private("keyed_ael", inner, lists)
    distance, correctable = _outer_reach(outer)
    spread = Spread(graph, graph.n)
    failure = functools.partial(
        failure_probability,
        spread,
        inner_radius=lists.radius,
        false_accept=float((lists.bound - 1) * test.miss),
        distance=distance,
        correctable=correctable,
    )
    if radius is None:
        radius = max((t for t in range(1, graph.n // 2 + 1) if failure(t) <= _TARGET), default=0)
        if not radius:
            raise InputError(
                f"keyed_ael: these parts are too small for a failure bound of 2^-{FAILURE_BITS}. Lengthen "
                "the key, raise the outer distance, or give a radius."
            )
    if radius > graph.n:
        raise InputError(f"keyed_ael: radius must be at most the {graph.n} symbols, not {radius}.")
    qudits = outer.n * inner.num_logical_qudits
    bare = StabilizerCode(gf2.zeros(0, 2 * qudits), symbol_size=inner.num_logical_qudits, q=inner.field.p)
    wrong = min(correctable, spread.spoiled(radius, lists.radius + 1))
    base, tests = AelCode(bare, inner, graph), BlockTests(test, outer, lists.radius, wrong)
    sharing = sharing_of(base.n, radius, tests.key_digits, test.p) if shared else None
    return KeyedCode(base, tests, radius, min(1.0, 2 * failure(radius)), sharing)


def _outer_reach(outer: StabilizerCode) -> tuple[int, int]:
    """A proven distance, and the most wrong symbols that the default outer decoder is sure to find."""
    from qsim_codes.list_decoding import _exhaustive as exhaustive  # It loads numba.

    if distance := designed_distance(outer):
        return distance, (distance - 1) // 2
    distance = exhaustive.proven_distance(outer)
    return distance, max(0, min((distance - 1) // 2, exhaustive.largest_radius(outer)))


class _Design(NamedTuple):
    radius: int
    rate: float
    folding: int
    inner_k: int
    key_digits: int
    outer_k: int


@families.register
def ael_approximate(
    rate: Annotated[float, Range(0, 1)],
    n: Annotated[int, Range(8, 512)],
    shared: bool = True,
    degree: Annotated[int, Range(8, 63)] = 31,
    seed: Count = 0,
) -> KeyedCode:
    """The keyed_ael code of n symbols and at least this rate with the largest radius that a search finds.

    Both parts are folded Reed-Solomon codes. The graph has this degree, or is complete if n is smaller.
    """
    graph = random_regular(n, min(n, degree), seed)
    designs = sorted(_designs(graph), reverse=True)
    for design in (design for design in designs if design.rate >= rate):
        length, qubits = _inner_sizes(graph, design.folding)
        try:
            shares = sharing_of(n, design.radius, n * design.key_digits).share_bits if shared else 0
        except InputError:
            continue
        if design.rate * qubits * length / (qubits * length + shares) >= rate:
            m = design.inner_k * qubits // design.key_digits - 1
            outer = folded_reed_solomon(2**design.key_digits, n * m, design.outer_k * m, m)
            inner = folded_reed_solomon(2**qubits, length, design.inner_k, design.folding)
            return keyed_ael(outer, inner, design.key_digits, graph, design.radius, shared)
    best = max((design.rate for design in designs), default=0)
    raise InputError(
        f"ael_approximate: no design of {n} symbols has rate {rate:g} with a failure bound of "
        f"2^-{FAILURE_BITS}. Before shares are counted, the highest rate is {best:.3f}."
    )


def _inner_sizes(graph: BipartiteGraph, folding: int) -> tuple[int, int]:
    """The inner code's qudits, and the qubits in each."""
    return graph.degree * folding, max(8, (graph.degree * folding).bit_length())


def _designs(graph: BipartiteGraph) -> Iterator[_Design]:
    from qsim_codes.approximate_codes._blockwise import failure_probability

    spread = Spread(graph, graph.n)
    for folding in (1, 2, 4, 8, 16):
        length, qubits = _inner_sizes(graph, folding)
        over = field(2**qubits)
        for inner_k in range(length - 2, 0, -2 * folding):
            decoder = ReedSolomonLists(
                over, over.exp(np.arange(length)), [1] * length, (length + inner_k) // 2, folding
            )
            reach = decoder.radius()
            for digits in (12, 16, 20):
                m = inner_k * qubits // digits - 1
                if not 0 < graph.n * m <= _LONGEST_OUTER:
                    continue
                false_accept = (decoder.list_bound(reach) ** 2 - 1) * (2 * m + 1) / 2**digits
                distance = 2
                for radius in itertools.count(max(1, reach)):
                    while (
                        2 * distance <= graph.n + 1
                        and failure_probability(spread, radius, reach, false_accept, distance) > _TARGET
                    ):
                        distance += 1
                    if (outer_k := graph.n - 2 * (distance - 1)) <= 0:
                        break
                    rate = outer_k * m * digits / (graph.n * length * qubits)
                    yield _Design(radius, rate, folding, inner_k, digits, outer_k)
