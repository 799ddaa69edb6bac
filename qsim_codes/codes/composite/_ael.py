"""The distance amplification of Alon, Edmonds and Luby, for quantum codes."""

import math
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np

from qsim_codes.algebra.graphs._bipartite import BipartiteGraph
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._concatenated import StackedCode
from qsim_codes.errors import InputError


@dataclass(frozen=True)
class AelBounds:
    """Lower bounds on the relative distance, from proven lower bounds on the parts' relative distances.

    ``mixing`` is Theorem 4.2 of Bergamaschi, Jeronimo, Mittal, Srivastava and Tulsiani, which has no form
    under alphabet reduction. ``pseudorandom`` is Proposition 5.1 or 5.4 of Bergamaschi, Golowich and Gunn.
    """

    n: int
    outer: float
    inner: float
    second_singular_value: float
    mixing: float | None
    pseudorandom: float

    @property
    def distance(self) -> int:
        """The better bound, in symbols."""
        return self._in_symbols(max(self.pseudorandom, -math.inf if self.mixing is None else self.mixing))

    @property
    def is_vacuous(self) -> bool:
        """Whether the bounds say no more than holds for every code."""
        return self.distance <= 1

    def _in_symbols(self, relative: float) -> int:
        return max(1, math.ceil(self.n * (relative - 1e-6)))  # The singular value is measured to 1e-7.

    def __str__(self) -> str:
        def worded(relative: float) -> str:
            symbols = self._in_symbols(relative)
            return f"{relative:.3g} n, " + (f"so d >= {symbols}" if symbols > 1 else "which is vacuous")

        mixing = "none under alphabet reduction" if self.mixing is None else worded(self.mixing)
        return f"by mixing: {mixing}; by pseudorandomness: {worded(self.pseudorandom)}"


class AelCode(StackedCode):
    """A concatenated code whose inner symbols are the edges of a graph. Its symbols are the right vertices.

    Get one from ``ael``. Each left vertex is an inner block, or with alphabet reduction an equal part of one.
    """

    def __init__(self, outer: StabilizerCode, inner: StabilizerCode, graph: BipartiteGraph) -> None:
        width = inner.symbol_width
        places = graph.edge_places()[..., None] * width + np.arange(width)
        super().__init__(outer, inner, places.reshape(outer.n, -1), graph.degree)
        self._parts = outer, inner, graph

    @property
    def outer(self) -> StabilizerCode:
        return self._parts[0]

    @property
    def inner(self) -> StabilizerCode:
        return self._parts[1]

    @property
    def graph(self) -> BipartiteGraph:
        return self._parts[2]

    def distance_bounds(self, seconds: float = 5) -> AelBounds:
        """Both papers' bounds. A part whose distance is not known gets ``seconds`` to prove what it can."""
        if not is_unregrouped_ael(self):
            raise InputError(
                f"{self.name} has regrouped symbols, and the bounds are for the ael code itself."
            )
        outer, inner = (
            (part.known_distance or part.distance(seconds=seconds).lower) / part.n
            for part in (self.outer, self.inner)
        )
        second = self.graph.second_singular_value
        loss = second * math.sqrt(inner / outer)
        if self.graph.degree == self.inner.n:
            return AelBounds(self.graph.n, outer, inner, second, inner - second / outer, inner - 2 * loss)
        return AelBounds(self.graph.n, outer, inner, second, None, inner - 6 * (loss / 2) ** (2 / 3))


def is_unregrouped_ael(code: StabilizerCode) -> TypeGuard[AelCode]:
    """Once an AEL code is folded or unfolded, its symbols are no longer the right vertices."""
    return isinstance(code, AelCode) and code.n == code.graph.n
