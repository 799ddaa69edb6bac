"""Sorting rows of statistics into sweeps: one decoder and setting, over sizes and noise strengths."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter

from qsim_codes.errors import InputError, _unknown_name
from qsim_codes.studies._rates import (
    OBSERVABLES,
    P_KEYS,
    SOURCE,
    first_number,
    is_exact,
    kept_shots,
    metadata_of,
    rounds_of,
)

DISTANCE_KEYS = ("d", "distance", "L")
_SIZE_KEYS = (*DISTANCE_KEYS, "n")
# These change with the size, or say nothing about the setting.
_NOT_SETTINGS = {
    *_SIZE_KEYS,
    "k",
    "code",
    "rounds",
    "r",
    "decoder_choice",
    "seed",
    "sampling_seed",
    "paired",
    SOURCE,
    OBSERVABLES,
}

Rows = list[sinter.TaskStats]


@dataclass(frozen=True)
class Sweep:
    """The arrays have an entry for each row. Rows are never pooled."""

    decoder: str
    setting: dict[str, Any]
    size_key: str
    rows: Rows
    sizes: np.ndarray
    ps: np.ndarray
    errors: np.ndarray
    shots: np.ndarray


def sweeps(
    stats: Iterable[sinter.TaskStats], size_key: str | None = None, noise_key: str | None = None
) -> list[Sweep]:
    rows = [task for task in stats if kept_shots(task) > 0 and not is_exact(task)]
    if not rows:
        raise InputError("the statistics hold no sampled shots.")
    noise_keys = [noise_key] if noise_key else list(P_KEYS)
    size_keys = [size_key] if size_key else list(_SIZE_KEYS)
    for what, keys, flag in (("noise", noise_keys, "--noise-key"), ("size", size_keys, "--size-key")):
        rows = _with_number(rows, keys, what, flag)
    ignored = _NOT_SETTINGS | {*noise_keys, *size_keys} | _keys_that_follow_size(rows, size_keys)

    def setting(task: sinter.TaskStats) -> dict[str, Any]:
        metadata = metadata_of(task)
        family = (
            {"code": re.sub(r"\(.*|(?<=^code)_\w+", "", str(metadata["code"]))} if "code" in metadata else {}
        )
        return family | {key: value for key, value in metadata.items() if key not in ignored}

    found = []
    for group in _grouped(rows, lambda task: (task.decoder, setting(task))):
        key = _size_key(group, size_keys)
        for part, extra in _without_clashes(group, key):
            part.sort(key=lambda task: (metadata_of(task)[key], first_number(metadata_of(task), noise_keys)))
            table = [
                (
                    metadata_of(task)[key],
                    first_number(metadata_of(task), noise_keys),
                    task.errors,
                    kept_shots(task),
                )
                for task in part
            ]
            found.append(
                Sweep(part[0].decoder, setting(part[0]) | extra, key, part, *np.array(table, float).T)
            )
    return found


def _with_number(rows: Rows, keys: list[str], what: str, flag: str) -> Rows:
    usable = [task for task in rows if first_number(metadata_of(task), keys) is not None]
    if not usable:
        numeric = {
            key
            for task in rows
            for key in metadata_of(task)
            if first_number(metadata_of(task), [key]) is not None
        }
        raise InputError(f"{_unknown_name(f'{what} key', keys[0], sorted(numeric))} Name one with {flag}.")
    return usable


def _grouped(rows: Rows, key: Callable[[sinter.TaskStats], Any]) -> list[Rows]:
    groups: dict[str, Rows] = {}
    for task in rows:
        groups.setdefault(json.dumps(key(task), sort_keys=True), []).append(task)
    return [groups[name] for name in sorted(groups)]


def _keys_that_follow_size(rows: Rows, size_keys: list[str]) -> set[str]:
    """Numeric keys, such as a count of qubits, that have one value for each size and the reverse."""
    every = [metadata_of(task) for task in rows]
    following = set()
    for key in {key for metadata in every for key in metadata}:
        pairs = {(first_number(metadata, size_keys), first_number(metadata, [key])) for metadata in every}
        sizes, values = map(set, zip(*pairs, strict=True))
        if None not in values and 1 < len(pairs) == len(sizes) == len(values):
            following.add(key)
    return following - {"gate_noise"}


def _size_key(rows: Rows, keys: list[str]) -> str:
    """The first key that every row has and that varies, or else the first that every row has."""
    values = {key: {first_number(metadata_of(task), [key]) for task in rows} for key in keys}
    shared = [key for key in keys if None not in values[key]]
    if not shared:
        raise InputError(f"the {rows[0].decoder} rows have no size in common. Name one with --size-key.")
    return next((key for key in shared if len(values[key]) > 1), shared[0])


def _without_clashes(rows: Rows, size_key: str) -> list[tuple[Rows, dict[str, Any]]]:
    """Split rows until each size stands for one experiment, with what tells the parts apart."""

    def options(metadata: dict[str, Any]) -> str:
        return re.sub(r"\b([dklmn])=\d+", r"\1", str(metadata.get("code")))

    def identity(task: sinter.TaskStats) -> tuple[Any, ...]:
        metadata = metadata_of(task)
        return metadata[size_key], str(metadata.get("code")), rounds_of(metadata)

    def clashes(part: Rows) -> bool:
        return len(set(map(identity, part))) > len({identity(task)[0] for task in part})

    splits: list[Callable[[dict[str, Any]], dict[str, Any]]] = [
        lambda metadata: {},
        lambda metadata: {"code": options(metadata)},
        lambda metadata: {"rounds": rounds_of(metadata)},
        lambda metadata: {f"rounds / {size_key}": (rounds_of(metadata) or 0) / (metadata[size_key] or 1)},
        lambda metadata: {"code": options(metadata), "rounds": rounds_of(metadata)},
        lambda metadata: {"code": metadata.get("code"), "rounds": rounds_of(metadata)},
    ]

    def parts_under(split: Callable[[dict[str, Any]], dict[str, Any]]) -> list[tuple[Rows, dict[str, Any]]]:
        return [
            (part, split(metadata_of(part[0])))
            for part in _grouped(rows, lambda task: split(metadata_of(task)))
        ]

    # The last split always works; the one with the fewest parts keeps the most sizes together.
    return min(
        (parts for parts in map(parts_under, splits) if not any(clashes(part) for part, _ in parts)), key=len
    )
