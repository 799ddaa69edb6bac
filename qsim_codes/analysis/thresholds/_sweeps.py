"""Sorting rows of statistics into sweeps: one decoder and setting, over sizes and noise strengths."""

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sinter

from qsim_codes.analysis._key_roles import Entry, Rows, families, grouped
from qsim_codes.analysis._names import changed_choices, choice_of, family_of, ingredients, without_values
from qsim_codes.errors import InputError, unknown_name
from qsim_codes.results import _schema as schema
from qsim_codes.results._rates import interval, is_exact, kept_shots, numeric_keys
from qsim_codes.results._schema import CODE, NOISE, ROUNDS, SOURCE, TaskMetadata, as_number, metadata_of

_FOLLOW_THE_SIZE = {*schema.SIZE_KEYS, *schema.ROUNDS_KEYS, schema.K, CODE, SOURCE, schema.OBSERVABLES}
_NOT_SETTINGS = _FOLLOW_THE_SIZE | {schema.DECODER_CHOICE, schema.SEED, schema.SAMPLING_SEED, schema.PAIRED}
# These are settings, whatever the data suggest.
_SETTINGS = {CODE, NOISE, schema.BASIS, schema.GATE_NOISE, schema.DECODER, schema.EXPERIMENT, schema.OUTPUT}
_SIZE_OPTIONS = ("d", "k", "l", "m", "n")  # In a code's spec.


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

    def intervals(self, confidence: float = 0.95) -> np.ndarray:
        """For each row, the two ends of its rate's interval."""
        counts = zip(map(int, self.errors), map(int, self.shots), strict=True)
        return np.array([interval(*count, confidence) for count in counts]).reshape(-1, 2)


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
    noise_keys = [noise_key] if noise_key else list(schema.P_KEYS)
    size_keys = [size_key] if size_key else list(schema.SIZE_KEYS)
    for what, keys, flag in (("noise", noise_keys, "--noise-key"), ("size", size_keys, "--size-key")):
        rows = _with_number(rows, keys, what, flag)
    ignored = _NOT_SETTINGS | {*noise_keys, *size_keys, *ignore_keys}
    kinds = _families({str(metadata[CODE]) for metadata in map(metadata_of, rows) if CODE in metadata})

    def entry(task: sinter.TaskStats) -> Entry:
        metadata = metadata_of(task)
        terms = {CODE: kinds[str(metadata[CODE])]} if CODE in metadata.keys() - ignore_keys else {}
        terms |= {key: as_number(value) for key, value in metadata.items() if key not in ignored}
        if metadata.has_confidence:  # It changes no rate. In other people's rows the key may mean anything.
            terms.pop(schema.CONFIDENCE, None)
        terms |= {NOISE: without_values(str(terms[NOISE]), schema.W)} if NOISE in terms else {}
        return Entry(task, metadata.number(*size_keys), metadata.number(*noise_keys), terms)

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
                is_split = bool(choices) and schema.DECODER_CHOICE not in ignore_keys
                for own in grouped(part, choice_of) if is_split else [part]:
                    named = setting | extra | ({schema.DECODER_CHOICE: choice_of(own[0])} if is_split else {})
                    points = _points(own, key, noise_keys)
                    found.append(Sweep(own[0].decoder, named, key, *points, followers, sizes))
    alike = {schema.DECODER_CHOICE: 0}
    return sorted(found, key=lambda sweep: (sweep.decoder, json.dumps(sweep.setting | alike, sort_keys=True)))


def _fixed_keys(task: sinter.TaskStats) -> set[str]:
    """In our rows q is the field's size, and each field has its own threshold. Elsewhere it counts qubits."""
    metadata = metadata_of(task)
    return _SETTINGS | {*metadata.variant_keys, *[schema.Q] * metadata.is_ours}


def _size(task: sinter.TaskStats, key: str) -> float:
    return as_number(metadata_of(task)[key])


def _points(
    rows: Rows, size_key: str, noise_keys: list[str]
) -> tuple[Rows, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Runs with one seed share their shots, so a point's largest row stands alone."""
    points = {
        (_size(task, size_key), metadata_of(task).number(*noise_keys)): task
        for task in sorted(rows, key=kept_shots)
    }
    table = [(*point, points[point].errors, kept_shots(points[point])) for point in sorted(points)]
    sizes, ps, errors, shots = np.array(table, float).T
    return [points[point] for point in sorted(points)], sizes, ps, errors, shots


def _families(codes: set[str]) -> dict[str, str]:
    """Each code's family, with its ingredients where those differ, as for files of unrelated codes."""
    kinds = {code: (family_of(code), ingredients(code)) for code in codes}
    variants = Counter(family for family, _ in set(kinds.values()))
    return {code: family + f"({inner})" * (variants[family] > 1) for code, (family, inner) in kinds.items()}


def _with_number(rows: Rows, keys: list[str], what: str, flag: str) -> Rows:
    usable = [task for task in rows if metadata_of(task).number(*keys) is not None]
    if not usable:
        raise InputError(f"{unknown_name(f'{what} key', keys[0], numeric_keys(rows))} Name one with {flag}.")
    return usable


def _size_key(rows: Rows, keys: list[str]) -> str:
    """The first key that every row has and that varies, or else the first that every row has."""
    values = {key: {metadata_of(task).number(key) for task in rows} for key in keys}
    shared = [key for key in keys if None not in values[key]]
    if not shared:
        raise InputError(f"the {rows[0].decoder} rows have no size in common. Name one with --size-key.")
    return next((key for key in shared if len(values[key]) > 1), shared[0])


def _without_clashes(
    rows: Rows, size_key: str, of_size: list[str], ignored: Collection[str]
) -> list[tuple[Rows, dict[str, Any]]]:
    """Split rows until each size stands for one experiment, with what tells the parts apart."""

    def terms(task: sinter.TaskStats) -> TaskMetadata:
        kept = {key: value for key, value in metadata_of(task).items() if key not in ignored}
        return TaskMetadata(kept | {size_key: _size(task, size_key)})

    def options(metadata: TaskMetadata) -> str:
        return without_values(str(metadata.get(CODE)), *_SIZE_OPTIONS)

    def circuit(metadata: TaskMetadata) -> str:
        return re.sub(r"\d[\d.e-]*", "#", str(metadata.get(SOURCE)))

    def everything(metadata: TaskMetadata) -> dict[str, Any]:
        found = {key: metadata[key] for key in (CODE, schema.K, *of_size) if key in metadata}
        found[ROUNDS] = metadata.rounds
        return found | ({SOURCE: circuit(metadata)} if metadata.is_circuit else {})

    def identity(task: sinter.TaskStats) -> tuple[Any, ...]:
        return _size(task, size_key), str(everything(terms(task)))

    def clashes(part: Rows) -> bool:
        return len(set(map(identity, part))) > len({identity(task)[0] for task in part})

    splits: list[Callable[[TaskMetadata], dict[str, Any]]] = [
        lambda metadata: {},
        lambda metadata: {CODE: options(metadata)},
        lambda metadata: {ROUNDS: metadata.rounds},
        lambda metadata: {f"rounds / {size_key}": (metadata.rounds or 0) / (metadata[size_key] or 1)},
        lambda metadata: {CODE: options(metadata), ROUNDS: metadata.rounds},
        lambda metadata: {SOURCE: circuit(metadata)},
        lambda metadata: {schema.K: metadata.get(schema.K)},
        everything,
    ]

    def parts_under(split: Callable[[TaskMetadata], dict[str, Any]]) -> list[tuple[Rows, dict[str, Any]]]:
        return [(part, split(terms(part[0]))) for part in grouped(rows, lambda task: split(terms(task)))]

    # The last split always works; the one with the fewest parts keeps the most sizes together.
    return min(
        (parts for parts in map(parts_under, splits) if not any(clashes(part) for part, _ in parts)), key=len
    )
