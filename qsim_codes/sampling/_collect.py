"""Sampling tasks on this machine's cores or on a cluster, through the supervisor process."""

import contextlib
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Generator, Mapping
from typing import Any

import sinter

from qsim_codes.errors import InputError, RunError, StudyWarning
from qsim_codes.results._in_flight import unfinished
from qsim_codes.results._versions import deciding_versions
from qsim_codes.sampling._jobs import Job
from qsim_codes.sampling._plan import Plan
from qsim_codes.sampling._stream import BATCH_SECONDS, Stream, Update
from qsim_codes.sampling.workers._interpreter import start_main

_REPORT_SECONDS = 3


def collect(
    plan: Plan, existing: dict[str, sinter.TaskStats], workers: int, scheduler: str | None = None
) -> Generator[sinter.TaskStats | None, None, None]:
    """Yield new statistics as they come, and None several times a second. Closing it stops the workers."""
    with contextlib.closing(updates(plan, existing, workers, scheduler)) as source:
        for update in source:
            yield from update.rows or [None]


def updates(
    plan: Plan,
    existing: dict[str, sinter.TaskStats],
    workers: int,
    scheduler: str | None = None,
    failures_wanted: Mapping[str, int] | None = None,
    batch_seconds: float = BATCH_SECONDS,
) -> Generator[Update, None, None]:
    """As ``collect``, with paired rows together and with failing shots. Some updates are empty."""
    owed = unfinished(plan.sampler.notes) if plan.sampler.notes else []
    owing = {key for batch in owed for key in batch.tasks} & {task.strong_id() for task in plan.tasks}
    groups = [
        group
        for group in plan.groups()
        if group[0].strong_id() in owing
        or any(plan.fraction_done(existing.get(task.strong_id())) < 1 for task in group)
    ]
    wanted = failures_wanted or {}
    job: dict[str, Any] = {"num_workers": 0 if scheduler else workers}
    if scheduler or plan.paired or plan.seed is not None or any(wanted.values()) or owing:
        jobs = (Job(group, plan.sampler.serving(group), plan.seed, deciding_versions()) for group in groups)
        job["streams"] = [Stream(each, plan.limits, existing, wanted, batch_seconds, owed) for each in jobs]
        job["scheduler"] = scheduler
    else:
        job |= {
            "tasks": [task for [task] in groups],
            "additional_existing_data": existing,
            "custom_decoders": {task.decoder: plan.sampler for task in plan.tasks},
            "max_shots": plan.limits.max_shots,
            "max_errors": plan.limits.max_errors,
            "max_batch_seconds": _REPORT_SECONDS,
            "allowed_cpu_affinity_ids": [],  # sinter would pin every run on a machine to the same cores.
        }
    if groups:
        yield from _supervised(job)


def _supervised(job: dict[str, Any]) -> Generator[Update, None, None]:
    process = start_main("qsim_codes.sampling.workers._supervisor")
    assert process.stdin is not None
    assert process.stdout is not None
    try:
        process.stdin.write(pickle.dumps(sys.path) + pickle.dumps(job))
        process.stdin.flush()
        while True:
            kind, body = pickle.load(process.stdout)
            if kind == "done":
                return
            if kind == "failed":
                raise RunError(body)
            if kind == "refused":
                raise InputError(body)
            if kind == "warning":
                warnings.warn(body, StudyWarning, 2)
            yield Update(*body) if kind == "update" else Update([], {})
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        if hasattr(os, "killpg"):  # Elsewhere they notice by themselves, once a batch lets them.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        raise RunError("The process that runs the workers died; perhaps it ran out of memory.") from None
    finally:
        with contextlib.suppress(BrokenPipeError):
            process.stdin.close()
        process.stdout.close()
        process.wait()
