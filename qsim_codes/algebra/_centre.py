"""Light generators of the centre of a group of Pauli operators, as products of the group's generators."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.algebra._gf2 import Matrix, as_integers, members
from qsim_codes.algebra._seeded import SeededStream

# The search is limited by work, so that a code has the same checks on every machine.
_MOST_TRIALS, _TRIAL_WORK = 24, 2e10
_MOST_PAIRS, _MOST_PASSES = 100_000, 12


class _Product(NamedTuple):
    """Sets are the bits of integers. Products sort by weight, and then by what measuring them costs."""

    weight: int
    cost: int
    factors: int
    pauli: int


def centre_products(generators: Matrix) -> Matrix:
    """Sets of generators (a row each) whose products generate the centre, and are light.

    Among products of one weight it prefers those that leave each X and Z error in at most two, as matching
    needs, and then those of few and light factors. Redundant ones stay if they share no factor with another.
    """
    clashes = symplectic.anticommutation(generators, generators)
    pool, kernel = _Pool(generators), gf2.dependencies(clashes)
    pool.add_rows(kernel)
    if np.bincount(kernel.indices).max(initial=0) > 1:  # Otherwise every order gives these same sets.
        stream, count = SeededStream(0), generators.shape[0]
        for _ in range(min(_MOST_TRIALS, int(_TRIAL_WORK / count**3))):
            order = stream.permutation(count)
            pool.add_rows(gf2.dependencies(clashes[order])[:, np.argsort(order)])
    chosen = pool.basis()
    for _ in range(_MOST_PASSES):
        pool.add_sums(chosen)
        if (better := pool.basis()) == chosen:
            break
        chosen = better
    sets = sorted(list(members(each.factors)) for each in pool.with_redundant(chosen))
    return gf2.from_supports(sets, generators.shape[0])


class _Pool:
    """The cheapest known way to write each central operator that has been seen."""

    def __init__(self, generators: Matrix) -> None:
        self._generators, self._n = generators, generators.shape[1] // 2
        weights = np.array([self._weight(row) for row in as_integers(generators)])
        # Squares make several light factors cheaper than one heavy one, whose ancilla spreads errors.
        self._by_cost = {
            int(weight) ** 2: sum(1 << at for at in np.flatnonzero(weights == weight).tolist())
            for weight in np.unique(weights)
        }
        self._best: dict[int, _Product] = {}
        self._identities: set[int] = set()

    def _weight(self, pauli: int) -> int:
        return ((pauli | pauli >> self._n) & (1 << self._n) - 1).bit_count()

    def _cost(self, factors: int) -> int:
        return sum(cost * (factors & kind).bit_count() for cost, kind in self._by_cost.items())

    def _add(self, factors: int, pauli: int) -> None:
        if pauli:
            product = _Product(self._weight(pauli), self._cost(factors), factors, pauli)
            self._best[pauli] = min(product, self._best.get(pauli, product))
        elif factors:
            self._identities.add(factors)

    def add_rows(self, sets: Matrix) -> None:
        paulis = as_integers(gf2.product(sets, self._generators))
        for factors, pauli in zip(as_integers(sets), paulis, strict=True):
            self._add(factors, pauli)

    def add_sums(self, chosen: list[_Product]) -> None:
        """Shorten each by the products that are the identity, and add the pairs that are no heavier."""
        identities = sorted(self._identities, key=lambda each: (each.bit_count(), each))
        for product in chosen:
            factors = product.factors
            for identity in identities[: _MOST_PAIRS * 10 // len(chosen)]:
                if factors & identity and self._cost(factors ^ identity) < self._cost(factors):
                    factors ^= identity
            self._add(factors, product.pauli)
        paulis = gf2.from_supports([list(members(each.pauli)) for each in chosen], 2 * self._n).astype(int)
        firsts, seconds = (paulis @ paulis.T).sorted_indices().nonzero()
        pairs = zip(
            firsts[firsts > seconds][::-1].tolist(), seconds[firsts > seconds][::-1].tolist(), strict=True
        )
        for first, second in itertools.islice(pairs, _MOST_PAIRS):
            a, b = chosen[first], chosen[second]
            if self._weight(a.pauli ^ b.pauli) <= max(a.weight, b.weight):
                self._add(a.factors ^ b.factors, a.pauli ^ b.pauli)

    def basis(self) -> list[_Product]:
        """The greedy one, which has the least total weight among those of the pool."""
        chosen: list[_Product] = []
        echelon: dict[int, int] = {}
        once = twice = 0
        for _, group in itertools.groupby(sorted(self._best.values()), lambda each: each.weight):
            for may_crowd, product in itertools.product((False, True), group):
                if (may_crowd or not product.pauli & twice) and _extends(echelon, product.pauli):
                    chosen.append(product)
                    once, twice = once | product.pauli, twice | once & product.pauli
        return chosen

    def with_redundant(self, chosen: list[_Product]) -> Iterable[_Product]:
        """Such as the last face of a torus, whose generators would otherwise go unmeasured."""
        used = once = twice = 0
        heaviest, basis = max((each.weight for each in chosen), default=0), {each.pauli for each in chosen}
        others = (each for each in sorted(self._best.values()) if each.pauli not in basis)
        for each in itertools.chain(chosen, others):
            is_free = each.weight <= heaviest and not (each.factors & used or each.pauli & twice)
            if each.pauli in basis or is_free:
                used, once, twice = used | each.factors, once | each.pauli, twice | once & each.pauli
                yield each


def _extends(echelon: dict[int, int], row: int) -> bool:
    """Add a row to an echelon form, which is keyed by the leading bit, unless it is dependent."""
    while row and row.bit_length() in echelon:
        row ^= echelon[row.bit_length()]
    if row:
        echelon[row.bit_length()] = row
    return bool(row)
