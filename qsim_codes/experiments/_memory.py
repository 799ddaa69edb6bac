"""The memory experiment: prepare, measure every check for some rounds, read out."""

from typing import Annotated

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.algebra import _symplectic as symplectic
from qsim_codes.circuits import _tags as tags
from qsim_codes.circuits.schedules._schedule import Step, round_of
from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.experiments._code_capacity import Basis, require_logical_qubits
from qsim_codes.noise_models._circuit_level import MEASUREMENTS, CircuitNoise
from qsim_codes.spec._arguments import Pattern, Range

Rounds = (
    Annotated[int, Range(1, 1_000_000)]
    | Annotated[str, Pattern(r"([1-9][0-9]{0,2})?d", 'a multiple of the distance, such as "d" or "3d"')]
)


def count_rounds(code: StabilizerCode, rounds: int | str) -> int:
    if isinstance(rounds, int):
        return rounds
    if code.known_distance is None:
        raise InputError(
            f"the distance of {code.name} is not known, so it cannot set the number of rounds. "
            "Give a number, such as --rounds 6."
        )
    return int(rounds.removesuffix("d") or 1) * code.known_distance


class MemoryExperiment:
    """The parts of the circuit that every noise model, p and number of rounds share.

    A CSS code in basis X or Z is prepared and read qubit by qubit. No such product measurement
    serves otherwise, so the checks and logical operators are then measured whole and without noise.
    """

    def __init__(self, code: StabilizerCode, basis: Basis) -> None:
        require_logical_qubits(code)
        self._code, self._round = code, round_of(code)
        self._types = code.check_types.tolist()
        n, checks = code.num_qudits, len(self._types)
        logicals = {"X": code.logical_x, "Z": code.logical_z}
        self._logical_types = np.repeat(list(basis), code.num_logical_qudits).tolist()
        operators = gf2.vstack([code.stabilizers, *(logicals[kind] for kind in basis)])
        self._inverted = np.concatenate([np.zeros(n, np.bool_), code.signs < 0])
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
            lines = (f"MPP {s}{p}\n" if p else "MPAD 0\n" for s, p in zip(signs, products, strict=True))
            self._projection = "".join(lines) + "TICK\n"
            self._first = self._last = {row: [row] for row in range(len(products))}
            self._readings = len(products)

    def circuit(self, noise: CircuitNoise, p: float, rounds: int) -> stim.Circuit:
        noise._require_range(p)
        n, checks, cycle = self._code.num_qudits, len(self._types), self._round

        def noisy(*steps: Step) -> str:
            return "".join(noise._step(step, p, n, self._inverted) for step in steps)

        gates = noise._before_round(p, n) + noisy(*cycle.middle)
        turn = [cycle.closing + cycle.opening] if cycle.overlaps else [cycle.closing, cycle.opening]
        whole = gates + noisy(*turn)
        text = self._projection + self._observables(self._first, self._readings)
        text += noisy(self._prepare + cycle.opening)
        # The first two rounds stay out of the loop, since either may hold the first detector.
        for index in range(min(rounds - 1, 2)):
            text += whole + self._round_detectors(is_first=index == 0)
        if rounds > 3:
            text += f"REPEAT {rounds - 3} {{\n{whole}{self._round_detectors()}}}\n"
        text += gates + noisy(cycle.closing + self._read) + self._projection
        text += self._round_detectors(is_first=rounds == 1, since=self._readings)
        for check in filter(self._last.__contains__, range(checks)):
            text += self._detector(check, [*self._last[check], self._places[check] - checks], self._readings)
        text += self._observables(self._last, self._readings)
        return stim.Circuit(self._named(text))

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
        return f"DETECTOR[{tags.CHECK}={self._types[check]}]({check}, 0){_records(records, end)}\n"

    def _observables(self, values: dict[int, list[int]], end: int) -> str:
        return "".join(
            f"OBSERVABLE_INCLUDE[{tags.LOGICAL}={kind}]({index}){_records(records, end)}\n"
            for index, kind in enumerate(self._logical_types)
            if (records := values[len(self._types) + index])
        )

    def _named(self, text: str) -> str:
        """With the code's name on the first detector."""
        before, found, rest = text.partition("DETECTOR[")
        tag, _, after = rest.partition("]")
        named = tags.bracketed(f"{tag};{tags.CODE}={self._code.name}")
        return f"{before}DETECTOR{named}{after}" if found else text


def _records(records: list[int], end: int) -> str:
    return "".join(f" rec[{record - end}]" for record in records)


def _products(operators: gf2.Matrix) -> list[str]:
    """Each row as stim spells a product of Paulis."""
    products = []
    for x, z in zip(*(map(set, gf2.supports(half)) for half in symplectic.halves(operators)), strict=True):
        products.append("*".join(f"{'_XZY'[(q in x) + 2 * (q in z)]}{q}" for q in sorted(x | z)))
    return products
