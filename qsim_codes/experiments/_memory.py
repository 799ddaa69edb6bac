"""The memory experiment: prepare, measure every check for some rounds, read out."""

import math
import re

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import MEASUREMENTS, instruction, lookbacks
from qsim_codes.circuits.schedules._auto import auto
from qsim_codes.circuits.schedules._base import Schedule
from qsim_codes.circuits.schedules._timetable import Round, Step
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.experiments._base import CircuitBuilder, Experiment, Options, experiments
from qsim_codes.noise_models._circuit_level import CircuitNoise

_SMALL_P = 1e-6


@experiments.register
def memory() -> Experiment:
    """Rounds of syndrome extraction, under circuit-level or phenomenological noise."""
    scouting_ps = (0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064)
    return Experiment(_MemoryBuilder, CircuitNoise, "uniform", ("rounds", "schedule"), scouting_ps)


class _MemoryBuilder(CircuitBuilder[CircuitNoise]):
    def __init__(self, code: StabilizerCode, basis: str, options: Options) -> None:
        super().__init__(code, basis, options)
        self._noiseless: dict[str, tuple[stim.Circuit, int]] = {}

    def schedule(self, noise: CircuitNoise) -> Schedule:
        return (self.options.schedule or auto()).settled(self.code, not noise.is_phenomenological)

    def steps_per_round(self, noise: CircuitNoise) -> int | None:
        return None if noise.is_phenomenological else self._written(noise)[1]

    def circuit(self, noise: CircuitNoise, p: float) -> stim.Circuit:
        return noise.apply(self._written(noise)[0], p)

    def _written(self, noise: CircuitNoise) -> tuple[stim.Circuit, int]:
        if noise.name not in self._noiseless:
            schedule = self.schedule(noise)
            # Phenomenological noise acts between rounds, so they must not overlap.
            cycle = schedule.round(self.code, may_overlap=not noise.is_phenomenological)
            if schedule.overlaps_by_noise and cycle.overlap:
                apart = schedule.round(self.code, may_overlap=False)
                cycle = min(cycle, apart, key=lambda each: self._mean_faults(each, noise))
            circuit = _MemoryWriter(self.code, self.basis, cycle).circuit(self.rounds)
            self._noiseless[noise.name] = circuit, cycle.period
        return self._noiseless[noise.name]

    def _mean_faults(self, cycle: Round, noise: CircuitNoise) -> float:
        """Overlapping rounds measure in more steps, and on some devices each of those is long.

        The basis, the rounds and p are fixed, so that all points of a curve get the same circuit.
        """
        circuit = noise.apply(_MemoryWriter(self.code, "Z", cycle).circuit(3), _SMALL_P * noise.takes_p)
        channels = (line for line in circuit.flattened() if stim.gate_data(line.name).is_noisy_gate)
        return math.fsum(sum(line.gate_args_copy()) * len(line.target_groups()) for line in channels)


class _MemoryWriter:
    """A CSS code in basis X or Z is prepared and read qubit by qubit.

    No such measurement serves otherwise, so the checks and logicals are measured whole, without noise.
    """

    def __init__(self, code: StabilizerCode, basis: str, cycle: Round) -> None:
        self._code, self._round = code, cycle
        self._types = code.check_types.tolist()
        factors = gf2.eye(len(self._types)) if cycle.factors is None else cycle.factors
        n, checks, self._results = code.num_qudits, len(self._types), factors.shape[1]
        self._logical_types = np.repeat(list(basis), code.num_logical_qudits).tolist()
        operators = code.operators.tracked(basis)
        ancillas = gf2.supports(factors)
        # An ancilla that several checks share cannot carry the sign of one, which then stays in the frame.
        is_own = np.bincount(factors.indices) == 1
        negative = (ancillas[check][0] for check in np.flatnonzero(code.signs < 0))
        self._inverted = {n + ancilla for ancilla in negative if is_own[ancilla]}
        measured = [qubits for step in cycle.steps for name, qubits in step if name in MEASUREMENTS]
        places = np.argsort(np.concatenate(measured)).tolist()  # Of each ancilla among a round's results.
        self._places = [{places[ancilla] for ancilla in row} for row in ancillas]
        # The results of a round whose byproducts flip each operator.
        byproducts = gf2.zeros(self._results, 2 * n) if cycle.byproducts is None else cycle.byproducts
        flips = gf2.supports(symplectic.anticommutation(operators, byproducts))
        self._flips = [{places[ancilla] for ancilla in row} for row in flips]

        # Where each operator's value is among the results before the rounds, and among those after.
        self._first: dict[int, list[int]]
        self._last: dict[int, list[int]]
        self._prepare: Step = []
        self._read: Step = []
        self._projection = ""
        self._moved: dict[int, int] = {}
        if code.is_css and basis != "XZ":
            supports = gf2.supports(symplectic.halves(operators)[basis == "Z"])
            known = [row for row, kind in enumerate(self._types + self._logical_types) if kind == basis]
            self._first, self._last = {row: [] for row in known}, {row: supports[row] for row in known}
            suffix = "X" * (basis == "X")
            self._prepare, self._read = [(f"R{suffix}", np.arange(n))], [(f"M{suffix}", np.arange(n))]
            self._readings = n
        else:
            products = _products(operators)
            if basis == "XZ":  # A noiseless partner for each logical qubit makes its X and Z commute.
                for index, kind in enumerate(self._logical_types):
                    products[checks + index] += (
                        f"*{kind}{n + self._results + index % code.num_logical_qudits}"
                    )
            signs = ["!" * bool(sign < 0) for sign in code.signs] + [""] * len(self._logical_types)
            lines = [("MPP", s + p) if p else ("MPAD", "0") for s, p in zip(signs, products, strict=True)]
            for name, targets in [*lines, ("TICK", "")]:
                self._projection += f"{name}[{tags.NOISELESS}] {targets}\n"
            self._first = self._last = {row: [row] for row in range(len(products))}
            self._readings = len(products)

    def circuit(self, rounds: int) -> stim.Circuit:
        checks, plain, ends = len(self._types), self._round.steps, max(self._round.overlap, 1)
        resets, readouts = self._round.data_ends(self._code.num_qudits)
        first = [*map(list.__add__, self._spread(self._prepare, resets), plain)]
        last = [*map(list.__add__, first if rounds == 1 else plain, self._spread(self._read, readouts))]
        mark = instruction(f"I[{tags.ROUND}]", np.arange(self._code.num_qudits))

        def until_next_round(steps: list[Step]) -> str:
            closing, opening = steps[-ends:], plain[:ends]
            turn = map(list.__add__, closing, opening) if self._round.overlap else closing + opening
            return mark + self._steps(*steps[ends:-ends], *turn)

        self._moved = {}
        text = self._projection + self._observables(self._first, self._readings) + self._steps(*first[:ends])
        # The first two rounds stay out of the loop, since either may hold the first detector.
        if rounds > 1:
            text += until_next_round(first) + self._round_detectors(is_first=True)
        if rounds > 2:
            text += (whole := until_next_round(plain) + self._round_detectors())
        if rounds > 3:
            text += f"REPEAT {rounds - 3} {{\n{whole}}}\n"
        text += mark + self._steps(*last[ends:]) + self._projection
        self._moved = _moved_results(last, self._code.num_qudits)
        text += self._round_detectors(is_first=rounds == 1, since=self._readings)
        for check in filter(self._last.__contains__, range(checks)):
            text += self._detector(check, [*self._last[check], *self._before(check)], self._readings)
        text += self._observables(self._last, self._readings)
        name = f";{tags.CODE}={self._code.name}"  # It goes on the first detector alone.
        named = re.sub(r"(?<=DETECTOR)\[(.*?)\]", lambda hit: tags.bracketed(hit[1] + name), text, count=1)
        return stim.Circuit(named)

    def _spread(self, operations: Step, steps: np.ndarray) -> list[Step]:
        """An operation on all of the data, with each qubit in its own step of a round."""
        indices = range(len(self._round.steps))
        return [[(name, qubits[steps == index]) for name, qubits in operations] for index in indices]

    def _lookbacks(self, records: list[int], end: int) -> str:
        return lookbacks((self._moved.get(record - end, record - end) for record in records), 0)

    def _steps(self, *steps: Step) -> str:
        text = ""
        for step in steps:
            for name, qubits in step:
                inverted = self._inverted if name in MEASUREMENTS else ()
                text += instruction(name, [f"!{q}" if q in inverted else q for q in qubits.tolist()])
            text += "TICK\n"
        return text

    def _round_detectors(self, is_first: bool = False, since: int = 0) -> str:
        """Each check against its last value, ``since`` results after the round's own."""
        checks, text = len(self._types), ""
        end = self._results + since
        for check, places in enumerate(map(sorted, self._places)):
            if not is_first:
                text += self._detector(check, [*places, *self._before(check)], end)
            elif check in self._first:
                earlier = [record - self._readings for record in self._first[check]]
                text += self._detector(check, [*places, *earlier], end)
        flips = {row: sorted(self._flips[row]) for row in range(checks, len(self._flips))}
        return text + self._observables(flips, end) + "SHIFT_COORDS(0, 1)\n"

    def _before(self, check: int) -> list[int]:
        """The results of the previous round that give a check's value after it."""
        return [place - self._results for place in sorted(self._flips[check] ^ self._places[check])]

    def _detector(self, check: int, records: list[int], end: int) -> str:
        return f"DETECTOR[{tags.CHECK}={self._types[check]}]({check}, 0){self._lookbacks(records, end)}\n"

    def _observables(self, values: dict[int, list[int]], end: int) -> str:
        return "".join(
            f"OBSERVABLE_INCLUDE[{tags.LOGICAL}={kind}]({index}){self._lookbacks(records, end)}\n"
            for index, kind in enumerate(self._logical_types)
            if (records := values[len(self._types) + index])
        )


def _moved_results(steps: list[Step], n: int) -> dict[int, int]:
    """The true lookback of each result of the last round, by the one that it has if the data comes last."""
    measured = np.concatenate([qubits for step in steps for name, qubits in step if name in MEASUREMENTS])
    order = np.argsort(np.where(measured < n, measured, -1), kind="stable")
    return {index - len(order): place - len(order) for index, place in enumerate(order.tolist())}


def _products(operators: gf2.Matrix) -> list[str]:
    """Each row as stim spells a product of Paulis."""
    products = []
    for x, z in zip(*(map(set, gf2.supports(half)) for half in symplectic.halves(operators)), strict=True):
        products.append("*".join(f"{'_XZY'[(q in x) + 2 * (q in z)]}{q}" for q in sorted(x | z)))
    return products
