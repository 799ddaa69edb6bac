"""Simulated annealing of the layer in which each gate of a round acts.

Everything is in integers, so a seed gives the same layers on every machine. Energies are in 1/256 of a bit.
"""

from typing import NamedTuple

import numpy as np

from qsim_codes.kernels._compile import helper, kernel, lowest_bit
from qsim_codes.kernels._random import below

FREE, BEFORE, AFTER = -1, -2, -3
"""How a gate stands to another on its qubit. From 0 on, it names the pair of checks whose parity counts."""
VIOLATIONS, HOOK_COST = 0, 1
_LONGEST_CHAIN = 32
_LARGEST_HOOK_GAIN = 1024
_CACHED_GATES = 10_000  # More are visited in turn, since at random each would miss the cache.


class RoundGates(NamedTuple):
    """Check c has ``width`` layers from ``first_layer[c]`` on. A gate's partners are those on its qubit."""

    check: np.ndarray
    first_layer: np.ndarray
    width: int
    period: int
    partner_starts: np.ndarray
    partners: np.ndarray
    relations: np.ndarray
    parities: int


class HookCosts(NamedTuple):
    """A hook is an entry of ``costs``: its check's offset, plus the bits of the gates on one side of it.

    A word is a set of hooks that costs ``word_costs`` when all of them are present.
    """

    bit: np.ndarray
    all_bits: np.ndarray
    offset: np.ndarray
    costs: np.ndarray
    word_starts: np.ndarray
    words: np.ndarray
    word_sizes: np.ndarray
    word_costs: np.ndarray


class _State(NamedTuple):
    layers: np.ndarray
    slots: np.ndarray
    is_odd: np.ndarray
    present: np.ndarray
    missing: np.ndarray
    totals: np.ndarray


@helper
def _clashes(gap: int, relation: int, period: int) -> int:
    is_reversed = (relation == BEFORE and gap < 0) or (relation == AFTER and gap > 0)
    return int(gap == 0 or abs(gap) >= period or is_reversed)


@helper
def _move(gates: RoundGates, state: _State, gate: int, layer: int) -> None:
    if gate < 0:
        return
    old, change = state.layers[gate], 0
    for at in range(gates.partner_starts[gate], gates.partner_starts[gate + 1]):
        partner, relation = gates.partners[at], gates.relations[at]
        other = state.layers[partner]
        change += _clashes(other - layer, relation, gates.period) - _clashes(
            other - old, relation, gates.period
        )
        tie = int(gate < partner)
        if relation >= 0 and (old < other + tie) != (layer < other + tie):
            change += 1 - 2 * state.is_odd[relation]
            state.is_odd[relation] ^= 1
    state.layers[gate] = layer
    state.totals[VIOLATIONS] += change


@helper
def _count_hooks(hooks: HookCosts, state: _State, check: int, start: int, stop: int, sign: int) -> None:
    """Add or remove the hooks that follow a check's slots from ``start`` to before ``stop``."""
    done = 0
    for slot in range(stop if hooks.all_bits[check] else 0):
        if state.slots[check, slot] >= 0:
            done |= hooks.bit[state.slots[check, slot]]
        if slot < start:
            continue
        hook = hooks.offset[check] + min(done, done ^ hooks.all_bits[check])
        state.totals[HOOK_COST] += sign * hooks.costs[hook]
        state.present[hook] += sign
        if state.present[hook] == (sign > 0):
            for at in range(hooks.word_starts[hook], hooks.word_starts[hook + 1]):
                word = hooks.words[at]
                state.missing[word] -= sign
                if state.missing[word] == (sign < 0):
                    state.totals[HOOK_COST] += sign * hooks.word_costs[word]


@helper
def _exchange_slots(
    gates: RoundGates, hooks: HookCosts, state: _State, check: int, early: int, late: int
) -> None:
    early, late = early - gates.first_layer[check], late - gates.first_layer[check]
    _count_hooks(hooks, state, check, early, late, -1)
    state.slots[check, early], state.slots[check, late] = state.slots[check, late], state.slots[check, early]
    _count_hooks(hooks, state, check, early, late, 1)


@helper
def _place(gates: RoundGates, state: _State, check: int, early: int, late: int, is_exchanged: bool) -> None:
    """Move the gates in two of a check's slots to those slots' layers, or each to the other's."""
    first = gates.first_layer[check]
    _move(gates, state, state.slots[check, early - first], late if is_exchanged else early)
    _move(gates, state, state.slots[check, late - first], early if is_exchanged else late)


@helper
def _exchange_along_chain(
    gates: RoundGates, state: _State, chain: np.ndarray, longest: int, early: int, late: int
) -> int:
    """Exchange two layers at the chain's first check, and at each one that then collides (a Kempe chain)."""
    done, length = 0, 1
    while done < length:
        check = chain[done]
        _place(gates, state, check, early, late, True)
        done += 1
        for layer in (early, late):
            gate = state.slots[check, layer - gates.first_layer[check]]
            if gate < 0 or length == longest:
                continue
            for at in range(gates.partner_starts[gate], gates.partner_starts[gate + 1]):
                other = gates.check[gates.partners[at]]
                is_new = state.layers[gates.partners[at]] == state.layers[gate] and length < longest
                is_new = is_new and late - gates.width < gates.first_layer[other] <= early
                for index in range(length if is_new else 0):
                    is_new = is_new and chain[index] != other
                if is_new:
                    chain[length] = other
                    length += 1
    return length


@kernel
def anneal(
    gates: RoundGates,
    hooks: HookCosts,
    layers: np.ndarray,
    stages: np.ndarray,
    moves: int,
    random: np.ndarray,
) -> tuple[int, int]:
    """Make ``moves`` in each stage, which is a row: the energy of a violation, and of a hook cost of 256.

    ``layers`` starts with distinct layers at each check. It ends as the valid assignment whose hooks cost
    least, or as the last if none was valid. Returns its violations and its cost.
    """
    slots, totals = np.full((len(gates.first_layer), gates.width), -1), np.zeros(2, np.int64)
    is_odd, present = np.zeros(gates.parities, np.int64), np.zeros(len(hooks.costs), np.int64)
    # With every gate in layer 0, all partners collide, and each pair of checks is in the gates' order.
    state = _State(np.zeros_like(layers), slots, is_odd, present, hooks.word_sizes.copy(), totals)
    totals[VIOLATIONS] = len(gates.partners) // 2
    for gate in range(len(layers)):
        _move(gates, state, gate, layers[gate])
        slots[gates.check[gate], layers[gate] - gates.first_layer[gates.check[gate]]] = gate
    for check in range(len(slots)):
        _count_hooks(hooks, state, check, 0, gates.width - 1, 1)
    best, chain = -1 if totals[VIOLATIONS] else totals[HOOK_COST], np.zeros(_LONGEST_CHAIN, np.int64)
    for stage in range(len(stages) if gates.width > 1 else 0):
        penalty, weight = stages[stage, 0], stages[stage, 1]
        for move in range(moves):
            if best == 0:
                break
            gate = (
                below(len(layers), random)
                if len(layers) <= _CACHED_GATES
                else (stage * moves + move) % len(layers)
            )
            chain[0] = gates.check[gate]
            layer = gates.first_layer[chain[0]] + below(gates.width - 1, random)
            layer += layer >= state.layers[gate]
            early, late = min(layer, state.layers[gate]), max(layer, state.layers[gate])
            draw = below(1 << 31, random)
            allowed = 256 * lowest_bit(draw >> 10 | 1 << 21) + (
                draw & 255
            )  # About -log2 of a uniform number.
            violations, cost = totals[VIOLATIONS], totals[HOOK_COST]
            length = _exchange_along_chain(gates, state, chain, 1 if draw & 768 else len(chain), early, late)
            allowed -= penalty * (totals[VIOLATIONS] - violations)
            if 256 * allowed >= -weight * min(cost, _LARGEST_HOOK_GAIN):
                for index in range(length):
                    _exchange_slots(gates, hooks, state, chain[index], early, late)
                if 256 * allowed >= weight * (totals[HOOK_COST] - cost):
                    if not totals[VIOLATIONS] and (best < 0 or totals[HOOK_COST] < best):
                        best = totals[HOOK_COST]
                        for each in range(len(layers)):
                            layers[each] = state.layers[each]
                    continue
                for index in range(length):
                    _exchange_slots(gates, hooks, state, chain[index], early, late)
            for index in range(length):
                _place(gates, state, chain[index], early, late, False)
    if best >= 0:
        return 0, best
    for each in range(len(layers)):
        layers[each] = state.layers[each]
    return totals[VIOLATIONS], totals[HOOK_COST]
