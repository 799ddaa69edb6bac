"""Rows of recorded shots, which enter a folder's statistics once however often they are decoded."""

import collections
import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import filelock
import sinter

from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.results._store import StatsStore, open_store
from qsim_codes.spec._provenance import short_digest

RECORDED = "recorded"
"""In the metadata, True. In a custom count it is followed by digests of the detectors and of the outcome."""
_QUEUE_FILE = ".decode.lock"


@contextlib.contextmanager
def store_in_turn(folder: Path) -> Iterator[StatsStore]:
    """Many files may be decoded at once into one folder, and each needs it only for a moment."""
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / _QUEUE_FILE))
        except OSError as error:
            raise InputError(
                f"cannot use the folder {folder}: {error.strerror}. Choose another --out."
            ) from None
        yield stack.enter_context(open_store(folder))


def with_digests(row: sinter.TaskStats, digests: tuple[str, str]) -> sinter.TaskStats:
    outcome = short_digest(repr((digests[1], row.errors, row.discards)).encode())
    counts = row.custom_counts + collections.Counter({f"{RECORDED}_{digests[0]}_{outcome}": row.shots})
    return row.with_edits(custom_counts=counts)


def add_once(folder: Path, row: sinter.TaskStats) -> None:
    """``row`` is of one recording, and has its digests."""
    [key] = (key for key in row.custom_counts if key.startswith(f"{RECORDED}_"))
    with store_in_turn(folder) as store:
        earlier = store.totals[row.strong_id].custom_counts if row.strong_id in store.totals else {}
        if not any(other.startswith(key.rpartition("_")[0]) for other in earlier):
            store.add(row)
            return
        note = f"{store.path} already counts these shots with this decoder, so no row is added."
        if key not in earlier:
            note += " It had other observables or another count. To keep the new one, choose another --out."
        warnings.warn(note, StudyWarning, 3)
