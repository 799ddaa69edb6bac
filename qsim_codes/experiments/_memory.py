"""The memory experiment: prepare, measure every check for some rounds, read out."""

import re
from functools import cached_property

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits._gates import MEASUREMENTS, instruction, lookbacks
from qsim_codes.circuits.schedules._base import Step, round_of
from qsim_codes.circuits.schedules._colouring import default_order
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.experiments._base import CircuitBuilder, Experiment, Options, experiments
from qsim_codes.noise_models._circuit_level import CircuitNoise


@experiments.register
def memory() -> Experiment:
    """Rounds of syndrome extraction, under circuit-level or phenomenological noise."""
    scouting_ps = (0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064)
    return Experiment(_MemoryBuilder, CircuitNoise, "uniform", ("rounds", "schedule"), scouting_ps)


class _MemoryBuilder(CircuitBuilder[CircuitNoise]):
    """A CSS code in basis X or Z is prepared and read qubit by qubit.

    No such measurement serves otherwise, so the checks and logicals are measured whole, without noise.
    """

    def __init__(self, code: StabilizerCode, basis: str, options: Options) -> None:
        super().__init__(code, basis, options)
        schedule = options.schedule  # The default goes unverified, since that is slow for dense checks.
        self._round = schedule.round(code) if schedule else round_of(code, default_order(code))
        self._types = code.check_types.tolist()
        n, checks = code.num_qudits, len(self._types)
        self._logical_types = np.repeat(list(basis), code.num_logical_qudits).tolist()
        operators = code.operators.tracked(basis)
        self._inverted = set((n + np.flatnonzero(code.signs < 0)).tolist())
        steps = [*self._round.middle, self._round.closing]
        measured = [qubits for step in steps for name, qubits in step if name in MEASUREMENTS]
        self._places = np.argsort(np.concatenate(measured)).tolist()  # Of each check among a round's results.

        # Where each operator's value is among the results before the rounds, and among those after.
        self._first: dict[int, list[int]]
        self._last: dict[int, list[int]]
        self._prepare: Step = []
        self._read: Step = []
        self._projection = ""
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
                    products[checks + index] += f"*{kind}{n + checks + index % code.num_logical_qudits}"
            signs = ["!" * bool(sign < 0) for sign in code.signs] + [""] * len(self._logical_types)
            lines = [("MPP", s + p) if p else ("MPAD", "0") for s, p in zip(signs, products, strict=True)]
            for name, targets in [*lines, ("TICK", "")]:
                self._projection += f"{name}[{tags.NOISELESS}] {targets}\n"
            self._first = self._last = {row: [row] for row in range(len(products))}
            self._readings = len(products)

    def circuit(self, noise: CircuitNoise, p: float) -> stim.Circuit:
        return noise.apply(self._noiseless, p)

    @cached_property
    def _noiseless(self) -> stim.Circuit:
        checks, cycle, rounds = len(self._types), self._round, self.rounds
        gates = instruction(f"I[{tags.ROUND}]", np.arange(self.code.num_qudits)) + self._steps(*cycle.middle)
        turn = [cycle.closing + cycle.opening] if cycle.overlaps else [cycle.closing, cycle.opening]
        whole = gates + self._steps(*turn)
        text = self._projection + self._observables(self._first, self._readings)
        text += self._steps(self._prepare + cycle.opening)
        # The first two rounds stay out of the loop, since either may hold the first detector.
        for index in range(min(rounds - 1, 2)):
            text += whole + self._round_detectors(is_first=index == 0)
        if rounds > 3:
            text += f"REPEAT {rounds - 3} {{\n{whole}{self._round_detectors()}}}\n"
        text += gates + self._steps(cycle.closing + self._read) + self._projection
        text += self._round_detectors(is_first=rounds == 1, since=self._readings)
        for check in filter(self._last.__contains__, range(checks)):
            text += self._detector(check, [*self._last[check], self._places[check] - checks], self._readings)
        text += self._observables(self._last, self._readings)
        name = f";{tags.CODE}={self.code.name}"  # It goes on the first detector alone.
        named = re.sub(r"(?<=DETECTOR)\[(.*?)\]", lambda hit: tags.bracketed(hit[1] + name), text, count=1)
        return stim.Circuit(named)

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
        for check, place in enumerate(self._places):
            if not is_first:
                text += self._detector(check, [place, place - checks], checks + since)
            elif check in self._first:
                earlier = [record - self._readings for record in self._first[check]]
                text += self._detector(check, [place, *earlier], checks + since)
        return text + "SHIFT_COORDS(0, 1)\n"

    def _detector(self, check: int, records: list[int], end: int) -> str:
        return f"DETECTOR[{tags.CHECK}={self._types[check]}]({check}, 0){lookbacks(records, end)}\n"

    def _observables(self, values: dict[int, list[int]], end: int) -> str:
        return "".join(
            f"OBSERVABLE_INCLUDE[{tags.LOGICAL}={kind}]({index}){lookbacks(records, end)}\n"
            for index, kind in enumerate(self._logical_types)
            if (records := values[len(self._types) + index])
        )


def _products(operators: gf2.Matrix) -> list[str]:
    """Each row as stim spells a product of Paulis."""
    products = []
    for x, z in zip(*(map(set, gf2.supports(half)) for half in symplectic.halves(operators)), strict=True):
        products.append("*".join(f"{'_XZY'[(q in x) + 2 * (q in z)]}{q}" for q in sorted(x | z)))
    return products
