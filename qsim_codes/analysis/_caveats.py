"""What a reader must know beside a rate. Every table, figure and fit takes its caveats from here."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import sinter

from qsim_codes.analysis._basis import other_basis_caveat
from qsim_codes.analysis._low_distance import distance_caveat
from qsim_codes.analysis._saturation import is_saturated, observables_of, reaches_guessing
from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import TaskMetadata, metadata_of


class Caveat(NamedTuple):
    """``mark`` is short enough to stand beside the number, and ``meaning`` explains it."""

    mark: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.mark}: {self.meaning}"


SATURATED = Caveat(
    "saturated",
    "a shot fails about as often as a random guess, so the rate per round has only a lower bound, "
    "and fits leave the row out. Use fewer rounds or a lower p.",
)
_GAVE_UP = Caveat("the decoder gave up on some shots", "they count as failures.")


def basis_caveats(metadata: dict[str, Any]) -> list[Caveat]:
    meaning = other_basis_caveat(metadata)
    return [Caveat("other basis has most of the noise", meaning)] if meaning else []


def code_caveats(metadata: dict[str, Any]) -> list[Caveat]:
    mark = distance_caveat(metadata)
    meaning = "so few errors can cause a logical error, however many qubits the code has."
    return [Caveat(mark, meaning)] if mark else []


def setting_caveats(metadata: dict[str, Any]) -> list[Caveat]:
    """Those that hold whatever the counts are."""
    return basis_caveats(metadata) + code_caveats(metadata)


def row_caveats(stats: sinter.TaskStats, per_qubit: bool = False) -> list[Caveat]:
    gave_up = [_GAVE_UP] * (stats.custom_counts[schema.GAVE_UP] > 0)
    return [SATURATED] * is_saturated(stats, per_qubit) + gave_up + setting_caveats(metadata_of(stats))


def estimate_caveats(metadata: dict[str, Any], rate: float, high: float) -> list[Caveat]:
    """Those of a rate per shot that was not found by counting shots."""
    metadata = TaskMetadata(metadata)
    saturated = (metadata.rounds or 1) > 1 and reaches_guessing(rate, high, observables_of(metadata))
    return [SATURATED] * saturated + setting_caveats(metadata)


def marks(caveats: Iterable[Caveat]) -> str:
    return "; ".join(dict.fromkeys(caveat.mark for caveat in caveats))


def sentences(caveats: Iterable[Caveat]) -> list[str]:
    """Each caveat once, in full."""
    return list(dict.fromkeys(map(str, caveats)))
