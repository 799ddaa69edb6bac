"""What a table or a plot should say beside a code whose distance is far below what its size suggests."""

import functools
import inspect
import math
from typing import Any

import numpy as np

from qsim_codes.codes._construction import Stages, built_by
from qsim_codes.errors import InputError
from qsim_codes.families._named import CodeName
from qsim_codes.families._registry import families
from qsim_codes.results import _schema as schema
from qsim_codes.spec._arguments import bind
from qsim_codes.spec._syntax import Spec, parse

_MOST_QUBITS_BUILT = 1 << 17  # A few seconds' work.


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
