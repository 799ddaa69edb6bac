"""Telling from the data which metadata keys name a family of rows, and which only follow its size or p."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

import sinter

Rows = list[sinter.TaskStats]


class Entry(NamedTuple):
    """A row, its size and p, and the metadata whose role is to be found."""

    task: sinter.TaskStats
    size: float | None
    p: float | None
    terms: dict[str, Any]


class Family(NamedTuple):
    """Rows that differ only in size, in p, and in keys that follow one of the two."""

    rows: Rows
    setting: dict[str, Any]
    size_followers: list[str]


def families(entries: Sequence[Entry], fixed: Callable[[sinter.TaskStats], Collection[str]]) -> list[Family]:
    """Split rows into families. ``fixed`` gives the keys of a row that are known to be settings."""
    found = list(_split(entries, fixed))
    # A key that most families hold constant over their sizes is a setting, though it follows in a few.
    votes: Counter[str] = Counter()
    for family, sizes in found:
        votes.update(family.size_followers)
        votes.subtract(list(family.setting) if sizes > 1 else [])
    if settings := {key for family, _ in found for key in family.size_followers if votes[key] <= 0}:
        found = list(_split(entries, lambda task: {*fixed(task), *settings}))
    return [family for family, _ in found]


def _split(
    entries: Sequence[Entry], fixed: Callable[[sinter.TaskStats], Collection[str]]
) -> Iterator[tuple[Family, int]]:
    """Each family, and its number of sizes."""
    waiting = [entries]
    while waiting:
        rows = waiting.pop()
        keys = sorted({key for row in rows for key in row.terms})
        parts = {key: grouped(rows, lambda row: row.terms.get(key)) for key in keys}  # noqa: B023
        varying = [key for key in keys if len(parts[key]) > 1]
        settings = {key for row in rows for key in fixed(row.task)}
        free = [key for key in varying if key not in settings and all(_may_follow(row, key) for row in rows)]
        sizes, ps = {row.size for row in rows}, {row.p for row in rows}
        of_size = [
            key
            for key in free
            if len(sizes) > 1 and all(len({row.size for row in part}) == 1 for part in parts[key])
        ]
        of_p = [
            key
            for key in free
            if len(parts[key]) == len(ps) and all(len({row.p for row in part}) == 1 for part in parts[key])
        ]
        if splitting := [parts[key] for key in _clearest_first(varying, parts) if key not in of_size + of_p]:
            waiting += reversed(splitting[0])
        else:
            setting = {key: value for key, value in rows[0].terms.items() if key not in varying}
            yield Family([row.task for row in rows], setting, of_size), len(sizes)


def _may_follow(row: Entry, key: str) -> bool:
    return key in row.terms and not isinstance(row.terms[key], bool)


def _clearest_first(keys: list[str], parts: dict[str, list[list[Entry]]]) -> list[str]:
    """Two families may share a count of qubits, so names split first, and then keys that span most points."""

    def clarity(key: str) -> tuple[bool, float]:
        is_name = not all(type(part[0].terms.get(key)) in (int, float) for part in parts[key])
        spans = [len({(row.size, row.p) for row in part}) for part in parts[key]]
        has_sizes = any(len({row.size for row in part}) > 1 for part in parts[key])
        return is_name and has_sizes, sum(spans) / len(spans)

    return sorted(keys, key=clarity, reverse=True)


def grouped(rows: Sequence[Any], key: Callable[[Any], Any]) -> list[list[Any]]:
    """Rows with equal keys, in the order of the keys' JSON."""
    groups: dict[str, list[Any]] = {}
    for row in rows:
        groups.setdefault(json.dumps(key(row), sort_keys=True), []).append(row)
    return [groups[name] for name in sorted(groups)]
