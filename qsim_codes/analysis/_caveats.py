"""What a reader must know beside a rate. Every table, figure and fit takes its caveats from here."""

import functools
import inspect
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import sinter

from qsim_codes.analysis._basis import other_basis_caveat
from qsim_codes.analysis._saturation import is_saturated, observables_of, reaches_guessing
from qsim_codes.codes._construction import Stages, built_by
from qsim_codes.errors import InputError
from qsim_codes.families._named import CodeName
from qsim_codes.families._registry import families
from qsim_codes.results import _schema as schema
from qsim_codes.results._schema import TaskMetadata, metadata_of
from qsim_codes.spec._arguments import bind
from qsim_codes.spec._syntax import Spec, parse

_MOST_QUBITS_BUILT = 1 << 17  # A few seconds' work.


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


def distance_caveat(metadata: dict[str, Any]) -> str | None:
    """A phrase such as "distance at most 5" for a row of a linear-time code, and None for any other row."""
    code = metadata.get(schema.CODE)
    return _caveat(code) if isinstance(code, str) else None


@functools.lru_cache(maxsize=1024)
def _caveat(code: str) -> str | None:
    try:
        return _of_spec(parse(code))
    except InputError:  # Another tool's row, whose code is none of ours.
        return None


def _of_spec(spec: Spec) -> str | None:
    if spec.name == "fold":  # An operator touches no more symbols than qubits.
        inner = spec.kwargs.get("code")
        return _of_spec(inner) if isinstance(inner, Spec) else None
    if not CodeName(spec.name).is_staged:
        return None
    # Staged families take only numbers, so neither binding nor building can read a file.
    call = bind(spec.name, inspect.signature(families.factory(spec.name)), spec.args, spec.kwargs)
    call.apply_defaults()
    given = call.arguments
    if "m" not in given and 4 * given["k"] > _MOST_QUBITS_BUILT:
        return "distance not computed, and may be very low"
    if "m" in given and given["k"] + 2 * given["m"] > _MOST_QUBITS_BUILT:
        # X on the first message qubit and on the Z-check qubits that it meets is a logical operator.
        return f"distance at most {1 + math.ceil(np.max(np.ravel(given['d1'])[:1], initial=1))}"
    return f"distance at most {built_by(families.build(spec), Stages).distance_at_most}"
