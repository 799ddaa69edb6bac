"""The distance of a circuit or an error model, and its least sets of faults."""

import math
import os
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import stim

from qsim_codes.algebra import _gf2 as gf2
from qsim_codes.errors import InputError
from qsim_codes.faults._model import FaultModel
from qsim_codes.faults._places import Fault, located
from qsim_codes.min_weight._listing import MinimumWeight, lightest
from qsim_codes.min_weight._mechanisms import distinct_mechanisms, images_in_time, sector_of, split
from qsim_codes.min_weight._search import DistanceSearch, bounds, worded
from qsim_codes.spec._arguments import checked

Model: TypeAlias = stim.Circuit | stim.DetectorErrorModel | str | os.PathLike[str]


@dataclass(frozen=True)
class CircuitDistance:
    """Proven bounds on the fewest faults that flip an observable and no detector.

    Attributes:
        lower: No smaller set of faults does so. It is ``math.inf`` if no set does.
        upper: The size of the witness, or ``math.inf`` if there is none.
        witness: Faults that together do so.
        note: What a reader of the number should know, such as why it is infinite. It is often empty.
    """

    lower: int | float
    upper: int | float
    witness: tuple[Fault, ...] = field(compare=False, repr=False)
    note: str = ""

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        value = "infinite" if self.lower == math.inf else worded(int(self.lower), int(self.upper))
        return value + f" ({self.note})" * bool(self.note)


def circuit_distance(
    circuit_or_dem: Model,
    seconds: float | None = 600,
    *,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = False,
) -> CircuitDistance:
    """Proven bounds on the fewest faults that flip an observable and no detector, with a witness.

    A fault is one error mechanism of nonzero probability, such as one Pauli of a depolarizing channel.
    The model need not be graphlike, and its detectors need no coordinates.

    Args:
        circuit_or_dem: A noisy ``stim.Circuit``, a ``stim.DetectorErrorModel``, or a .stim or .dem file.
        seconds: The time limit, after which the bounds so far are returned. None is no limit.
        seed: For the random search for a witness.
        workers: The number of threads, by default one for each core.
        progress: Whether to show the bounds on stderr once a second has passed.

    Returns:
        The bounds, and the witness as faults at named places in the circuit.

    >>> import stim
    >>> circuit_distance(stim.DetectorErrorModel("error(0.1) D0 L0\\nerror(0.1) D0 D1\\nerror(0.1) D1")).lower
    3
    """
    search = DistanceSearch(seconds, seed=seed, workers=workers, progress=progress)
    model = FaultModel(circuit_or_dem)
    search_faults(model, search)
    return found_by(search, model)


def search_faults(model: FaultModel, search: DistanceSearch) -> None:
    parts = list(split(model.symptoms, model.errors.num_detectors))
    images = [image for sector, own in parts for image in images_in_time(sector, model.coordinates(own))]
    search.run([sector for sector, _ in parts], images=images)


def found_by(search: DistanceSearch, model: FaultModel) -> CircuitDistance:
    if not search.sectors:
        return CircuitDistance(math.inf, math.inf, (), _why_infinite(model))
    best = min(search.sectors, key=lambda sector: (sector.witness is None, sector.upper))
    assert best.witness is not None
    mechanisms = best.columns[best.witness > 0]
    flipped = np.flatnonzero(model.symptoms[mechanisms].sum(axis=0) % 2)
    assert min(flipped, default=-1) >= model.errors.num_detectors, "it is no witness"
    notes = ["one fault flips an observable, and no detector sees it"] * (best.upper == 1)
    if model.errors.is_heralded.any():
        notes.append("a heralded error counts as one fault, although its herald fires")
    return CircuitDistance(*bounds(search.sectors), located(model, mechanisms.tolist()), "; ".join(notes))


def _why_infinite(model: FaultModel) -> str:
    if not model.errors.num_observables:
        return "there is no observable"
    if not len(model.errors.probabilities):
        return "there is no noise that flips anything"
    return "every set of faults that flips an observable also flips a detector"


def minimum_weight_faults(
    circuit_or_dem: Model,
    seconds: float | None = 600,
    *,
    count_only: bool = False,
    workers: int | None = None,
) -> MinimumWeight:
    """Every least set of faults that flips an observable and no detector. Faults that flip the same are one.

    Args:
        circuit_or_dem: As for ``circuit_distance``.
        seconds: The time limit. A list that is not complete by then is refused.
        count_only: Whether to count the sets without listing them.
        workers: The number of threads, by default one for each core.

    Returns:
        The circuit distance, the number of sets, and a row for each set. Column i is the i-th error of
        nonzero probability in the flattened error model, which for a circuit is stim's without
        decomposition. Of errors that flip the same, the first stands for all.
    """
    count_only, search = checked(count_only, bool, "count_only"), DistanceSearch(seconds, workers=workers)
    model = FaultModel(circuit_or_dem)
    search_faults(model, search)
    return least_sets(model, search, count_only)


def least_sets(model: FaultModel, search: DistanceSearch, count_only: bool) -> MinimumWeight:
    """After the search for the distance."""
    if not search.sectors:
        raise InputError(f"no set of faults goes undetected, since {_why_infinite(model)}.")
    # A set may also hold faults that flip detectors outside its sector, so the list is of the whole model.
    mechanisms, (lower, _) = distinct_mechanisms(model.symptoms), bounds(search.sectors)
    whole = sector_of(model.symptoms[mechanisms], model.errors.num_detectors, mechanisms)
    for sector in search.sectors:
        if sector.witness is not None:
            whole.offer(np.isin(mechanisms, sector.columns[sector.witness > 0]).astype(np.int64))
    whole.prove(lower)
    weight, count, listed = lightest(search, [whole], count_only)
    placing = gf2.from_entries(np.arange(whole.n), mechanisms, (whole.n, model.symptoms.shape[0]))
    return MinimumWeight(weight, count, gf2.product(listed[0][1], placing) if listed else None)
