"""A run's stats.csv: locked while in use, and only ever added to."""

import contextlib
import csv
import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import filelock
import sinter

from qsim_codes.errors import InputError, RunError, StudyWarning
from qsim_codes.formats._text import read_text
from qsim_codes.studies._stats_file import COLUMNS, add_to, parse_stats

_WRITE_SECONDS = 2


class StatsStore:
    """``totals`` holds the file's rows by task, and those still to be written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._unwritten: dict[str, sinter.TaskStats] = {}
        self._written_at = time.monotonic()
        if not path.exists() or path.stat().st_size == 0:
            _append(path, sinter.CSV_HEADER + "\n")
        self.totals = self._resume()

    def add(self, stats: sinter.TaskStats | None) -> None:
        """Take new statistics, if any, and write what has waited long enough."""
        if stats is not None:
            add_to(self.totals, [stats])
            add_to(self._unwritten, [stats])
        if time.monotonic() - self._written_at > _WRITE_SECONDS:
            self.write()

    def write(self) -> None:
        # Cleared first: an interruption may lose these rows, but never writes them twice.
        rows, self._unwritten = self._unwritten.values(), {}
        self._written_at = time.monotonic()
        try:
            if rows:
                _append(self.path, "".join(stats.to_csv_line() + "\n" for stats in rows))
        except OSError as error:
            raise RunError(f"Cannot write to the file: {error.strerror}.") from None

    def _resume(self) -> dict[str, sinter.TaskStats]:
        text, data = read_text(self.path), self.path.read_bytes()
        header = data.partition(b"\n")[0].decode("utf-8-sig", "replace")
        if [name.strip() for name in header.split(",")] != COLUMNS:
            raise InputError(
                f"{self.path} exists, but does not start with sinter's header in UTF-8, so rows cannot be "
                "added to it. Move it, or choose another folder with --out."
            )
        if text.endswith("\n"):
            return parse_stats(text, self.path)
        totals = parse_stats(text.rpartition("\n")[0] or text, self.path)
        last = text.rpartition("\n")[2]
        # A row cut inside its quotes can still parse, and would swallow the rows added after it.
        if "\n" not in text or (last.count('"') % 2 == 0 and len(next(csv.reader([last]))) >= len(COLUMNS)):
            with contextlib.suppress(InputError):
                totals = parse_stats(text, self.path)
                _append(self.path, "\n")
                return totals
        whole, aside = data.rindex(b"\n") + 1, self.path.with_name(self.path.name + ".torn")
        _append(aside, data[whole:].decode() + "\n")
        os.truncate(self.path, whole)
        warnings.warn(f"the last row of {self.path} was cut short, and is now in {aside}.", StudyWarning, 2)
        return totals


@contextlib.contextmanager
def open_store(folder: Path) -> Iterator[StatsStore]:
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / ".run.lock", timeout=0))
            store = StatsStore(folder / "stats.csv")
        except filelock.Timeout:
            raise InputError(
                f"another run is writing to {folder}. Wait for it, or choose another --out."
            ) from None
        except OSError as error:
            raise InputError(
                f"cannot keep results in {folder}: {error.strerror}. Choose another --out."
            ) from None
        stack.callback(store.write)
        yield store


def _append(path: Path, text: str) -> None:
    with path.open("ab") as file:
        file.write(text.encode())
        file.flush()
        os.fsync(file.fileno())
