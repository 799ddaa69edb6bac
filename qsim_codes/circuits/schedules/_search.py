"""The search for a short round whose hook errors do little harm. It is limited by work, never by time."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra._seeded import SeededStream
from qsim_codes.circuits.schedules._colouring import coloured_layers
from qsim_codes.circuits.schedules._hooks import HookTable, Verdict, error_kinds
from qsim_codes.circuits.schedules._orbits import GateOrbits, symmetric_orbits, without_symmetry
from qsim_codes.circuits.schedules._propagation import MOST_LAYERS, propagated
from qsim_codes.circuits.schedules._space_time import safest
from qsim_codes.circuits.schedules._timetable import Timetable, pauli_letters
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.kernels.graphs._annealing import AFTER, BEFORE, FREE, RoundGates, anneal

MOST_PARTNERS = 40
"""Checks so dense that a gate shares its qubit with more others than this, on average, are only coloured."""
FEW_GATES = 48
"""So few that each attempt starts afresh."""
ATTEMPTS, RIVALS = 12, 48
LEAST_SWEEPS, MOST_SWEEPS, VISITS = 150, 6000, 7_000_000

# A stage is the energy of a violation, and of a hook that lowers the distance, in 1/256 of a bit.
_COOLING = np.array([(600 + 50 * stage, 400 + 20 * stage) for stage in range(32)])
_POLISHING = np.array([(2200 + 500 * stage, 600 + 400 * stage) for stage in range(8)])


class RoundShape(NamedTuple):
    """The Z checks' layers are ``lag`` behind the X checks'. In a staggered round every qubit has X first."""

    period: int
    lag: int
    is_staggered: bool


@dataclass(eq=False)
class _Line:
    """Valid layers of one shape and symmetry, which further attempts improve."""

    orbits: GateOrbits
    hooks: HookTable
    gates: RoundGates
    layers: np.ndarray
    repeats: int = 0


@dataclass(eq=False)
class _Candidate:
    line: _Line
    layers: np.ndarray
    verdicts: list[Verdict]
    is_confirmed: bool = False
    distances: list[int] = field(init=False)
    splits: int = field(init=False)

    def __post_init__(self) -> None:
        self.splits = self.line.hooks.splits(self.layers)
        self.update()

    def update(self) -> None:
        known = self.line.hooks.known_distances(self.layers)
        self.distances = [
            min(each, verdict.distance) for each, verdict in zip(known, self.verdicts, strict=True)
        ]

    @property
    def merit(self) -> tuple[list[int], int, int]:
        abundance = math.prod(1 + verdict.abundance for verdict in self.verdicts)
        return sorted(self.distances), -self.splits, -abundance


def searched_timetable(
    code: StabilizerCode, staggered: bool, interleaved: bool, effort: int, seed: int
) -> Timetable:
    """The best of the kinds that are allowed. A colouring is staggered, and stands if nothing is as short."""
    letters, coloured = pauli_letters(code), Timetable(coloured_layers(code), is_pipelined=True)
    letters.sort_indices()
    degrees = np.bincount(letters.indices, minlength=1).astype(np.int64)
    if not letters.nnz or degrees @ (degrees - 1) > MOST_PARTNERS * letters.nnz:
        return coloured
    shortest = max(int(gf2.row_weights(letters).max()) + 2, int(degrees.max()))
    search = _Search(code, letters, effort, SeededStream(seed))
    lines = search.shortest_lines(range(shortest, coloured.round(code).period + 1), staggered, interleaved)
    return Timetable(search.best_of(lines, interleaved), is_pipelined=True) if lines else coloured


class _Search:
    def __init__(self, code: StabilizerCode, letters: gf2.Matrix, effort: int, stream: SeededStream) -> None:
        self._code, self._letters, self._effort, self._stream = code, letters, effort, stream
        self._is_css, self._is_z = code.is_css, code.check_types == "Z"
        self._kinds = error_kinds(code, letters, stream)
        self._reached = [kind.distance for kind in self._kinds]
        self._is_graphlike = bool(self._kinds) and all(kind.is_graphlike for kind in self._kinds)
        chains = 2 + effort + 6 * bool(self._kinds)
        self._symmetries = symmetric_orbits(letters, chains, stream) if code.is_css else []

    def _groups(self) -> list[GateOrbits]:
        """The largest group of symmetries, and with more effort smaller ones, which leave more choice."""
        groups, sizes = self._symmetries, [len(each.firsts) for each in self._symmetries]
        most_alike = math.isqrt(self._effort)
        groups = [each for index, each in enumerate(groups) if sizes[:index].count(sizes[index]) < most_alike]
        return [*groups[: 1 + self._effort // 2], without_symmetry(self._letters)]

    def shortest_lines(self, periods: range, staggered: bool, interleaved: bool) -> list[_Line]:
        lines: list[_Line] = []
        for orbits in self._groups():
            if (
                lines
                and len(orbits.firsts) == self._letters.nnz > 4 * FEW_GATES * self._effort
                and len(periods) == 1
            ):
                break  # The round is as short as can be, and without symmetry the hooks are harder to mend.
            hooks = HookTable(orbits, self._kinds)
            lags = range(3 if self._is_css and len(orbits.firsts) <= FEW_GATES else 1) if interleaved else ()
            for lag in [None] * (staggered and self._is_css) + [*lags]:
                if line := self._shortest(orbits, hooks, periods, lag, is_first=not lines):
                    lines = [*lines, line] if line.gates.period == periods[-1] else [line]
                    periods = range(periods.start, line.gates.period + 1)
        return lines

    def _shortest(
        self, orbits: GateOrbits, hooks: HookTable, periods: range, lag: int | None, is_first: bool
    ) -> _Line | None:
        """By bisection. The first line starts from the least period, and a later one must match the best."""
        found, period, leap = None, periods[0] if is_first else periods[-1], 1
        while periods:
            # A staggered round has most room at a lag of half a round, and least idling at half its gates.
            lags = dict.fromkeys([(period - 1) // 2, period // 2]) if lag is None else [lag]
            tries = (self._line(orbits, hooks, RoundShape(period, each, lag is None)) for each in lags)
            if line := next(filter(None, tries), None):
                found, periods = line, range(periods.start, period)
            else:
                periods = range(period + 1, periods.stop)
            period = (
                (periods.start + periods.stop - 1) // 2 if found else min(period + leap, periods.stop - 1)
            )
            leap += 1
        return found

    def _line(self, orbits: GateOrbits, hooks: HookTable, shape: RoundShape) -> _Line | None:
        ones, others, relations = orbits.partners
        is_z = self._is_z[orbits.leaders]
        if shape.is_staggered:
            relations = np.where(relations < 0, FREE, np.where(is_z[orbits.check[ones]], AFTER, BEFORE))
        starts, first_layer = np.searchsorted(ones, np.arange(len(orbits.firsts) + 1)), shape.lag * is_z
        timing = orbits.check, first_layer, shape.period - 2, shape.period
        gates = RoundGates(*timing, starts, others, relations, int(relations.max(initial=0)) + 1)
        if np.diff(starts).max() >= gates.width + shape.lag:
            return None
        line = _Line(orbits, hooks, gates, first_layer[orbits.check] + orbits.place)
        is_lattice = (
            self._is_graphlike and gates.width <= MOST_LAYERS and len(line.layers) == self._letters.nnz
        )
        if is_lattice and not (shape.is_staggered or shape.lag):
            layers = propagated(self._letters, gates.width, hooks.is_harmless, self._stream)
            if layers is not None:
                return _Line(orbits, hooks, gates, layers)
        violations = self._anneal(line, fresh=True)
        # The hooks' costs can hold the last few violations in place.
        if violations and self._kinds and violations <= 4 + len(orbits.firsts) // 20:
            violations = self._anneal(line, fresh=True, minds_hooks=False)
        return None if violations else line

    def _anneal(self, line: _Line, fresh: bool, minds_hooks: bool = True) -> int:
        gates, size = line.gates, len(line.layers)
        sweeps = math.isqrt(self._effort) * max(VISITS // (len(gates.partners) + size), LEAST_SWEEPS)
        sweeps = min(sweeps, MOST_SWEEPS, 100 * size)
        stages = np.vstack([_COOLING, _POLISHING]) if fresh else _POLISHING
        moves = 1 + sweeps * size // (len(_COOLING) + len(_POLISHING))
        if size <= FEW_GATES:  # Many short runs are better than one that settles in a valley.
            stages, moves = np.tile(stages, (8, 1)), 1 + moves // 8
        costs = line.hooks.costs(self._reached, are_ignored=not minds_hooks)
        return anneal(gates, costs, line.layers, stages, moves, self._stream.words(1))[0]

    def best_of(self, lines: list[_Line], interleaved: bool) -> np.ndarray:
        """Each attempt avoids the light errors that the earlier ones had."""
        if not self._kinds:
            return lines[0].orbits.expanded(lines[0].layers)
        candidates: dict[tuple[int, bytes], _Candidate] = {}
        for attempt in range(self._effort * ATTEMPTS):
            if not (open_lines := [line for line in lines if line.repeats < 3]):
                break
            # Every other attempt goes to the line that leads.
            line = open_lines[attempt // 2 % len(open_lines)] if attempt >= len(lines) else lines[attempt]
            if attempt >= len(lines):
                leader = _confirmed_best([*candidates.values()])
                self._reached = leader.distances
                line = leader.line if attempt % 2 and leader.line in open_lines else line
                self._anneal(line, fresh=len(line.layers) <= 4 * FEW_GATES)
            key = id(line), line.layers.tobytes()
            line.repeats = line.repeats + 1 if key in candidates else 0
            if key not in candidates:
                candidates[key] = _Candidate(line, line.layers.copy(), line.hooks.examine(line.layers))
        best = _confirmed_best([*candidates.values()])
        layers, period = best.line.orbits.expanded(best.layers), best.line.gates.period
        # A rival's hooks might be split.
        rivals = self._rivals(period) if interleaved and not self._is_graphlike else iter(())
        distances = min(best.distances), min(kind.distance for kind in self._kinds)
        return safest(self._code, layers, rivals, period, *distances, self._effort, self._stream)

    def _rivals(self, period: int) -> Iterator[np.ndarray]:
        """Interleaved layers at random, under each of the largest groups. A lag over 1 would add idling."""
        most_gates = min([FEW_GATES, *(len(each.firsts) for each in self._symmetries)])
        groups = [each for each in self._symmetries if len(each.firsts) == most_gates][: 3 + self._effort]
        tables = [(orbits, HookTable(orbits, self._kinds)) for orbits in groups]
        tries = (self._line(*table, RoundShape(period, lag, False)) for table in tables for lag in (0, 1))
        lines = [line for line in tries if line]
        for draw, line in enumerate(itertools.islice(itertools.cycle(lines), RIVALS * self._effort)):
            line.layers = line.gates.first_layer[line.orbits.check] + line.orbits.place
            if not self._anneal(line, fresh=True, minds_hooks=draw // len(lines) % 3 == 0):
                yield line.orbits.expanded(line.layers)


def _confirmed_best(candidates: list[_Candidate]) -> _Candidate:
    """The best may only have been lucky, so it is examined again, for longer, until one stands."""
    while True:
        best = max(candidates, key=lambda each: each.merit)
        merit = best.merit
        best.update()
        if best.merit == merit:
            if best.is_confirmed:
                return best
            best.verdicts, best.is_confirmed = best.line.hooks.examine(best.layers, effort=3), True
            best.update()
