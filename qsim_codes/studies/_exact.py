"""The rows of an exact study. Nothing is sampled: a value is stored as its share of 10^15 "shots"."""

import collections
import functools
import hashlib
import itertools
import json
import math
import time
from collections.abc import Callable
from typing import Any

import sinter

from qsim_codes.errors import InputError
from qsim_codes.exact._codes import dense_code
from qsim_codes.exact._decoders import ExactDecoder, exact_decoders
from qsim_codes.exact._noise import dense_noise
from qsim_codes.exact._solve import ExactProblem
from qsim_codes.results._rates import EXACT_SCALE
from qsim_codes.spec._provenance import provenance_of, short_name
from qsim_codes.studies._study import Study

_LARGEST_BOUND = 1000  # Anything above 1 says nothing, and this keeps the counts within 64 bits.
_USED_KEYS = {"codes", "experiment", "noise", "p", "decoders", "name"}


def exact_tasks(study: Study) -> dict[str, Callable[[], sinter.TaskStats]]:
    """What computes each row, by its id. Everything is checked before anything is computed."""
    for key, value in vars(study).items():
        if key not in _USED_KEYS and value != getattr(Study(), key):
            raise InputError(f"an exact study takes only codes, noise, p and decoders, so leave {key} out.")
    if not study._each("codes") or not study._each("decoders"):
        raise InputError(
            "the study has no codes or no decoders. Give --code and --decoder, or their keys in a study file."
        )
    codes, noises = (
        map(dense_code, study._each("codes")),
        [dense_noise(noise) for noise in study._each("noise") or ["depolarizing"]],
    )
    decoders = [
        exact_decoders.build("c_to_q" if given == "auto" else given) for given in study._each("decoders")
    ]
    tasks = {}
    for code, noise in itertools.product(codes, noises):
        uses_p = noise.takes_p or not any(other.takes_p for other in noises)
        for p, decoder in itertools.product((study._each("p") if uses_p else ()) or [None], decoders):
            problem = ExactProblem(code, noise, p)
            problem.require_fit(decoder)
            n, k = (math.log2(size) for size in code.shape)
            metadata = {"experiment": "exact", "code": code.name, "noise": noise.name, "p": p, "basis": "XZ"}
            metadata |= {
                "n": int(n) if n.is_integer() else n,
                "k": int(k) if k.is_integer() else k,
                "decoder": short_name(decoder),
            }
            key = hashlib.sha256(json.dumps(metadata, sort_keys=True).encode()).hexdigest()
            tasks[key] = functools.partial(_row, key, metadata, problem, decoder)
    return dict(tasks)


def _row(
    key: str, metadata: dict[str, Any], problem: ExactProblem, decoder: ExactDecoder
) -> sinter.TaskStats:
    start = time.monotonic()
    result = decoder._result(problem.noisy())
    provenance = provenance_of(decoder)
    values = {name: getattr(result, name) for name in ("twirled_error", "complementarity", "quantum_bound")}
    for name, pair in (
        ("classical_error", result.classical_errors),
        ("classical_bound", result.classical_bounds),
    ):
        values |= dict(zip((f"first_{name}", f"second_{name}"), pair or (), strict=False))
    counts = {
        name: round(min(value, _LARGEST_BOUND) * EXACT_SCALE)
        for name, value in values.items()
        if value is not None
    }
    return sinter.TaskStats(
        strong_id=key,
        decoder=min(str(provenance.given), metadata["decoder"], key=len)
        if provenance.rebuildable
        else metadata["decoder"],
        json_metadata=metadata,
        shots=EXACT_SCALE,
        errors=round(min(result.quantum_error, 1) * EXACT_SCALE),
        seconds=time.monotonic() - start,
        custom_counts=collections.Counter(counts),
    )
