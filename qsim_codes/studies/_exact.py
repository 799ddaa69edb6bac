"""The rows of an exact study. Nothing is sampled: a value is stored as a fraction of 10^15 "shots"."""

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
from qsim_codes.exact._codes import DenseCode, dense_code
from qsim_codes.exact._decoders import ExactDecoder, ExactResult, exact_decoders
from qsim_codes.exact._noise import dense_noise
from qsim_codes.exact._solve import ExactProblem
from qsim_codes.results import _schema as schema
from qsim_codes.spec._provenance import provenance_of, short_name
from qsim_codes.studies._study import Study, axes

_LARGEST_BOUND = 1000  # Anything above 1 says nothing, and this keeps the counts within 64 bits.
_USED_KEYS = {"codes", "experiment", "noise", "p", "decoders", "name"}


def exact_tasks(study: Study) -> dict[str, Callable[[], sinter.TaskStats]]:
    """What computes each row, by its id. Everything is checked before anything is computed."""
    for key, value in vars(study).items():
        if key not in _USED_KEYS and value != getattr(Study(), key):
            raise InputError(f"an exact study takes only codes, noise, p and decoders, so leave {key} out.")
    given = axes(study)
    if not given.codes or not given.decoders:
        raise InputError(
            "the study has no codes or no decoders. Give --code and --decoder, or their keys in a study file."
        )
    noises = [dense_noise(noise) for noise in given.noise or ["depolarizing"]]
    decoders = [exact_decoders.build("c_to_q" if each == "auto" else each) for each in given.decoders]
    tasks: dict[str, Callable[[], sinter.TaskStats]] = {}
    for code, noise in itertools.product(map(dense_code, given.codes), noises):
        uses_p = noise.takes_p or not any(other.takes_p for other in noises)
        for p, decoder in itertools.product((given.p if uses_p else ()) or [None], decoders):
            solve = ExactProblem(code, noise, p).solver(decoder)
            metadata: dict[str, Any] = {schema.EXPERIMENT: schema.EXACT, schema.CODE: code.name}
            metadata |= {schema.NOISE: noise.name, schema.P: p, schema.BASIS: "XZ"} | _sizes(code)
            metadata |= {schema.DECODER: short_name(decoder)}
            key = hashlib.sha256(json.dumps(metadata, sort_keys=True).encode()).hexdigest()
            tasks[key] = functools.partial(_row, key, metadata, solve, decoder)
    return tasks


def _sizes(code: DenseCode) -> dict[str, float]:
    """n and k count qubits, or for a stabilizer code of odd q the prime qudits of its expansion."""
    if code.is_stabilizer_code and code.logical.levels > 2:
        return {schema.N: code.sites[1], schema.K: code.logical.count, schema.Q: code.logical.levels}
    n, k = (int(bits) if bits.is_integer() else bits for bits in map(math.log2, code.shape))
    return {schema.N: n, schema.K: k}


def _row(
    key: str, metadata: dict[str, Any], solve: Callable[[], ExactResult], decoder: ExactDecoder
) -> sinter.TaskStats:
    start = time.monotonic()
    result, provenance, name = solve(), provenance_of(decoder), short_name(decoder)
    values = {
        schema.TWIRLED_ERROR: result.twirled_error,
        schema.COMPLEMENTARITY: result.complementarity,
        schema.QUANTUM_BOUND: result.quantum_bound,
        **dict(zip(schema.CLASSICAL_ERRORS, result.classical_errors or (), strict=False)),
        **dict(zip(schema.CLASSICAL_BOUNDS, result.classical_bounds or (), strict=False)),
    }
    counts = {
        figure: round(min(value, _LARGEST_BOUND) * schema.EXACT_SCALE)
        for figure, value in values.items()
        if value is not None
    }
    if result.optimality_gap is not None:  # Rounded up, so that it still covers the rounded infidelity.
        counts[schema.OPTIMALITY_GAP] = math.ceil(result.optimality_gap * schema.EXACT_SCALE) + 1
    return sinter.TaskStats(
        strong_id=key,
        decoder=min(str(provenance.given), name, key=len) if provenance.rebuildable else name,
        json_metadata=metadata,
        shots=schema.EXACT_SCALE,
        errors=round(min(result.quantum_error, 1) * schema.EXACT_SCALE),
        seconds=time.monotonic() - start,
        custom_counts=collections.Counter(counts),
    )
