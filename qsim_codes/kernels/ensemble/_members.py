"""Belief propagation on the rewired graph, with one member's run on one shot in each vector lane.

The graph is that of Maan and others (GARI, arXiv:2510.14060): detectors touch only parts, and a mechanism
ties its two parts together, so Y errors close no 4-cycles. The ties keep no messages of their own here. A
part's prior is the sum, over its mechanisms, of their odds times the evidence for their other parts.
"""

from typing import Any, NamedTuple

import numpy as np

from qsim_codes.kernels import _vector as v
from qsim_codes.kernels._compile import helper, kernel, lowest_bit, routine, without_lowest_bit
from qsim_codes.kernels.bp._iteration import either, iterate
from qsim_codes.kernels.bp._lanes import (
    ALL_LANES,
    Lanes,
    apply_heralds,
    clear_messages,
    expired_lanes,
    new_lanes,
    satisfied_lanes,
    write_outputs,
)
from qsim_codes.kernels.ensemble._arrays import MemberRuns, MemberSettings, PartGraph

_MULTIPLIER, _NOISE = range(2)


class PartLanes(NamedTuple):
    """A sector's state, with a vector for each part. ``alone`` has rows only if there are heralds."""

    lanes: Lanes
    alone: np.ndarray
    priors: np.ndarray
    perturbed: np.ndarray
    evidence: np.ndarray
    beliefs: np.ndarray
    member: np.ndarray


def new_part_lanes(sector: PartGraph) -> PartLanes:
    parts = len(sector.marginals)
    alone = v.vectors(parts if len(sector.graph.herald_priors) else 0)
    priors, perturbed, evidence, beliefs = (v.vectors(parts) for _ in range(4))
    return PartLanes(new_lanes(sector.graph), alone, priors, perturbed, evidence, beliefs, v.vectors(2))


@kernel
def run_members(
    sectors: tuple[PartGraph, PartGraph],
    states: tuple[PartLanes, PartLanes],
    settings: MemberSettings,
    limit: int,
    runs: MemberRuns,
) -> None:
    """Fill ``runs``. A lane whose run has ended takes the next, and no lane affects another."""
    lanes, ranks = states[0].lanes, len(runs.beliefs) > 0
    started = active = clock = 0
    while active or started < len(runs.shots):
        idle, fresh = ALL_LANES & ~active, 0
        while idle and started < len(runs.shots):
            lane = lowest_bit(idle)
            lanes.shot[lane] = states[1].lanes.shot[lane] = started
            lanes.deadline[lane] = clock + settings.iterations
            fresh, idle, started = fresh | 1 << lane, without_lowest_bit(idle), started + 1
        active, clock = active | fresh, clock + 1
        solved = active
        for side in range(2):
            if fresh:
                _start(sectors[side], states[side], settings, runs, fresh)
        for side in range(2):
            sector, state = sectors[side], states[side]
            _update(sector, state, states[1 - side].evidence, settings, limit, fresh, ranks)
            if ranks or len(sector.graph.outputs.entries):
                solved = satisfied_lanes(sector.graph.checks, state.lanes, solved)
        ended = solved | (expired_lanes(lanes, clock) & active)
        active &= ~ended
        if ranks:
            _write_beliefs(states, ended, runs.beliefs)
        elif solved:
            for side in range(2):
                write_outputs(sectors[side].graph.outputs, states[side].lanes, solved, runs.predictions)
            while solved:
                runs.converged[lanes.shot[lowest_bit(solved)]] = True
                solved = without_lowest_bit(solved)


@routine
def _start(
    sector: PartGraph, state: PartLanes, settings: MemberSettings, runs: MemberRuns, fresh: int
) -> None:
    graph, lanes = sector.graph, state.lanes
    clear_messages(lanes, fresh)
    for check in range(len(lanes.syndrome)):
        lanes.syndrome[check] &= ~fresh
    for part in range(len(state.evidence)):
        v.store(state.evidence, part, v.select(fresh, v.splat(0), v.load(state.evidence, part)))
    for part in range(len(state.alone)):
        v.store(state.alone, part, v.select(fresh, v.splat(graph.priors[part]), v.load(state.alone, part)))
    while fresh:
        lane, fresh = lowest_bit(fresh), without_lowest_bit(fresh)
        run = lanes.shot[lane]
        shot = runs.words[runs.shots[run]]
        state.member[_MULTIPLIER, lane] = runs.multipliers[run]
        state.member[_NOISE, lane] = settings.noise if runs.multipliers[run] else 0
        apply_heralds(graph, shot, state.alone[:, lane])
        for word in range(len(shot)):
            bits = shot[word]
            while bits:
                check = graph.check_of_input[64 * word + lowest_bit(bits)]
                if check >= 0:
                    lanes.syndrome[check] |= 1 << lane
                bits = without_lowest_bit(bits)


@routine
def _update(
    sector: PartGraph,
    state: PartLanes,
    across: np.ndarray,
    settings: MemberSettings,
    limit: int,
    fresh: int,
    ranks: bool,
) -> None:
    """Take in the other sector's evidence, pass over this one's detectors, and put out its evidence."""
    posteriors, (starts, partners) = state.lanes.posteriors, sector.partners
    multiplier, noise = v.load(state.member, _MULTIPLIER), v.load(state.member, _NOISE)
    centre, zero = v.unsigned_high_product(noise, v.splat(-(1 << 15))), v.splat(0)
    has_heralds = len(state.alone) > 0
    for part in range(len(posteriors)):
        prior = v.load(state.alone, part) if has_heralds else v.splat(sector.graph.priors[part])
        for tie in range(np.uint64(starts[part]), np.uint64(starts[part + 1])):
            joint = v.saturating_add(v.load(across, partners[tie]), v.splat(sector.joint_weights[tie]))
            prior = either(prior, joint)
        shift = v.unsigned_high_product(v.wrapping_product(v.splat(sector.seeds[part]), multiplier), noise)
        perturbed = v.saturating_add(prior, v.saturating_subtract(shift, centre))
        messages = v.saturating_subtract(v.load(posteriors, part), v.load(state.perturbed, part))
        v.store(posteriors, part, v.saturating_add(perturbed, v.select(fresh, zero, messages)))
        v.store(state.priors, part, prior)
        v.store(state.perturbed, part, perturbed)
    if settings.soft:
        iterate(sector.graph.checks, state.lanes, settings.scaling, limit, True)
    else:
        iterate(sector.graph.checks, state.lanes, settings.scaling, limit, False)
    for part in range(len(posteriors)):
        messages = v.saturating_subtract(v.load(posteriors, part), v.load(state.perturbed, part))
        v.store(state.evidence, part, _sum_of_bits(messages, v.load(state.priors, part)))
        if ranks:
            marginal = v.splat(sector.marginals[part])
            if has_heralds:
                marginal = v.minimum(marginal, v.load(state.alone, part))
            now, before = (
                v.maximum(messages, v.saturating_subtract(zero, marginal)),
                v.load(state.beliefs, part),
            )
            step = v.signed_high_product(v.saturating_subtract(now, before), v.splat(1 << 14))
            v.store(state.beliefs, part, v.select(fresh, now, v.saturating_add(before, step)))


@helper
def _sum_of_bits(a: Any, b: Any) -> Any:
    size = v.unsigned_minimum(v.magnitude(a), v.magnitude(b))
    return v.select(v.negative_lanes(v.xor(a, b)), v.saturating_subtract(v.splat(0), size), size)


@routine
def _write_beliefs(states: tuple[PartLanes, PartLanes], ended: int, beliefs: np.ndarray) -> None:
    first = 0
    for state in states:
        # In blocks of parts that stay in the cache while every lane is copied from them.
        for block in range(0, len(state.beliefs), 256):
            rest = ended
            while rest:
                lane, rest = lowest_bit(rest), without_lowest_bit(rest)
                row = beliefs[state.lanes.shot[lane], first:]
                for part in range(np.uint64(block), np.uint64(min(block + 256, len(state.beliefs)))):
                    row[part] = state.beliefs[part, np.uint64(lane)]
        first += len(state.beliefs)
