"""An error model as independent networks of sites, each with the logical classes that it can hide."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.decoders.dem._model import ErrorModel


class Echelon:
    """Binary vectors as integers, each with a highest bit of its own. Bits below ``floor`` only follow."""

    def __init__(self, vectors: Iterable[int] = (), floor: int = 0) -> None:
        self.rows: dict[int, int] = {}
        self._floor = floor
        for vector in vectors:
            self.add(vector)

    def reduced(self, vector: int) -> int:
        while (row := self.rows.get(vector.bit_length())) is not None:
            vector ^= row
        return vector

    def remainder(self, vector: int) -> int:
        """The vector without any row's highest bit. Unlike ``reduced``, this is linear."""
        kept = 0
        while vector := self.reduced(vector):
            top = 1 << vector.bit_length() - 1
            kept, vector = kept | top, vector ^ top
        return kept

    def add(self, vector: int) -> int:
        """Returns what is left of the vector, which joins the rows unless it lies below the floor."""
        if (vector := self.reduced(vector)) >> self._floor:
            self.rows[vector.bit_length()] = vector
        return vector


def sum_of(vectors: Sequence[int], chosen: int) -> int:
    total = 0
    for index in gf2.members(chosen):
        total ^= vectors[index]
    return total


def matrix_of(rows: Iterable[int], width: int) -> gf2.Matrix:
    return gf2.from_supports([list(gf2.members(row)) for row in rows], width)


class Site(NamedTuple):
    """Errors of one qubit: two symptoms, of which the second may be 0, and the probabilities of their sums.

    A symptom has a bit for each observable, and above those a bit for each detector.
    """

    qubit: int
    symptoms: tuple[int, int]
    weights: np.ndarray


@dataclass(frozen=True)
class Network:
    """Sites that detectors connect. An error has two bits for each site, in order."""

    sites: list[Site]
    num_observables: int

    @cached_property
    def symptoms(self) -> list[int]:
        return [symptom for site in self.sites for symptom in site.symptoms]

    @cached_property
    def _errors(self) -> Echelon:
        """Independent symptoms, each followed by an error that has it."""
        size = len(self.symptoms)
        return Echelon((symptom << size | 1 << bit for bit, symptom in enumerate(self.symptoms)), size)

    @cached_property
    def logicals(self) -> dict[int, int]:
        """Independent undetected errors, by an observable that each flips and the others do not."""
        size, found = len(self.symptoms), dict[int, int]()
        for length, row in sorted(self._errors.rows.items()):
            if length - size <= self.num_observables:
                for observable, other in found.items():
                    row ^= other * (row >> size + observable & 1)
                found[length - size - 1] = row
        return {observable: row & (1 << size) - 1 for observable, row in found.items()}

    @cached_property
    def flips(self) -> list[int]:
        """The observables that each of the ``logicals`` flips. A class is a set of these."""
        return [sum_of(self.symptoms, error) for error in self.logicals.values()]

    @cached_property
    def pure_errors(self) -> dict[int, int]:
        """For each of some independent detectors, an error that flips it and none of the others."""
        size, found = len(self.symptoms), dict[int, int]()
        for length, row in sorted(self._errors.rows.items()):
            if (detector := length - size - self.num_observables - 1) >= 0:
                found[detector] = row & (1 << size) - 1
                for other in gf2.members(row >> size + self.num_observables ^ 1 << detector):
                    found[detector] ^= found.get(other, 0)
        return found

    def order_along(self, qubits: Iterable[int]) -> list[int]:
        """The sites in the order of their qubits."""
        rank = {qubit: index for index, qubit in enumerate(qubits)}
        return sorted(range(len(self.sites)), key=lambda site: rank[self.sites[site].qubit])


def networks_of(model: ErrorModel, qubits: np.ndarray) -> list[Network]:
    """From a merged model and the qubit of each mechanism."""
    detectors = model.symptoms[:, : model.num_detectors]
    symptoms = gf2.as_integers(gf2.hstack([model.symptoms[:, model.num_detectors :], detectors]))
    _, parts = csgraph.connected_components(detectors.astype(np.int32) @ detectors.T, directed=False)
    grouped: dict[int, dict[int, list[tuple[int, float]]]] = {}
    for index in np.lexsort((-gf2.row_weights(detectors), qubits)):
        own = grouped.setdefault(parts[index], {}).setdefault(int(qubits[index]), [])
        own.append((symptoms[index], model.probabilities[index]))
    return [
        Network([site for each in part.items() for site in _sites(*each)], model.num_observables)
        for part in grouped.values()
    ]


def _sites(qubit: int, mechanisms: list[tuple[int, float]]) -> Iterable[Site]:
    """One site as a rule. A qubit needs more if it stands for others that the same checks see."""
    left = dict(mechanisms)
    while left:
        first, *others = left
        second = next((other for other in others if other ^ first in left), others[0] if others else 0)
        weights = np.array([1.0, 0, 0, 0])
        for pattern, symptom in enumerate((first, second, first ^ second), 1):
            probability = left.pop(symptom, 0)
            weights = (1 - probability) * weights + probability * weights[np.arange(4) ^ pattern]
        yield Site(qubit, (first, second), weights)
