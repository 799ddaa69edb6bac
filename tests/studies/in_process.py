"""Running a study's batches in this process, in a shuffled order, as workers of unequal speed would."""

import random

from qsim_codes.results._stats_file import add_to
from qsim_codes.results._versions import deciding_versions
from qsim_codes.sampling._jobs import Job, work
from qsim_codes.sampling._stream import Stream
from qsim_codes.sampling.workers._dispatch import Slot, dispatch
from qsim_codes.studies._plan import plan


class ShuffledPool:
    def __init__(self, workers):
        self.workers, self.waiting, self.random = workers, [], random.Random(workers)

    def slots(self):
        return [Slot(worker, 0) for worker in range(self.workers)]

    def submit(self, slot, pickled_job, batch):
        self.waiting.append((slot, pickled_job, batch))

    def finished(self, timeout):
        slot, *arguments = self.waiting.pop(self.random.randrange(len(self.waiting)))
        return [(slot, work(*arguments))]


def streams(study, existing=(), **options):
    planned, known = plan(study), {stats.strong_id: stats for stats in existing}
    jobs = [
        Job(group, planned.sampler.serving(group), planned.seed, deciding_versions())
        for group in planned.groups()
    ]
    return [Stream(job, planned.limits, known, {}, **options) for job in jobs]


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
