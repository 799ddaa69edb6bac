"""Files of failing shots: JSON lines, first the task with its circuit or model, then one shot per line."""

import json
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import sinter

from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.formats._text import load_json, read_text
from qsim_codes.results import _schema as schema
from qsim_codes.results._store import append, stopping_if_unwritable


class Failure(TypedDict):
    """A shot's index if it has a seed, and the indices of its bits that are set."""

    shot: int | None
    detectors: list[int]
    observables: list[int]
    predicted: list[int]


def failure(number: int | None, detectors: np.ndarray, flips: np.ndarray, answer: np.ndarray) -> Failure:
    def ones(packed: np.ndarray) -> list[int]:
        return np.flatnonzero(np.unpackbits(packed, bitorder="little")).tolist()

    return Failure(shot=number, detectors=ones(detectors), observables=ones(flips), predicted=ones(answer))


def read_failures(path: Path) -> tuple[dict[str, Any], dict[int, Any]]:
    """The first entry, and the shots by their lines. A last line that was cut short is passed over."""
    lines = read_text(path).split("\n")
    entries: dict[int, Any] = {}
    for number, line in enumerate(map(str.strip, lines), 1):
        is_title = not entries and "{" not in line
        if line and not is_title and not line.startswith(("#", "//", "```")):
            try:
                entries[number] = load_json(line.removesuffix(","))
            except ValueError as error:
                if number < len(lines) and (entries or '"circuit"' in line or '"model"' in line):
                    raise InputError(
                        f"{path}, line {number}: this is not JSON ({error!s:.60}). Mend or remove that line."
                    ) from None
                if entries:
                    warnings.warn(
                        f"the last line of {path} is not whole, so its shot is left out.", StudyWarning, 2
                    )
                break
    header = entries.pop(min(entries)) if entries else {}
    header = header if isinstance(header, dict) else {}
    subject = "model" if "model" in header else "circuit"
    if not all(isinstance(header.get(key), str) for key in (subject, "decoder")):
        raise InputError(
            f"{path} does not hold saved shots. `run --save-failures N` writes them to DIR/failures."
        )
    if (found := header.get("format")) != schema.FORMAT:
        raise InputError(f"{path} has format {found!r:.60}, but this release reads {schema.FORMAT}.")
    return header, entries


class FailureFiles:
    """Keeps up to ``limit`` failing shots of each task, counting those of earlier runs."""

    def __init__(self, folder: Path, tasks: Iterable[sinter.Task], limit: int) -> None:
        self._folder = folder
        self._tasks = {task.strong_id(): task for task in tasks} if limit else {}
        self._earlier = {key: self._resume(self.path(key)) for key in self._tasks}
        self.wanted = {key: max(0, limit - len(shots)) for key, shots in self._earlier.items()}

    def path(self, key: str) -> Path:
        return self._folder / f"{key[:12]}.jsonl"

    def add(self, key: str, failures: list[Failure]) -> None:
        # After a kill, a seeded shot may be here although its row never reached the statistics.
        known = set(self._earlier[key]) - {None}
        entries: list[Any] = [shot for shot in failures if shot["shot"] not in known]
        path, task = self.path(key), self._tasks[key]
        with stopping_if_unwritable(path):
            self._folder.mkdir(exist_ok=True)
            if not path.exists() or not path.stat().st_size:
                about = {"format": schema.FORMAT, "decoder": task.decoder, "metadata": task.json_metadata}
                is_model = schema.metadata_of(task).is_error_model
                subject = (
                    {"model": str(task.detector_error_model)} if is_model else {"circuit": str(task.circuit)}
                )
                entries.insert(0, about | {"strong_id": key} | subject)
            append(
                path, "".join(json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries).encode()
            )

    @staticmethod
    def _resume(path: Path) -> list[int | None]:
        if not path.exists():
            return []
        with stopping_if_unwritable(path), path.open("r+b") as file:
            whole = file.truncate(file.read().rfind(b"\n") + 1)
        shots = read_failures(path)[1].values() if whole else []
        return [shot.get("shot") for shot in shots if isinstance(shot, dict)]
