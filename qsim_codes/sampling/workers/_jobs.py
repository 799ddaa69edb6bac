"""What a worker does, on this machine or on a cluster: it prepares a job once, and runs pieces of it."""

import pickle
import threading
import traceback
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import cloudpickle

from qsim_codes.errors import InputError, QsimCodesError, RunError
from qsim_codes.results._versions import deciding_versions

_KEPT_JOBS = 2
_thread = threading.local()  # A compiled decoder holds buffers, so a worker's threads cannot share one.


class Job(Hashable, Protocol):
    def prepare(self) -> Callable[[Any], Any]:
        """The function that runs one piece. A piece may run twice, so it holds its own seed."""


class PackedJob(NamedTuple):
    key: str
    data: bytes


def pack(job: Job) -> PackedJob:
    return PackedJob(uuid.uuid4().hex, pickle.dumps((deciding_versions(), cloudpickle.dumps(job))))


@dataclass(frozen=True)
class Outcome:
    result: Any = None
    error: QsimCodesError | None = None


def perform(key: str, data: bytes, piece: bytes) -> Outcome:
    """Its arguments are plain, since dask looks inside others. A user's exception might not pickle."""
    try:
        kept = vars(_thread).setdefault("jobs", {})
        if key not in kept and len(kept) == _KEPT_JOBS:
            del kept[next(iter(kept))]
        kept[key] = kept.pop(key, None) or _unpack(data).prepare()
        return Outcome(kept[key](pickle.loads(piece)))
    except (InputError, RunError) as error:
        return Outcome(error=(RunError if isinstance(error, RunError) else InputError)(str(error)))
    except Exception:
        return Outcome(error=RunError(traceback.format_exc().strip()))


def _unpack(data: bytes) -> Job:
    versions, job = pickle.loads(data)
    for package, own in deciding_versions().items():
        if own != versions[package]:
            raise RunError(
                f"A worker has {package} {own}, but this machine has {versions[package]}. "
                "Install the same version on both."
            )
    return pickle.loads(job)
