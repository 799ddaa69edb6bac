"""The lower bounds on the distance that a code's construction proves, and sectors that know of them."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from qsim_codes.algebra.fields._alternant import Alternant, BchBound
from qsim_codes.codes._construction import (
    Concatenation,
    CssConstituents,
    Enlargement,
    HermitianConstituent,
    ProductFactors,
    Propagation,
    unexpanded,
)
from qsim_codes.codes.distance._sectors import classical_sector, quantum_sector
from qsim_codes.errors import InputError
from qsim_codes.min_weight._search import DistanceSearch, bounds
from qsim_codes.min_weight._sector import Sector, TheoremBound

if TYPE_CHECKING:
    from qsim_codes.codes._classical import AdditiveCode
    from qsim_codes.codes._stabilizer import StabilizerCode

PART_EFFORT = 1.0
"""The predicted seconds that go into the distance of each code that a construction is made from."""


def logical_sectors(code: "StabilizerCode", paulis: str | None = None, bare: bool = False) -> list[Sector]:
    """Those of ``paulis``, or by default those that hold a minimum-weight logical operator."""
    if code.operators.has_gauge and not code.k:
        raise InputError(f"{code.name} has only gauge qubits and no logical qubit, so it has no distance.")
    sectors = []
    for each in [paulis] if paulis else ["X", "Z"] if code.is_css else ["XZ"]:
        sectors.append(sector := quantum_sector(code, each, bare=bare))
        sector.guarantee = partial(_best_guarantee, code, each, sector)
    return sectors


def word_sector(code: "AdditiveCode") -> Sector:
    sector = classical_sector(code)
    if alternant := code.alternant:
        sector.guarantee = partial(_of_alternant, alternant)
    return sector


def _of_alternant(checks: Alternant) -> TheoremBound:
    """Any ``redundancy`` columns of these checks form a Vandermonde matrix, and so are independent."""
    name = "the BCH bound" if isinstance(checks, BchBound) else "the Reed-Solomon bound"
    return TheoremBound(checks.redundancy + 1, name)


def _proven(sectors: list[Sector]) -> int:
    DistanceSearch(workers=1, effort=PART_EFFORT).run(sectors)
    return bounds(sectors)[0]


def _best_guarantee(code: "StabilizerCode", paulis: str, sector: Sector) -> TheoremBound | None:
    if code.known_distance:
        return TheoremBound(code.known_distance, "the family's known distance")
    found = (
        TheoremBound(math.ceil(bound / overlap), theorem)
        for (bound, theorem), overlap in _guarantees(code, paulis, sector)
    )
    return max(found, default=None)


def _overlap(width: int, other: int) -> int:
    """How many groups of ``other`` consecutive qudits one group of ``width`` can meet."""
    return math.ceil((width + other - math.gcd(width, other)) / other)


def _guarantees(code: "StabilizerCode", paulis: str, sector: Sector) -> Iterator[tuple[TheoremBound, int]]:
    """Bounds in the construction's own symbols, and how many of those one of the code's symbols can meet."""
    source = unexpanded(code)
    per_qudit = _overlap(code.symbol_width, source.field.m)
    match source.construction:
        case CssConstituents(x, z):
            checks = [part.alternant for pauli, part in (("X", x), ("Z", z)) if pauli in paulis]
            if all(checks):
                yield min(_of_alternant(each) for each in checks if each), per_qudit
        case HermitianConstituent(normalizer) if normalizer.alternant:
            yield _of_alternant(normalizer.alternant), per_qudit
        case Enlargement(smaller, larger):
            first, second = (_proven([word_sector(part)]) for part in (smaller, larger))
            bound = min(first, second + math.ceil(second / larger.q))
            yield TheoremBound(bound, "the bound of Steane's enlargement"), per_qudit
        case Propagation(before, loss):
            bound = _proven(logical_sectors(before)) - loss
            yield (
                TheoremBound(bound, "the propagation rule"),
                _overlap(code.symbol_width, before.symbol_width),
            )
        case ProductFactors() as factors if code.k:
            bound = min(_of_product(factors, pauli, sector) for pauli in paulis)
            yield TheoremBound(bound, "the hypergraph product's bound"), per_qudit
        case Concatenation() as parts if code.k:
            yield _of_concatenation(parts, paulis, code.symbol_width)


def _of_concatenation(parts: Concatenation, paulis: str, width: int) -> tuple[TheoremBound, int]:
    """A logical operator is a logical operator of the inner code on the blocks under one of the outer's."""
    kind = paulis if parts.has_css_parts and len(paulis) == 1 else None
    outer, inner = (_proven(logical_sectors(part, kind)) for part in (parts.outer, parts.inner))
    blocks = math.ceil(outer / _overlap(parts.inner.num_logical_qudits, parts.outer.symbol_width))
    inner_symbols = np.arange(parts.places.size) // parts.inner.symbol_width
    meetings = np.unique(np.stack([parts.places.ravel() // width, inner_symbols]), axis=1)
    return TheoremBound(blocks * inner, "the concatenation bound"), int(np.bincount(meetings[0]).max())


def _of_product(factors: ProductFactors, pauli: str, sector: Sector) -> int:
    """Tillich and Zemor's bound. A factor's lightest word, along one line of a grid, may be a witness."""
    a, b = factors.a, factors.b
    bits = (
        a.n * b.n
    )  # The first grid has a qudit for each pair of bits, and the second for each pair of checks.
    grids = {
        "X": ((b, False, a.n, 0), (a, True, b.num_checks, bits)),
        "Z": ((a, False, b.n, 0), (b, True, a.num_checks, bits)),
    }[pauli]
    bound = bits + a.num_checks * b.num_checks
    for factor, is_transposed, lines, start in grids:
        if not lines or (is_transposed and not factor.num_checks):
            continue
        words = word_sector(type(factor)(factor.checks.T, factor.q) if is_transposed else factor)
        lower = _proven([words])
        if words.witness is None:
            continue
        bound = min(bound, lower)
        if sector.planes == factor.field.m == 1 and sector.tags.shape[0]:
            pair = sparse.eye_array(lines, dtype=np.int64), words.witness[None]
            is_second_factor = (pauli == "X") != is_transposed
            _offer_a_tagged_row(sector, sparse.kron(*pair[:: 1 if is_second_factor else -1], "csr"), start)
    return bound


def _offer_a_tagged_row(sector: Sector, rows: sparse.csr_array, start: int) -> None:
    """The rows pass the checks once they are moved to begin at column ``start``."""
    place = slice(start, start + rows.shape[1])
    tags = sparse.coo_array(rows @ sector.tags[:, place].T)
    for row in tags.row[tags.data % sector.p > 0][:1]:
        vector = np.zeros(sector.n, np.int64)
        vector[place] = rows[[row]].toarray()[0]
        sector.offer(vector)
