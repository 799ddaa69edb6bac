"""An order in which to measure gauge generators, so that products of the results are the stabilizers.

A phase is a set of generators that commute. A stabilizer's value is the product of its factors' results only
if nothing that is measured anticommutes with the product of the factors measured so far.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._centre import as_integers, members
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError

_MOST_STATES = 100_000


def measurement_phases(code: SubsystemCode) -> tuple[list[np.ndarray], gf2.Matrix]:
    """The generators of each phase, and which of all those measurements multiply to each stabilizer.

    A generator is measured only if it is a factor of some stabilizer, and may be in several phases.
    """
    products = code.operators.products
    if not products.shape[0]:
        raise InputError(f"{code.name} has no stabilizers, so measuring its generators detects no error.")
    used = np.unique(products.indices)
    sides = code.operators.generator_types[used] == "Z" if code.is_css else _sides(code, used)
    if sides is None:
        return _packed(code)
    # The factors on one side multiply to an operator that commutes with both sides, so any order is valid.
    phases = [phase for phase in (used[~sides], used[sides]) if len(phase)]
    return phases, gf2.mod2(products[:, np.concatenate(phases)])


def _sides(code: SubsystemCode, used: np.ndarray) -> np.ndarray | None:
    """Two sets of generators that commute within each, if there are such."""
    clashes = code.operators.clashes[used][:, used]
    # In the double cover of a bipartite graph, no path joins the two copies of a vertex.
    _, labels = csgraph.connected_components(gf2.kron([[0, 1], [1, 0]], clashes), directed=False)
    first, second = np.split(labels, 2)
    return None if (first == second).any() else first > second


@dataclass
class _Phase:
    """Sets of generators are the bits of integers."""

    measured: int = 0
    forbidden: int = 0


def _packed(code: SubsystemCode) -> tuple[list[np.ndarray], gf2.Matrix]:
    """Each stabilizer's layers of factors go into the earliest run of phases that they do not disturb."""
    clashes = as_integers(code.operators.clashes)
    phases: list[_Phase] = []
    places = []
    for index, factors in enumerate(as_integers(code.operators.products)):
        layers, so_far = [], 0
        for layer in _in_layers(_valid_order(code, index, factors, clashes), clashes):
            forbidden = so_far
            for factor in members(layer):
                forbidden, so_far = forbidden | clashes[factor], so_far ^ clashes[factor]
            layers.append(_Phase(layer, forbidden))
        start = next(at for at in itertools.count() if all(map(_fit, layers, phases[at:])))
        phases += [_Phase() for _ in range(start + len(layers) - len(phases))]
        for own, phase in zip(layers, phases[start:], strict=False):
            phase.measured |= own.measured
            phase.forbidden |= own.forbidden
        places.append([(at, each) for at, own in enumerate(layers, start) for each in members(own.measured)])
    numbers = {place: number for number, place in enumerate(sorted({*itertools.chain(*places)}))}
    supports = [[numbers[place] for place in own] for own in places]
    return [np.array([*members(each.measured)]) for each in phases], gf2.from_supports(supports, len(numbers))


def _fit(first: _Phase, second: _Phase) -> bool:
    return not (first.measured & second.forbidden or second.measured & first.forbidden)


def _in_layers(order: list[int], clashes: list[int]) -> list[int]:
    """Each factor goes just after the last earlier one that it anticommutes with."""
    layers: list[int] = []
    for factor in order:
        at = max((at + 1 for at, layer in enumerate(layers) if layer & clashes[factor]), default=0)
        layers += [0] * (at == len(layers))
        layers[at] |= 1 << factor
    return layers


def _valid_order(code: SubsystemCode, index: int, factors: int, clashes: list[int]) -> list[int]:
    """One in which each factor commutes with the product of those before it, by depth-first search."""
    pairs = sum((clashes[factor] & factors).bit_count() for factor in members(factors)) // 2
    # Each step uses up an even number of the anticommuting pairs, so an odd number rules out every order.
    stack: list[tuple[list[int], int, int, int]] = [] if pairs % 2 else [([], factors, 0, 0)]
    seen: set[int] = set()
    while stack and len(seen) < _MOST_STATES:
        order, left, so_far, in_layer = stack.pop()
        if not left:
            return order
        if left not in seen:
            seen.add(left)
            # The last pushed is tried first: one that commutes with the latest factors adds no phase.
            for each in [*members(left & ~so_far & in_layer), *members(left & ~so_far & ~in_layer)]:
                layer = clashes[each] | (0 if in_layer >> each & 1 else in_layer)
                stack.append(([*order, each], left ^ 1 << each, so_far ^ clashes[each], layer))
    verdict = "a limited search found" if stack else "there is"
    raise InputError(
        f"stabilizer {index} of {code.name} is the product of the gauge generators "
        f"{[*members(factors)]!s:.80} (counting from 0), and {verdict} "
        "no order in which each of them commutes with the product of those before it. So their results do "
        "not give its value. Give generators that have such an order, or use the channel experiment."
    )
