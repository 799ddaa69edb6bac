"""Interleaved rounds of light checks, by constraint propagation and backtracking.

On a lattice, one check's order all but forces its neighbours'. Annealing leaves walls between regions that
have chosen differently, where propagation spreads one choice over the whole code.
"""

import collections
import functools
import itertools
from collections.abc import Callable

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream

MOST_LAYERS = 5
_RESTARTS, _CHOICES_PER_CHECK = 6, 5

Order = tuple[int, ...]
"""The layer of each of a check's gates."""
_Overlap = tuple[tuple[int, int, bool], ...]
"""For each qubit of two checks: its place in each, and whether they anticommute on it."""


def propagated(
    letters: gf2.Matrix, width: int, is_allowed: Callable[[int, Order], bool], stream: SeededStream
) -> np.ndarray | None:
    """A valid layer for each gate, in which every check has an allowed order. None if the work runs out."""
    weights = gf2.row_weights(letters).tolist()
    # A set of orders is an integer, with a bit for each of ``_orders``.
    allowed = [
        sum(is_allowed(check, order) << bit for bit, order in enumerate(_orders(weight, width)))
        for check, weight in enumerate(weights)
    ]
    on_qubit, overlaps = collections.defaultdict(list), collections.defaultdict(list)
    for gate, (check, qubit) in enumerate(
        zip(gf2.entry_rows(letters).tolist(), letters.indices, strict=True)
    ):
        on_qubit[qubit].append((check, int(gate - letters.indptr[check]), int(letters.data[gate])))
    for gates in on_qubit.values():
        for (one, place, letter), (other, its_place, its_letter) in itertools.permutations(gates, 2):
            overlaps[one, other].append((place, its_place, letter != its_letter))
    neighbours: list[list[tuple[int, list[int]]]] = [[] for _ in weights]
    for (one, other), overlap in overlaps.items():
        neighbours[one].append((other, _compatible(weights[one], weights[other], width, tuple(overlap))))
    if not all(allowed) or not _narrow(allowed, neighbours, list(range(len(weights)))):
        return None
    for _ in range(_RESTARTS):
        if chosen := _backtrack(allowed, neighbours, stream):
            orders = (
                _orders(weight, width)[bits.bit_length() - 1]
                for weight, bits in zip(weights, chosen, strict=True)
            )
            return np.fromiter(itertools.chain(*orders), np.int64)
    return None


@functools.cache
def _orders(weight: int, width: int) -> list[Order]:
    return list(itertools.permutations(range(width), weight))


@functools.lru_cache(maxsize=4096)
def _compatible(weight: int, other_weight: int, width: int, overlap: _Overlap) -> list[int]:
    """For each order of a check, the set of its neighbour's orders that go with it."""
    places, other_places, anticommute = map(list, zip(*overlap, strict=True))
    own, others = np.array(_orders(weight, width)), np.array(_orders(other_weight, width))
    gaps = own[:, None, places] - others[None, :, other_places]
    fits = (gaps != 0).all(axis=2) & (((gaps < 0) & anticommute).sum(axis=2) % 2 == 0)
    return gf2.as_integers(fits)


def _narrow(sets: list[int], neighbours: list[list[tuple[int, list[int]]]], changed: list[int]) -> bool:
    """Drop each order that some neighbour has no match for. False if a check is left with none."""
    while changed:
        members = list(gf2.members(sets[check := changed.pop()]))
        for other, compatible in neighbours[check]:
            matched = 0
            for member in members:
                matched |= compatible[member]
            if sets[other] & ~matched:
                sets[other] &= matched
                if not sets[other]:
                    return False
                changed.append(other)
    return True


def _backtrack(
    allowed: list[int], neighbours: list[list[tuple[int, list[int]]]], stream: SeededStream
) -> list[int] | None:
    """Fix the check with the fewest orders left, until each has one."""
    stack, checks = [allowed], stream.permutation(len(allowed)).tolist()
    for draw in stream.below(1 << 30, 1, _CHOICES_PER_CHECK * len(allowed))[0].tolist():
        if not stack:
            break
        sets = stack.pop()
        if not (undecided := [check for check in checks if sets[check].bit_count() > 1]):
            return sets
        check = min(undecided, key=lambda each: sets[each].bit_count())
        members = list(gf2.members(sets[check]))
        choice = 1 << members[draw % len(members)]
        for bits in (sets[check] ^ choice, choice):  # The choice is tried first, and then the rest.
            narrowed = [*sets[:check], bits, *sets[check + 1 :]]
            if _narrow(narrowed, neighbours, [check]):
                stack.append(narrowed)
    return None
