"""Notes of the unseeded batches that are being decoded.

A shot that kills its worker, or makes a decoder raise or hang, is likelier than others to fail. Drawing
another in its place would lower the rate. So a batch's seed is on disk while it is decoded, and a
resumed run begins with the batches whose notes were left behind.
"""

import json
import secrets
import uuid
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from qsim_codes.errors import StudyWarning


def fresh_seed() -> int:
    return secrets.randbits(63)


class Note:
    """One file, which holds a batch or is blank. It is overwritten in place, since batches may be brief."""

    def __init__(self, folder: Path | None, tasks: Sequence[str]) -> None:
        self._path = folder and folder / uuid.uuid4().hex
        self._tasks, self._length = list(tasks), 0
        self._file: BinaryIO | None = None

    def hold(self, seed: int, shots: int) -> None:
        self._write(json.dumps({"tasks": self._tasks, "seed": seed, "shots": shots}).encode())

    def clear(self) -> None:
        self._write(b"")

    def close(self) -> None:
        if self._file:
            self._file.close()

    def remove(self) -> None:
        self.close()
        if self._path:
            self._path.unlink(missing_ok=True)

    __del__ = close

    def _write(self, text: bytes) -> None:
        if self._path:
            self._file = self._file or self._path.open("wb", buffering=0)
            self._file.seek(0)
            self._length = self._file.write(text.ljust(self._length))


class Unfinished(NamedTuple):
    """A batch that an earlier run drew and did not count."""

    path: Path
    tasks: list[str]
    seed: int
    shots: int


def unfinished(folder: Path) -> list[Unfinished]:
    """Blank notes are removed on the way, so no worker may be running."""
    found = []
    for path in sorted(folder.glob("*")):
        note = path.read_bytes()
        try:
            found.append(Unfinished(path, **json.loads(note)))
        except (ValueError, TypeError):
            if note.strip():
                warnings.warn(
                    f"{path} cannot be read, and is removed. If it named shots that stopped an earlier run, "
                    "they are replaced by new ones, which may lower a rate. Another --out starts afresh.",
                    StudyWarning,
                    2,
                )
            path.unlink()
    return found


def forget(folder: Path, finished_tasks: Iterable[str]) -> None:
    """sinter stops its workers in mid-batch once every task has reached a limit."""
    finished = set(finished_tasks)
    for batch in unfinished(folder):
        if finished.issuperset(batch.tasks):
            batch.path.unlink()
    if not any(folder.iterdir()):
        folder.rmdir()
