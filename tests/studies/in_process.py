"""Running a study's batches in this process, in a shuffled order, as workers of unequal speed would."""

import math
import random

import sinter

from qsim_codes.results._stats_file import add_to
from qsim_codes.sampling import _collect, _sampler
from qsim_codes.sampling._batch_job import BatchJob
from qsim_codes.sampling._batch_scheduler import BatchScheduler
from qsim_codes.sampling.workers._dispatch import Slot, dispatch
from qsim_codes.sampling.workers._dispatcher import Dispatcher
from qsim_codes.sampling.workers._jobs import perform
from qsim_codes.studies._plan import plan


class ShuffledPool:
    def __init__(self, workers):
        self.workers, self.waiting, self.random = workers, [], random.Random(workers)

    def slots(self):
        return [Slot(worker, 0) for worker in range(self.workers)]

    def submit(self, slot, job, piece):
        self.waiting.append((slot, *job, piece))

    def finished(self, timeout):
        slot, *arguments = self.waiting.pop(self.random.randrange(len(self.waiting)))
        return [(slot, perform(*arguments))]


def as_sinter_would(tasks, custom_decoders, additional_existing_data, max_shots, max_errors, **_):
    for task in tasks:
        sampler = custom_decoders[task.decoder].compiled_sampler_for_task(task)
        names = {"strong_id": task.strong_id(), "decoder": task.decoder, "json_metadata": task.json_metadata}
        total = additional_existing_data.get(task.strong_id(), sinter.TaskStats(**names))
        while total.shots < max_shots and total.errors < (max_errors or math.inf):
            new = sinter.TaskStats(**names, **vars(sampler.sample(max_shots - total.shots)))
            total += new
            yield new


def keep_work_here(monkeypatch):
    """Starting workers takes longer than a small study does."""
    monkeypatch.setattr(Dispatcher, "run", lambda _, work: work(ShuffledPool(1)))
    monkeypatch.setattr(_collect, "on_sinter", as_sinter_would)
    monkeypatch.setattr(_sampler, "end_with_parent", lambda: None)


def streams(study, existing=(), **options):
    planned, known = plan(study), {stats.strong_id: stats for stats in existing}
    jobs = [BatchJob(group, planned.sampler.serving(group), planned.seed) for group in planned.groups()]
    return [BatchScheduler(job, planned.limits, known, {}, **options) for job in jobs]


def sampled(study, existing=(), workers=1):
    """The totals, in the order of the study's tasks."""
    totals = {stats.strong_id: stats for stats in existing}
    for update in dispatch(streams(study, existing), ShuffledPool(workers)):
        add_to(totals, update.rows)
    return [totals[task.strong_id()] for task in plan(study).tasks]


def counts(stats):
    """What a seed fixes."""
    keys = ("logical_qubits", "wrong_logical_qubits", "wrong_logical_qubits_squared")
    return [(task.shots, task.errors, *(task.custom_counts[key] for key in keys)) for task in stats]
