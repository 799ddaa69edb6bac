"""The quantum decoding error that a study's X and Z rows imply (Nakata, Matsuura and Koashi)."""

import json
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sinter

from qsim_codes.analysis._caveats import SATURATED, Caveat, code_caveats, sentences, shot_caveats
from qsim_codes.analysis._saturation import is_saturated
from qsim_codes.errors import InputError
from qsim_codes.families._named import CodeName
from qsim_codes.families._registry import families
from qsim_codes.results import _schema as schema
from qsim_codes.results._rates import interval, kept_shots
from qsim_codes.results._schema import metadata_of
from qsim_codes.results._stats_file import given_stats

Estimate = tuple[float, float, float]
"""A value, and the ends of its 95% interval."""

_PER_BASIS = {schema.BASIS, schema.DECODER_CHOICE, schema.OBSERVABLES, schema.SOURCE}


@dataclass(frozen=True, kw_only=True)
class QuantumError:
    """Under Pauli noise the quantum error lies from ``at_least`` = max(X, Z) to ``at_most`` = X + Z.

    ``bound`` is the paper's, named by ``bound_name``, and ``sampled`` is the XZ row, if there is one.
    Each figure is (value, low, high), with a 95% interval. ``caveats`` are sentences that qualify them.
    """

    decoder: str
    setting: dict[str, Any]
    at_least: Estimate
    at_most: Estimate
    bound: Estimate
    bound_name: str
    sampled: Estimate | None
    caveats: tuple[str, ...] = ()


def quantum_errors(stats: Iterable[sinter.TaskStats] | str | os.PathLike[str]) -> list[QuantumError]:
    """One entry for each setting that has rows in both basis X and basis Z."""
    if found := [_from_rows(rows) for rows in in_both_bases(given_stats(stats))]:
        return found
    raise InputError(
        "no setting has rows in both basis X and basis Z. Sample with --basis X --basis Z --basis XZ."
    )


def in_both_bases(stats: Iterable[sinter.TaskStats]) -> list[dict[str, sinter.TaskStats]]:
    """The rows by basis, for each setting that has both X and Z."""
    groups: dict[str, dict[str, sinter.TaskStats]] = {}
    for task in stats:
        if kept_shots(task):
            by_basis = groups.setdefault(json.dumps([task.decoder, _setting(task)], sort_keys=True), {})
            basis = str(metadata_of(task).get(schema.BASIS)).upper()
            by_basis[basis] = max(by_basis.get(basis, task), task, key=kept_shots)  # Rows are never pooled.
    return [rows for rows in groups.values() if {"X", "Z"} <= rows.keys()]


def both_bases_caveats(rows: dict[str, sinter.TaskStats]) -> list[Caveat]:
    """Both bases count here, so neither misses the other's noise."""
    saturated = [SATURATED] * any(map(is_saturated, rows.values()))
    return saturated + shot_caveats(rows.values()) + code_caveats(metadata_of(rows["X"]))


def _setting(task: sinter.TaskStats) -> dict[str, Any]:
    return {key: value for key, value in metadata_of(task).items() if key not in _PER_BASIS}


def _estimate(task: sinter.TaskStats, confidence: float) -> Estimate:
    return task.errors / kept_shots(task), *interval(task.errors, kept_shots(task), confidence)


def _from_rows(rows: dict[str, sinter.TaskStats]) -> QuantumError:
    # Both rates are within their 97.5% intervals 95% of the time, and every figure grows with each.
    xs, zs = (_estimate(rows[basis], 0.975) for basis in "XZ")

    def of(formula: Callable[[float, float], float]) -> Estimate:
        value, low, high = (min(1.0, formula(x, z)) for x, z in zip(xs, zs, strict=True))
        return value, low, high

    def corollary(first: float, second: float) -> float:
        return math.sqrt(first * (2 - first)) + math.sqrt(second)

    setting = _setting(rows["X"])
    is_css = setting.get(schema.CSS) is True or _is_css(setting.get(schema.CODE))
    return QuantumError(
        decoder=rows["X"].decoder,
        setting=setting,
        at_least=of(max),
        at_most=of(lambda x, z: x + z),
        bound=of(lambda x, z: math.sqrt(x + z) if is_css else min(corollary(x, z), corollary(z, x))),
        bound_name="Eq. 23" if is_css else "Corollary 1",
        sampled=_estimate(rows["XZ"], 0.95) if "XZ" in rows else None,
        caveats=tuple(sentences(both_bases_caveats(rows))),
    )


def _is_css(name: Any) -> bool:
    """False for a name that cannot be rebuilt by itself, since Corollary 1 holds for every code."""
    try:
        return CodeName(str(name)).is_self_contained and families.build(str(name)).is_css
    except InputError:
        return False
