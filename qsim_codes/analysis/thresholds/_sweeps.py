"""Sorting rows of statistics into sweeps: one decoder and setting, over sizes and noise strengths."""

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sinter

from qsim_codes.analysis._decoder_changes import changed_choices, choice_of
from qsim_codes.analysis._key_roles import SIZE_KEYS, Entry, Rows, families, grouped
from qsim_codes.errors import InputError, unknown_name
from qsim_codes.results._rates import (
    OBSERVABLES,
    P_KEYS,
    SOURCE,
    as_number,
    first_number,
    is_exact,
    is_ours,
    kept_shots,
    metadata_of,
    numeric_keys,
    rounds_of,
)
from qsim_codes.sampling._choices import CHOICE

# These change with the size, or say nothing about the setting.
_NOT_SETTINGS = {
    *SIZE_KEYS,
    "k",
    "code",
    "rounds",
    "r",
    CHOICE,
    "seed",
    "sampling_seed",
    "paired",
    SOURCE,
    OBSERVABLES,
}
# These are settings, whatever the data suggest.
_SETTINGS = {"code", "basis", "noise", "gate_noise", "decoder", "experiment", "output"}


@dataclass(frozen=True)
class Sweep:
    """The arrays have an entry for each row. There is one row for each size and p."""

    decoder: str
    setting: dict[str, Any]
    size_key: str
    rows: Rows
    sizes: np.ndarray
    ps: np.ndarray
    errors: np.ndarray
    shots: np.ndarray
    size_followers: list[str]
    choices: dict[str, list[float]]
    """If the decoder changed within the family: the sizes of each method that it chose."""

    def only(self, kept: np.ndarray) -> "Sweep":
        arrays = {name: getattr(self, name)[kept] for name in ("sizes", "ps", "errors", "shots")}
        return replace(self, rows=[self.rows[at] for at in np.flatnonzero(kept)], **arrays)


def sweeps(
    stats: Iterable[sinter.TaskStats],
    size_key: str | None = None,
    noise_key: str | None = None,
    ignore_keys: Collection[str] = (),
) -> list[Sweep]:
    rows = [task for task in stats if kept_shots(task) > 0 and not is_exact(task)]
    if not rows:
        raise InputError("the statistics hold no sampled shots.")
    known = sorted({key for task in rows for key in metadata_of(task)})
    for key in (key for key in ignore_keys if key not in known):
        raise unknown_name("metadata key", key, known)
    noise_keys = [noise_key] if noise_key else list(P_KEYS)
    size_keys = [size_key] if size_key else list(SIZE_KEYS)
    for what, keys, flag in (("noise", noise_keys, "--noise-key"), ("size", size_keys, "--size-key")):
        rows = _with_number(rows, keys, what, flag)
    ignored = _NOT_SETTINGS | {*noise_keys, *size_keys, *ignore_keys}
    kinds = _families({str(metadata["code"]) for metadata in map(metadata_of, rows) if "code" in metadata})

    def entry(task: sinter.TaskStats) -> Entry:
        metadata = metadata_of(task)
        terms = {"code": kinds[str(metadata["code"])]} if "code" in metadata.keys() - ignore_keys else {}
        terms |= {key: as_number(value) for key, value in metadata.items() if key not in ignored}
        terms |= {"noise": re.sub(r"\bw=\d+", "w", str(terms["noise"]))} if "noise" in terms else {}
        return Entry(task, first_number(metadata, size_keys), first_number(metadata, noise_keys), terms)

    found = []
    for same_decoder in grouped(rows, lambda task: task.decoder):
        for group, setting, followers in families(list(map(entry, same_decoder)), _fixed_keys):
            key = _size_key(group, size_keys)
            for part, extra in _without_clashes(group, key, followers, ignore_keys):
                choices = changed_choices(part)
                sizes = {
                    choice: sorted({_size(task, key) for task in part if choice_of(task) == choice})
                    for choice in choices
                }
                is_split = bool(choices) and CHOICE not in ignore_keys
                for own in grouped(part, choice_of) if is_split else [part]:
                    named = setting | extra | ({CHOICE: choice_of(own[0])} if is_split else {})
                    found.append(
                        Sweep(own[0].decoder, named, key, *_points(own, key, noise_keys), followers, sizes)
                    )
    return sorted(
        found, key=lambda sweep: (sweep.decoder, json.dumps(sweep.setting | {CHOICE: 0}, sort_keys=True))
    )


def _fixed_keys(task: sinter.TaskStats) -> set[str]:
    """In our rows q is the field's size, and each field has its own threshold. Elsewhere it counts qubits."""
    return _SETTINGS | {"q"} if is_ours(metadata_of(task)) else _SETTINGS


def _size(task: sinter.TaskStats, key: str) -> float:
    return as_number(metadata_of(task)[key])


def _points(
    rows: Rows, size_key: str, noise_keys: list[str]
) -> tuple[Rows, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Runs with one seed share their shots, so a point's largest row stands alone."""
    points = {
        (_size(task, size_key), first_number(metadata_of(task), noise_keys)): task
        for task in sorted(rows, key=kept_shots)
    }
    table = [(*point, points[point].errors, kept_shots(points[point])) for point in sorted(points)]
    sizes, ps, errors, shots = np.array(table, float).T
    return [points[point] for point in sorted(points)], sizes, ps, errors, shots


def family_of(code: str) -> str:
    """A code's name without its options, its numbers or its digest."""
    return re.sub(r"\(.*|(?<=^code)_\w+|\d+", "", code)


def _families(codes: set[str]) -> dict[str, str]:
    """Each code's family, with its ingredients where those differ, as for files of unrelated codes."""
    ingredients = {code: _ingredients(code) for code in codes}
    kinds = Counter(family for family, _ in {(family_of(code), ingredients[code]) for code in codes})
    return {code: family_of(code) + f"({ingredients[code]})" * (kinds[family_of(code)] > 1) for code in codes}


def _ingredients(code: str) -> str:
    """The families and files that a spec names inside it, without their numbers."""
    files = re.findall(r'\bfile\(("[^"]*")', code)
    names = re.findall(r"[(=, ]([a-z]\w*+)(?!=)", re.sub(r'"[^"]*"', "", code))
    return ", ".join(
        sorted({re.sub(r"\d+", "#", name) for name in files + names} - {"file", family_of(code)})
    )


def _with_number(rows: Rows, keys: list[str], what: str, flag: str) -> Rows:
    usable = [task for task in rows if first_number(metadata_of(task), keys) is not None]
    if not usable:
        raise InputError(f"{unknown_name(f'{what} key', keys[0], numeric_keys(rows))} Name one with {flag}.")
    return usable


def _size_key(rows: Rows, keys: list[str]) -> str:
    """The first key that every row has and that varies, or else the first that every row has."""
    values = {key: {first_number(metadata_of(task), [key]) for task in rows} for key in keys}
    shared = [key for key in keys if None not in values[key]]
    if not shared:
        raise InputError(f"the {rows[0].decoder} rows have no size in common. Name one with --size-key.")
    return next((key for key in shared if len(values[key]) > 1), shared[0])


def _without_clashes(
    rows: Rows, size_key: str, of_size: list[str], ignored: Collection[str]
) -> list[tuple[Rows, dict[str, Any]]]:
    """Split rows until each size stands for one experiment, with what tells the parts apart."""

    def terms(task: sinter.TaskStats) -> dict[str, Any]:
        return {key: value for key, value in metadata_of(task).items() if key not in ignored} | {
            size_key: _size(task, size_key)
        }

    def options(metadata: dict[str, Any]) -> str:
        return re.sub(r"\b([dklmn])=\d+", r"\1", str(metadata.get("code")))

    def circuit(metadata: dict[str, Any]) -> str:
        return re.sub(r"\d[\d.e-]*", "#", str(metadata.get(SOURCE)))

    def everything(metadata: dict[str, Any]) -> dict[str, Any]:
        found = {key: metadata[key] for key in ("code", "k", *of_size) if key in metadata}
        return (
            found
            | {"rounds": rounds_of(metadata)}
            | ({SOURCE: circuit(metadata)} if SOURCE in metadata else {})
        )

    def identity(task: sinter.TaskStats) -> tuple[Any, ...]:
        return _size(task, size_key), str(everything(terms(task)))

    def clashes(part: Rows) -> bool:
        return len(set(map(identity, part))) > len({identity(task)[0] for task in part})

    splits: list[Callable[[dict[str, Any]], dict[str, Any]]] = [
        lambda metadata: {},
        lambda metadata: {"code": options(metadata)},
        lambda metadata: {"rounds": rounds_of(metadata)},
        lambda metadata: {f"rounds / {size_key}": (rounds_of(metadata) or 0) / (metadata[size_key] or 1)},
        lambda metadata: {"code": options(metadata), "rounds": rounds_of(metadata)},
        lambda metadata: {SOURCE: circuit(metadata)},
        lambda metadata: {"k": metadata.get("k")},
        everything,
    ]

    def parts_under(split: Callable[[dict[str, Any]], dict[str, Any]]) -> list[tuple[Rows, dict[str, Any]]]:
        return [(part, split(terms(part[0]))) for part in grouped(rows, lambda task: split(terms(task)))]

    # The last split always works; the one with the fewest parts keeps the most sizes together.
    return min(
        (parts for parts in map(parts_under, splits) if not any(clashes(part) for part, _ in parts)), key=len
    )
