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
from qsim_codes.spec._syntax import Spec, quoted_spec, specs_within

_FEW_ERRORS = 16
_MOST_QUBITS_BUILT = 1 << 17  # A few seconds' work.
_NEVER_RAISE_DISTANCE = ("fold", "unfold", "lengthen")  # As it is counted in qubits.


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
GAVE_UP = Caveat("the decoder gave up on some shots", "they count as failures.")
_BY_COUNT = {
    schema.GAVE_UP: GAVE_UP,
    schema.OUTDATED_RELEASE: Caveat(
        "outdated shots",
        "some or all come from release 0.1.0, whose decoding of this task has since been corrected. "
        "Sample them again in a new folder.",
    ),
    schema.OUTDATED_SOURCE: Caveat(
        "the decoder's source changed",
        "some or all shots were decoded by another version of it. Sample them again in a new folder.",
    ),
}


def basis_caveats(metadata: dict[str, Any]) -> list[Caveat]:
    meaning = other_basis_caveat(metadata)
    return [Caveat("other basis has most of the noise", meaning)] if meaning else []


def code_caveats(metadata: dict[str, Any]) -> list[Caveat]:
    """Those of a linear-time code, or of a code with one among its parts. A teleport has two codes."""
    names = {"": metadata.get(schema.CODE), "output code: ": metadata.get(schema.OUTPUT)}
    found = {role: _of_code(name) for role, name in names.items() if isinstance(name, str)}
    return [Caveat(role + caveat.mark, caveat.meaning) for role, caveat in found.items() if caveat]


def setting_caveats(metadata: dict[str, Any]) -> list[Caveat]:
    """Those that hold whatever the counts are."""
    return basis_caveats(metadata) + code_caveats(metadata)


def shot_caveats(rows: Iterable[sinter.TaskStats]) -> list[Caveat]:
    """Those of how the shots were decoded, once for each row that has them."""
    return [caveat for row in rows for key, caveat in _BY_COUNT.items() if row.custom_counts[key] > 0]


def row_caveats(stats: sinter.TaskStats, per_qubit: bool = False) -> list[Caveat]:
    saturated = [SATURATED] * is_saturated(stats, per_qubit)
    return saturated + shot_caveats([stats]) + setting_caveats(metadata_of(stats))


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


@functools.lru_cache(maxsize=1024)
def _of_code(name: str) -> Caveat | None:
    spec = quoted_spec(name)
    while isinstance(spec, Spec) and spec.name in _NEVER_RAISE_DISTANCE:
        spec = spec.kwargs.get("code")
    try:
        bounds = [_distance_at_most(part) for part in specs_within(spec) if CodeName(part.name).is_staged]
    except InputError:  # Another tool's row, whose code is none of ours.
        return None
    if not bounds:
        return None
    least = min(bounds)
    mark = f"distance at most {least}" if least < math.inf else "distance not computed, and may be very low"
    if isinstance(spec, Spec) and CodeName(spec.name).is_staged:
        if _FEW_ERRORS < least < math.inf:
            return Caveat(mark, "a quick search found nothing lighter, but the distance may be far lower.")
        return Caveat(mark, "so few errors can cause a logical error, however many qubits the code has.")
    # Other constructions may raise the distance, so the part's bound is not the whole code's.
    return Caveat(
        f"a part has {mark}" if least < math.inf else f"a part's {mark}",
        "the code is built from a linear-time code, so its own distance may be low however long it is.",
    )


def _distance_at_most(spec: Spec) -> float:
    # Staged families take only numbers, so neither binding nor building can read a file.
    call = bind(spec.name, inspect.signature(families.factory(spec.name)), spec.args, spec.kwargs)
    call.apply_defaults()
    given = call.arguments
    if "m" not in given and 4 * given["k"] > _MOST_QUBITS_BUILT:
        return math.inf
    if "m" in given and given["k"] + 2 * given["m"] > _MOST_QUBITS_BUILT:
        # X on the first message qubit and on the Z-check qubits that it meets is a logical operator.
        return 1 + math.ceil(np.max(np.ravel(given["d1"])[:1], initial=1))
    return built_by(families.build(spec), Stages).distance_at_most
