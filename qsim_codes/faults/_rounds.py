"""What a memory circuit costs a code: its steps per round, and the distance that its hook errors leave."""

import functools
from typing import NamedTuple

import stim

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.distance._distance import code_distance
from qsim_codes.faults._distance import search_faults
from qsim_codes.faults._model import FaultModel
from qsim_codes.min_weight._search import DistanceSearch, bounds, worded

_QUICK_DETECTORS, _QUICK_EFFORT = 2500, 1.0


class RoundReport(NamedTuple):
    """``distance`` bounds the circuit's, and the code's is at least ``code_distance``."""

    subject: str
    steps: int
    distance: tuple[int, int] | None
    code_distance: int

    def __str__(self) -> str:
        distance = worded(*self.distance) if self.distance else "not examined"
        return f"{self.subject}: {self.steps} steps per round, circuit distance {distance}"

    @property
    def warning(self) -> str | None:
        if not self.distance or self.distance[1] >= self.code_distance:
            return None
        return (
            f"{self.subject}: the circuit distance is at most {self.distance[1]}, although the code's is at "
            f"least {self.code_distance}. Rates at low p then depend on the schedule. A longer search, "
            'such as --schedule "auto(effort=10)", may find a better one.'
        )


def examined(
    code: StabilizerCode, basis: str, circuit: stim.Circuit, steps: int, search: DistanceSearch | None = None
) -> RoundReport:
    """Without a ``search``, it spends a fixed amount of work, and none on a large circuit."""
    subject = f"{code.name} in basis {basis}"
    if search is None and circuit.num_detectors > _QUICK_DETECTORS:
        return RoundReport(subject, steps, None, 0)
    search_faults(FaultModel(circuit), search := search or DistanceSearch(workers=1, effort=_QUICK_EFFORT))
    if not search.sectors:
        return RoundReport(subject, steps, None, 0)
    return RoundReport(subject, steps, bounds(search.sectors), _proven_distance(code, basis))


@functools.lru_cache(maxsize=4)
def _proven_distance(code: StabilizerCode, basis: str) -> int:
    """A lower bound on the weight of the errors that this basis can fail by."""
    pauli = {"X": "Z", "Z": "X"}.get(basis) if code.is_css else None
    found = code_distance(code, pauli, DistanceSearch(workers=1, effort=_QUICK_EFFORT))
    return max(found.lower, code.known_distance or 0)
