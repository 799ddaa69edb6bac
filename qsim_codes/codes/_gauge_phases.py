"""An order in which to measure gauge generators, so that products of the results are the stabilizers.

A phase is a set of generators that commute. A stabilizer's value is the product of its factors' results only
if nothing that is measured anticommutes with the product of the factors measured so far.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._gf2 import as_integers, members
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.codes._subsystem import SubsystemCode
from qsim_codes.errors import InputError

_MOST_STATES, _ORDERS = 100_000, 4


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
    """Each stabilizer, the largest first, takes whichever of a few orders of its factors ends earliest."""
    clashes, products = as_integers(code.operators.clashes), as_integers(code.operators.products)
    phases: list[_Phase] = []
    places = {}
    for index in sorted(range(len(products)), key=lambda index: -products[index].bit_count()):
        orders = [_valid_order(code, index, products[index], clashes, turn) for turn in range(_ORDERS)]
        # The product is central, so an order is valid backwards too.
        plans = (_placed(order[::way], phases, clashes) for order in orders for way in (1, -1))
        plan = min(plans, key=len)
        phases += [_Phase() for _ in range(len(plan) - len(phases))]
        for own, phase in zip(plan, phases, strict=False):
            phase.measured |= own.measured
            phase.forbidden |= own.forbidden
        places[index] = [(at, each) for at, own in enumerate(plan) for each in members(own.measured)]
    numbers = {place: number for number, place in enumerate(sorted({*itertools.chain(*places.values())}))}
    supports = [[numbers[place] for place in places[index]] for index in range(len(products))]
    return [np.array([*members(each.measured)]) for each in phases], gf2.from_supports(supports, len(numbers))


def _placed(order: list[int], phases: list[_Phase], clashes: list[int]) -> list[_Phase]:
    """What a stabilizer adds to each phase, if it takes the earliest run that it does not disturb."""
    layers, so_far = [], 0
    for layer in _in_layers(order, clashes):
        forbidden = so_far
        for factor in members(layer):
            forbidden, so_far = forbidden | clashes[factor], so_far ^ clashes[factor]
        layers.append(_Phase(layer, forbidden))
    start = next(at for at in itertools.count() if all(map(_fit, layers, phases[at:])))
    return [_Phase()] * start + layers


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


def _valid_order(code: SubsystemCode, index: int, factors: int, clashes: list[int], turn: int) -> list[int]:
    """One in which each factor commutes with the product of those before it, by depth-first search."""
    pairs = sum((clashes[factor] & factors).bit_count() for factor in members(factors)) // 2
    # Each step uses up an even number of the anticommuting pairs, so an odd number rules out every order.
    stack: list[tuple[list[int], int, int, int]] = [] if pairs % 2 else [([], factors, 0, 0)]
    seen: set[int] = set()
    ranks = dict(zip(members(factors), SeededStream(turn).words(factors.bit_count()).tolist(), strict=True))
    while stack and len(seen) < _MOST_STATES:
        order, left, so_far, in_layer = stack.pop()
        if not left:
            return order
        if left not in seen:
            seen.add(left)
            # The last pushed is tried first: one that commutes with the latest factors adds no phase.
            for each in sorted(members(left & ~so_far), key=lambda at: (~in_layer >> at & 1, ranks[at])):
                layer = clashes[each] | (0 if in_layer >> each & 1 else in_layer)
                stack.append(([*order, each], left ^ 1 << each, so_far ^ clashes[each], layer))
    listed = ", ".join(map(str, itertools.islice(members(factors), 20))) + ", ..." * (
        factors.bit_count() > 20
    )
    verdict = "a limited search found" if stack else "there is"
    raise InputError(
        f"stabilizer {index} of {code.name} is the product of the gauge generators "
        f"[{listed}] (counting from 0), and {verdict} "
        "no order in which each of them commutes with the product of those before it. So their results do "
        "not give its value. Give generators that have such an order, or use the channel experiment."
    )
