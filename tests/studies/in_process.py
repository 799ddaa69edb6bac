"""Running a study's batches in this process, in a shuffled order, as workers of unequal speed would."""

import random

from qsim_codes.results._stats_file import add_to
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


def keep_work_here(monkeypatch):
    """Starting workers takes longer than a small study does. An unseeded study still goes to sinter."""
    monkeypatch.setattr(Dispatcher, "run", lambda _, work: work(ShuffledPool(1)))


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
